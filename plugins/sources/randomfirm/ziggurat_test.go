package randomfirm

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Each share must lie within four standard errors of the distribution function, far into both tails.
func TestVariatesAreStudentT(t *testing.T) {
	values := make([]float64, 2_000_000)
	if testing.Short() {
		values = values[:200_000]
	}
	n := float64(len(values))

	for _, dof := range []float64{2.01, 3, 5, 30, 1e6} {
		studentT(dof).fill(values, rand.New(rand.NewPCG(1, 2)))
		for _, p := range []float64{1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3, 0.48, 0.5, 0.6, 0.8, 0.975, 0.9995, 0.99997} {
			quantile := distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile(p)
			share := float64(floats.Count(func(x float64) bool { return x < quantile }, values)) / n
			if math.Abs(share-p) > 4*math.Sqrt(p*(1-p)/n) {
				t.Errorf("%g degrees of freedom: %g of the draws lie below the %g quantile", dof, share, p)
			}
		}
	}
}

// A seed must keep giving the same firm, so no short cut may turn one decision.
func TestShortCutsDecideAsTheDensityDoes(t *testing.T) {
	const points = 100

	for _, dof := range []float64{2.0001, 2.5, 3, 5, 8, 30, 1e3, 1e9} {
		z := studentT(dof)
		for layer := range uint64(layers) {
			across := func(place int64) float64 { return float64(place) / places * z.widths[layer] }
			if first := z.inner[layer]; across(first) < z.widths[layer+1] || across(first-1) >= z.widths[layer+1] {
				t.Fatalf("%g degrees of freedom: the inner part of layer %d does not end at %d", dof, layer, first)
			}
		}

		for layer := uint64(1); layer < layers; layer++ {
			for k := range points + 1 {
				x := z.widths[layer+1] + (z.widths[layer]-z.widths[layer+1])*float64(k)/points
				curve := (z.density(x) - z.heights[layer]) / (z.heights[layer+1] - z.heights[layer])
				if z.isOverCurve(layer, x, curve-1e-10) || !z.isOverCurve(layer, x, curve+1e-10) {
					t.Fatalf("%g degrees of freedom: layer %d is misjudged at %g", dof, layer, x)
				}
			}
		}
	}
}

func BenchmarkVariates(b *testing.B) {
	values := make([]float64, 10_000)
	random := rand.New(rand.NewPCG(1, 2))
	for b.Loop() {
		studentT(5).fill(values, random)
	}
}
