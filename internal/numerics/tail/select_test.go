package tail

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLargestIsThatOfASort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	among := func(choices ...float64) func() float64 {
		return func() float64 { return choices[random.IntN(len(choices))] }
	}

	for name, draw := range map[string]func() float64{
		"distinct":         random.NormFloat64,
		"all equal":        among(3),
		"neighbours":       among(1, math.Nextafter(1, 2), math.Nextafter(1, 0)),
		"around zero":      among(0, math.Copysign(0, -1), 0x1p-1074, -0x1p-1074),
		"the largest ones": among(math.Inf(1), math.MaxFloat64, -math.MaxFloat64, math.Inf(-1)),
		"only infinity":    among(math.Inf(1)),
	} {
		for _, length := range []int{1, 16, 17, 100, 333} {
			values := make([]float64, length)
			for k := range values {
				values[k] = draw()
			}
			before := slices.Clone(values)

			var s selector
			for k, want := range slices.Sorted(slices.Values(values)) {
				if got := s.largest(values, length-k); got != want {
					t.Fatalf("%s: rank %d of %d is %g, want %g", name, length-k, length, got, want)
				}
			}
			if !sameBits(values, before) {
				t.Fatalf("%s: the values were changed", name)
			}
		}
	}
}
