package variation

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Books of changing sizes follow one another, since weights and room are kept from one to the next.
func TestCovariancesWithTheSumOfASample(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		scenarios := 2 + random.IntN(6)
		losses := make([][]float64, 1+random.IntN(5))
		sum := make([]float64, scenarios)
		for i := range losses {
			for range scenarios {
				losses[i] = append(losses[i], float64(i)+random.NormFloat64())
			}
			floats.Add(sum, losses[i])
		}

		for i, got := range SampleWeights(scenarios).WithSum(losses) {
			if want := stat.Covariance(losses[i], sum, nil); !(math.Abs(got-want) <= 1e-12) {
				t.Fatalf("player %d of %v: got %g, want %g", i, losses, got, want)
			}
		}
	}
}
