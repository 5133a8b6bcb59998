package wire

import (
	"cmp"
	"errors"
	"runtime"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// Less of a region than this is copied, so that a small book does not keep a large table in memory.
const leastInRegion = memory.Large / 2

// placed is an array that lies in a region.
type placed struct {
	index, offset, length int
}

// shareRegion sends the region in which most of the arrays lie, if there is one, and notes that in the frame.
// It returns the other arrays. A plugin thereby gives its region up to the runner, and the runner lends its own.
func (s *Shelf) shareRegion(frame *protocol.Frame, arrays [][]float64) (inFrames [][]float64) {
	if s == nil || bytesOf(arrays) < leastInRegion {
		return arrays
	}
	defer runtime.KeepAlive(arrays) // and so their region

	region, inside := fullestRegion(arrays)
	if region == nil || overlap(inside) || region.Freeze() != nil {
		return arrays
	}
	number, err := s.post.send(region.File)
	if err != nil {
		return arrays
	}

	frame.Region = number
	frame.ArrayPlaces = make([]uint64, len(arrays))
	inFrames = slices.Clone(arrays)
	for _, array := range inside {
		frame.ArrayPlaces[array.index] = uint64(array.offset) + 1
		inFrames[array.index] = nil
	}
	return inFrames
}

// fullestRegion returns nil if none holds enough.
func fullestRegion(arrays [][]float64) (*memory.Region, []placed) {
	inside := map[*memory.Region][]placed{}
	bytes := map[*memory.Region]int{}
	var fullest *memory.Region

	for index, array := range arrays {
		region, offset := memory.RegionOf(array)
		if region == nil {
			continue
		}

		inside[region] = append(inside[region], placed{index: index, offset: offset, length: len(array)})
		bytes[region] += floatBytes * len(array)
		if bytes[region] >= max(leastInRegion, bytes[fullest]) {
			fullest = region
		}
	}
	return fullest, inside[fullest]
}

// overlap reports whether two arrays share a number. The receiver may change each as its own.
func overlap(arrays []placed) bool {
	slices.SortFunc(arrays, func(a, b placed) int { return cmp.Compare(a.offset, b.offset) })
	for k := 1; k < len(arrays); k++ {
		if arrays[k].offset < arrays[k-1].offset+arrays[k-1].length {
			return true
		}
	}
	return false
}

// arraysInRegion returns a packet's arrays, with nil for each that comes in the frames.
func (s *Shelf) arraysInRegion(frame *protocol.Frame) ([][]float64, error) {
	lengths := frame.GetArrayLengths()
	arrays := make([][]float64, len(lengths))
	if frame.GetRegion() == 0 {
		return arrays, nil
	}

	numbers, err := s.openRegion(frame.GetRegion())
	if err != nil {
		return nil, err
	}
	for k, place := range frame.GetArrayPlaces() {
		if place == 0 {
			continue
		}

		start := place - 1
		if k >= len(lengths) || start > uint64(len(numbers)) || lengths[k] > uint64(len(numbers))-start {
			return nil, errors.New("an array lies outside the shared memory")
		}
		arrays[k] = numbers[start:][:lengths[k]:lengths[k]]
	}
	return arrays, nil
}

func (s *Shelf) openRegion(number uint64) ([]float64, error) {
	if s == nil {
		return nil, errNoShelf
	}

	file, err := s.post.collect(number)
	if err != nil {
		return nil, err
	}
	if s.own == runnerSide {
		return memory.Adopt(file)
	}
	return memory.Borrow(file)
}
