package lists

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLargestAgreesWithAPlainLoop(t *testing.T) {
	special := []float64{0, 5e-324, math.Inf(-1), math.NaN()}
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 0))
		values := make([]float64, random.IntN(70))
		want := 0.0
		for i := range values {
			values[i] = random.NormFloat64()
			if random.IntN(len(values)) == 0 {
				values[i] = special[random.IntN(len(special))]
			}
			want = max(want, math.Abs(values[i]))
		}

		got := Largest(values)
		bothNaN := math.IsNaN(got) && math.IsNaN(want)
		if got != want && !bothNaN {
			t.Fatalf("%v gives %v, want %v", values, got, want)
		}
	}
}
