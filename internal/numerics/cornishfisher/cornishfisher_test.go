package cornishfisher

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func randomShape(random *rand.Rand) Shape {
	return Shape{Skewness: 4*random.Float64() - 2, Kurtosis: 12*random.Float64() - 2}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const step, tolerance = 1e-6, 1e-6
	random := rand.New(rand.NewPCG(1, 0))

	for range 500 {
		level := At(0.5 + 0.499*random.Float64())
		shape := randomShape(random)

		for name, of := range map[string]func(Shape) Multiple{"quantile": level.Quantile, "mean": level.TailMean} {
			slope := func(skewness, kurtosis float64) float64 {
				above := of(Shape{shape.Skewness + skewness, shape.Kurtosis + kurtosis})
				below := of(Shape{shape.Skewness - skewness, shape.Kurtosis - kurtosis})
				return (above.Value - below.Value) / (2 * step)
			}

			got := of(shape)
			if !(math.Hypot(got.BySkewness-slope(step, 0), got.ByKurtosis-slope(0, step)) < tolerance) {
				t.Fatalf("the %s of %v at %v: got %v, want %v and %v",
					name, shape, level, got, slope(step, 0), slope(0, step))
			}
		}
	}
}

func TestMonotoneMeansThatQuantilesRise(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	seen := map[bool]bool{}

	for range 200 {
		shape := randomShape(random)
		rises := true
		last := math.Inf(-1)
		for step := -1000; step <= 1000; step++ {
			value := At(distuv.UnitNormal.CDF(reach * float64(step) / 1000)).Quantile(shape).Value
			rises = rises && value > last
			last = value
		}

		seen[rises] = true
		if got := At(0.99).IsMonotone(shape); got != rises {
			t.Errorf("%v: got %v", shape, got)
		}
	}
	if len(seen) != 2 {
		t.Errorf("the shapes gave only %v", seen)
	}
}

func TestASlightlyFlatShapeIsDoubtedOnlyFarOut(t *testing.T) {
	flat := Shape{Kurtosis: -0.3} // h turns at z = 5.3
	if !At(0.999).IsMonotone(flat) || At(1-1e-9).IsMonotone(flat) {
		t.Error("it should pass at 0.999, and fail at 1 − 1e-9")
	}
}

func TestAHugeShapeDoesNotOverflowTheTailMean(t *testing.T) {
	if got := At(0.99).TailMean(Shape{Skewness: 1e100, Kurtosis: 1e200}); got != (Multiple{}) {
		t.Errorf("got %v", got)
	}
}
