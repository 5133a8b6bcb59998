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
	_, err := unix.MmapPtr(descriptor, 0, unsafe.Pointer(&mapped[0]), uintptr(size), protection, sharing|unix.MAP_FIXED)
	return mapped, err
}

// unusable holds the arrays that could not be restored, which the collector must never hand out again.
var unusable sync.Map

// restore puts plain memory back.
func restore(mapped []byte) {
	const plain = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_FIXED
	if _, err := unix.MmapPtr(-1, 0, unsafe.Pointer(&mapped[0]), uintptr(len(mapped)), readWrite, plain); err != nil {
		unusable.Store(&mapped[0], true)
	}
}

func address[Element any](values []Element) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(values)))
}
