package memory

import (
	"runtime"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	hugePage  = 2 << 20
	readWrite = unix.PROT_READ | unix.PROT_WRITE
)

// overlay maps a file over an untouched Go array, so that the collector knows when the last slice of it or string
// in it is gone. Only then is the file unmapped, and released called. The mapping starts on a huge page.
func overlay(descriptor, size, protection, sharing int, released func()) ([]byte, error) {
	pages := (size + hugePage - 1) / hugePage * hugePage
	array := make([]byte, pages+hugePage)
	skipped := int(-address(array) % hugePage)

	// Unlike a cleanup, a finalizer runs before the array's memory can be used again.
	runtime.SetFinalizer(&array[0], func(first *byte) {
		restore(unsafe.Slice(first, skipped+pages)[skipped:])
		released()
	})

	mapped := array[skipped:][:size:size]
	return mapped, mapOver(mapped, descriptor, protection, sharing)
}

// mapOver maps elsewhere and then moves the mapping. Mapping in place returns a pointer into Go's heap
// that was made from a number, which ends any program that is built with -race.
func mapOver(array []byte, descriptor, protection, flags int) error {
	size := uintptr(len(array))
	elsewhere, err := unix.MmapPtr(descriptor, 0, nil, size, protection, flags)
	if err != nil {
		return err
	}

	const move = unix.MREMAP_MAYMOVE | unix.MREMAP_FIXED
	_, _, failure := unix.Syscall6(unix.SYS_MREMAP,
		uintptr(elsewhere), size, size, move, uintptr(unsafe.Pointer(&array[0])), 0)
	if failure != 0 {
		_ = unix.MunmapPtr(elsewhere, size)
		return failure
	}
	return nil
}

// unusable holds the arrays that could not be restored, which the collector must never hand out again.
var unusable sync.Map

// restore puts plain memory back.
func restore(mapped []byte) {
	if err := mapOver(mapped, -1, readWrite, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS); err != nil {
		unusable.Store(&mapped[0], true)
	}
}

func address[Element any](values []Element) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(values)))
}
