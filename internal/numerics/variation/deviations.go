package variation

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// Weights turns losses into deviations whose dot products are their covariances.
type Weights struct {
	probabilities []float64
	roots         []float64 // of the scenarios' weights in the variance
	likeliest     int
}

// NewWeights takes the scenarios' probabilities. For a sample the variance divides by n−1, so it needs two.
func NewWeights(probabilities []float64, sample bool) Weights {
	correction := 1.0
	if sample {
		count := float64(len(probabilities))
		correction = count / (count - 1)
	}

	roots := make([]float64, len(probabilities))
	for s, probability := range probabilities {
		roots[s] = math.Sqrt(correction * probability)
	}
	return Weights{probabilities: probabilities, roots: roots, likeliest: floats.MaxIdx(probabilities)}
}

// lastSample spares a study, whose thousands of books have one length, taking the same roots again.
var lastSample atomic.Pointer[Weights]

// longestKept bounds the memory that lastSample holds for good.
const longestKept = 1 << 17

// SampleWeights is NewWeights for a sample of so many equally likely scenarios.
func SampleWeights(scenarios int) Weights {
	if w := lastSample.Load(); w != nil && len(w.roots) == scenarios {
		return *w
	}

	w := NewWeights(slices.Repeat([]float64{1 / float64(scenarios)}, scenarios), true)
	if scenarios <= longestKept {
		lastSample.Store(&w)
	}
	return w
}

// Centre fills deviations with the weighted distances of the losses from their mean. noise is
// the standard deviation that rounding alone could give them, which is 0 for a sure loss.
func (w Weights) Centre(deviations, losses []float64) (mean, noise float64) {
	c := w.centreOf(losses)
	w.deviate(deviations, losses, c)
	return c.origin + c.offset, c.noise(deviations)
}

// centre is the mean of some losses, as an offset from one of them, which keeps a constant's deviations exactly zero.
type centre struct {
	origin, offset float64
	elsewhere      float64 // the probability of any other loss than origin
}

// with returns the centre after one more scenario.
func (c centre) with(loss, probability float64) centre {
	c.offset += probability * (loss - c.origin)
	if loss != c.origin {
		c.elsewhere += probability
	}
	return c
}

func (w Weights) centreOf(losses []float64) centre {
	c := centre{origin: losses[w.likeliest]}
	for s, probability := range w.probabilities[:len(losses)] {
		c = c.with(losses[s], probability)
	}
	return c
}

// centresOf takes two players at a time, since each addition to one sum must wait for the last.
func (w Weights) centresOf(losses [][]float64) []centre {
	centres := make([]centre, 0, len(losses))
	for ; len(losses) >= 2; losses = losses[2:] {
		first, second := w.twoCentres(losses[0], losses[1])
		centres = append(centres, first, second)
	}
	for _, last := range losses {
		centres = append(centres, w.centreOf(last))
	}
	return centres
}

func (w Weights) twoCentres(a, b []float64) (ofA, ofB centre) {
	ofA.origin = a[w.likeliest]
	ofB.origin = b[w.likeliest]

	b = b[:len(a)]
	for s, probability := range w.probabilities[:len(a)] {
		ofA = ofA.with(a[s], probability)
		ofB = ofB.with(b[s], probability)
	}
	return ofA, ofB
}

// deviate fills deviations with the weighted distances of the losses from their mean.
func (w Weights) deviate(deviations, losses []float64, c centre) {
	vectors.WeighDistances(deviations, w.roots, losses, c.origin, c.offset)
}

// noise returns the standard deviation that rounding alone could give the deviations from this centre.
func (c centre) noise(deviations []float64) float64 {
	lastBits := 4 * epsilon * math.Abs(c.origin) * math.Sqrt(c.elsewhere)
	return Tolerance*Deviation(deviations) + lastBits
}

// Deviation returns the standard deviation behind deviations, or behind a sum of such vectors.
func Deviation(deviations []float64) float64 {
	variance := floats.Dot(deviations, deviations)
	if variance < 1e-280 {
		return floats.Norm(deviations, 2) // slower, but no square underflows
	}
	return math.Sqrt(variance)
}
