package memory

import (
	"fmt"
	"os"
	"slices"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Region is the memory of a large array, which other processes can map in place of a copy.
// It lasts as long as any of them holds a part of the array.
type Region struct {
	File *os.File

	start  uintptr // not a pointer, which would keep the array alive
	length int
}

// regions lists those of this process whose arrays are still in use.
var regions struct {
	sync.Mutex
	list []*Region
}

// MakeShareable is Make for an array that goes to the runner as it is. A large one lies in a [Region].
func MakeShareable(length int) []float64 {
	if floatBytes*length < Large || !isOwnProcess() {
		return Make[float64](length)
	}

	values, err := newRegion(length)
	if err != nil {
		return Make[float64](length)
	}
	return values
}

func newRegion(length int) ([]float64, error) {
	descriptor, err := unix.MemfdCreate("riskpipe", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}

	file := os.NewFile(uintptr(descriptor), "region")
	if err := file.Truncate(int64(floatBytes * length)); err != nil {
		file.Close()
		return nil, err
	}
	values, err := Adopt(file)
	if err != nil {
		return nil, err
	}

	populate(file, RawBytes(values))
	return values, nil
}

// Adopt takes over a region's file, and returns its numbers. They can be changed until the region is frozen.
func Adopt(file *os.File) ([]float64, error) {
	region := &Region{File: file}
	values, err := mapFloats(file, unix.MAP_SHARED, region.release)
	if err != nil {
		file.Close()
		return nil, err
	}

	regions.Lock()
	defer regions.Unlock()
	region.start = address(values)
	region.length = len(values)
	regions.list = append(regions.list, region)
	return values, nil
}

// Borrow returns the numbers of a frozen region as if they were a copy, and closes its file.
func Borrow(file *os.File) ([]float64, error) {
	defer file.Close()
	return mapFloats(file, unix.MAP_PRIVATE, func() {})
}

func mapFloats(file *os.File, sharing int, released func()) ([]float64, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	length := int(info.Size() / floatBytes)
	if length == 0 {
		return nil, fmt.Errorf("%s holds no numbers", file.Name())
	}

	memory, err := overlay(int(file.Fd()), floatBytes*length, readWrite, sharing, released)
	if err != nil {
		return nil, err
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&memory[0])), length), nil
}

// RegionOf returns the region in which values lie, and their place in it, or nil.
func RegionOf(values []float64) (region *Region, offset int) {
	regions.Lock()
	defer regions.Unlock()

	for _, region := range regions.list {
		offset := (address(values) - region.start) / floatBytes
		if len(values) > 0 && offset < uintptr(region.length) {
			return region, int(offset)
		}
	}
	return nil, 0
}

// Freeze forbids this process any further change, which a borrower would see. The caller must hold one of its arrays.
func (r *Region) Freeze() error {
	_, _, failure := unix.Syscall(unix.SYS_MPROTECT, r.start, uintptr(floatBytes*r.length), unix.PROT_READ)
	if failure != 0 {
		return failure
	}
	return nil
}

func (r *Region) release() {
	regions.Lock()
	defer regions.Unlock()

	regions.list = slices.DeleteFunc(regions.list, func(other *Region) bool { return other == r })
	r.File.Close()
}
