package memory

import (
	"slices"
	"testing"
)

// Which kind of page a stretch gets depends on the clock, so each is tried by itself.
func TestEitherKindOfPageIsEmptyAndShared(t *testing.T) {
	asOwnProcess(t)
	defer collectAll()

	for kind, give := range map[string]func(*Region, []byte){
		"huge":  func(_ *Region, memory []byte) { makeHuge(memory[:hugePage]) },
		"small": func(r *Region, memory []byte) { makeSmall(r.File, hugePage, memory[hugePage:]) },
	} {
		values, err := newRegion(hugePage/floatBytes + 9)
		if err != nil {
			t.Fatal(err)
		}
		region, _ := RegionOf(values)
		give(region, RawBytes(values))
		if slices.Max(RawBytes(values)) != 0 {
			t.Errorf("%s pages are not empty", kind)
		}

		values[0], values[len(values)-1] = 1, 2
		stored := make([]byte, len(RawBytes(values))+1)
		size, _ := region.File.ReadAt(stored, 0) // which ends early
		if !slices.Equal(stored[:size], RawBytes(values)) {
			t.Errorf("with %s pages the file has %d bytes, and not the array's", kind, size)
		}
	}
}
