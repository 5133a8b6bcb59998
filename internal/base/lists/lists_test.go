package lists

import (
	"math"
	"slices"
	"strconv"
	"testing"
)

func TestConversions(t *testing.T) {
	type name string

	if got := Map([]int{3, 10}, strconv.Itoa); !slices.Equal(got, []string{"3", "10"}) {
		t.Errorf("Map gives %q", got)
	}
	if got := Map([]int{}, strconv.Itoa); got != nil {
		t.Errorf("Map of nothing gives %#v, want nil", got)
	}
	if got := Integers[int64]([]uint32{1, math.MaxUint32}); !slices.Equal(got, []int64{1, 4294967295}) {
		t.Errorf("Integers gives %v", got)
	}
	if got := Strings[name]([]string{"a", "b"}); !slices.Equal(got, []name{"a", "b"}) {
		t.Errorf("Strings gives %q", got)
	}
}
