package variation

import (
	"math"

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

// Mean is the mean of some losses, as an offset from one of them, which keeps a constant's deviations exactly zero.
type Mean struct {
	origin, offset float64
	elsewhere      float64 // the probability of any other loss than origin
}

// Centre fills deviations with the weighted distances of the losses from their mean. noise is
// the standard deviation that rounding alone could give them, which is 0 for a sure loss.
func (w Weights) Centre(deviations, losses []float64) (mean, noise float64) {
	m := w.MeanOf(losses)
	w.Deviate(deviations, losses, m)
	return m.origin + m.offset, m.Noise(deviations)
}

// MeanOf, Deviate and Noise are the steps of Centre, for whoever needs the same deviations twice.
func (w Weights) MeanOf(losses []float64) Mean {
	origin := losses[w.likeliest]
	offset := 0.0
	elsewhere := 0.0
	for s, probability := range w.probabilities[:len(losses)] {
		offset += probability * (losses[s] - origin)
		if losses[s] != origin {
			elsewhere += probability
		}
	}
	return Mean{origin: origin, offset: offset, elsewhere: elsewhere}
}

// Deviate fills deviations with the weighted distances of the losses from their mean.
func (w Weights) Deviate(deviations, losses []float64, mean Mean) {
	vectors.WeighDistances(deviations, w.roots, losses, mean.origin, mean.offset)
}

// Noise returns the standard deviation that rounding alone could give the deviations from this mean.
func (m Mean) Noise(deviations []float64) float64 {
	lastBits := 4 * epsilon * math.Abs(m.origin) * math.Sqrt(m.elsewhere)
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
