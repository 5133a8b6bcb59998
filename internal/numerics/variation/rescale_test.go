package variation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// All comparisons allow a relative error of 1e-12.
func TestRescaleOnPaper(t *testing.T) {
	for name, c := range map[string]struct {
		moves, want       []float64
		decay, volatility float64
	}{
		// The variances are 5, 3 and 6.
		"two moves":          {[]float64{1, -3}, []float64{math.Sqrt(6. / 5), -3 * math.Sqrt2}, 0.5, math.Sqrt(6)},
		"no decay":           {[]float64{1, -3}, []float64{1, -3}, 1, math.Sqrt(5)},
		"a steady series":    {[]float64{2, -2, 2}, []float64{2, -2, 2}, 0.9, 2},
		"it never moves":     {[]float64{0, 0}, []float64{0, 0}, 0.9, 0},
		"squares that fail":  {[]float64{1e-200, -1e-200}, []float64{1e-200, -1e-200}, 0.9, 1e-200},
		"a variance of zero": {[]float64{1, 0, 0, 0}, []float64{0, 0, 0, 0}, 1e-300, 0},
	} {
		got, volatility := Rescale(c.moves, c.decay)
		isNear := func(x, y float64) bool { return math.Abs(x-y) <= 1e-12*math.Abs(y) }
		if !slices.EqualFunc(got, c.want, isNear) || !isNear(volatility, c.volatility) {
			t.Errorf("%s: got %v at %v, want %v at %v", name, got, volatility, c.want, c.volatility)
		}
	}
}

func TestRescaleFollowsTheClosedForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		decay := 0.5 + random.Float64()/2
		moves := make([]float64, 1+random.IntN(60))
		for s := range moves {
			moves[s] = random.NormFloat64() * float64(1+s%7)
		}

		volatilityAfter := func(count int) float64 {
			variance := math.Pow(decay, float64(count)) * floats.Dot(moves, moves) / float64(len(moves))
			for s, move := range moves[:count] {
				variance += (1 - decay) * math.Pow(decay, float64(count-1-s)) * move * move
			}
			return math.Sqrt(variance)
		}

		got, _ := Rescale(moves, decay)
		for s, move := range moves {
			want := move * volatilityAfter(len(moves)) / volatilityAfter(s)
			if !(math.Abs(got[s]-want) <= 1e-12*math.Abs(want)) {
				t.Fatalf("move %d of %v at %v: got %v, want %v", s, moves, decay, got[s], want)
			}
		}
	}
}

func BenchmarkRescale(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	moves := make([]float64, 500)
	for s := range moves {
		moves[s] = random.NormFloat64()
	}

	for b.Loop() {
		Rescale(moves, 0.97)
	}
}
