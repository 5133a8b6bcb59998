// Package tail computes value at risk and expected shortfall: of one loss vector by
// selection, and of many coalitions by a walk that looks at the tail alone.
package tail

import (
	"errors"
	"math"
	"slices"
)

// Statistic is a measure of the tail, fixed for one set of scenarios.
type Statistic struct {
	form    form
	weights []float64 // nil where scenarios are equally likely, and then each weighs 1
	need    float64   // the boundary is the largest loss that, with the larger ones, weighs this much
	blend   float64   // the share of the next smaller loss, for quantiles that interpolate
	mass    float64   // the weight of the tail
	tie     float64   // by how much a loss may miss the boundary and still count in a tail mean

	// These are for the forms that are spread over the weights from need to depth.
	depth   float64
	skipped float64   // the weight above a band
	byRank  []float64 // of a ranked statistic, from the rank need on
}

type form int

const (
	quantile form = iota
	shortfall
	tailMean
	band
	ranked
)

// massRounding is the part of a scenario's weight by which the tail may fall short of it and still hold it whole.
const massRounding = 1e-9

// ErrUnequal refuses a quantile that interpolates between scenarios of unequal probability.
var ErrUnequal = errors.New("needs equally likely scenarios")

// Quantile is the value at risk under a convention. lower is the smallest loss l with P(L ≤ l) ≥ confidence,
// and upper the same with >. linear and hazen interpolate, and are types 7 and 5 of Hyndman and Fan.
// probabilities may be nil.
func Quantile(convention string, confidence float64, scenarios int, probabilities []float64) (*Statistic, error) {
	if unequal(probabilities) {
		return weightedQuantile(convention, confidence, probabilities)
	}

	size := float64(scenarios)
	s := &Statistic{form: quantile, mass: snap((1 - confidence) * size)}

	var rank float64 // from the top, where the largest loss has 1
	switch convention {
	case "lower":
		rank = math.Floor(s.mass) + 1
	case "upper":
		rank = math.Ceil(s.mass)
	case "linear":
		rank = snap(1 + (1-confidence)*(size-1))
	case "hazen":
		rank = snap(s.mass + 0.5)
	}

	s.need, s.blend = math.Modf(min(max(rank, 1), size))
	return s, nil
}

// unequal reports whether probabilities differ by more than rounding.
func unequal(probabilities []float64) bool {
	return len(probabilities) > 0 && slices.Max(probabilities)-slices.Min(probabilities) > 1e-12*probabilities[0]
}

func weightedQuantile(convention string, confidence float64, probabilities []float64) (*Statistic, error) {
	s := &Statistic{form: quantile, weights: probabilities, mass: 1 - confidence}

	// A sum of probabilities within rounding of the tail's is equal to it.
	rounding := min(1e-12, s.mass*1e-6)
	switch convention {
	case "lower":
		s.need = s.mass + rounding
	case "upper":
		s.need = s.mass - rounding
	default:
		return nil, ErrUnequal
	}
	return s, nil
}

// snap moves a rank to the whole number that only rounding keeps it from: (1−0.95)·1000 is a little over 50.
func snap(rank float64) float64 {
	if whole := math.Round(rank); whole > 0 && math.Abs(rank-whole) <= 1e-9+1e-12*whole {
		return whole
	}
	return rank
}

// Shortfall is the expected shortfall of Acerbi and Tasche: the mean of the worst
// 1−confidence of probability, with the boundary scenario counted in part.
func Shortfall(confidence float64, scenarios int, probabilities []float64) *Statistic {
	s, _ := Quantile("upper", confidence, scenarios, probabilities) // this convention takes any probabilities
	s.form = shortfall
	return s
}

// Maximum is the largest loss.
func Maximum() *Statistic { return &Statistic{form: quantile, need: 1, mass: 1} }

// MeanBeyond turns a quantile into the mean of the losses that reach it, or miss it by at most tie.
func (s *Statistic) MeanBeyond(tie float64) *Statistic {
	mean := *s
	mean.form = tailMean
	mean.tie = tie
	return &mean
}

// Thin reports whether the tail holds less than one scenario of these losses.
func (s *Statistic) Thin(losses func() []float64) bool {
	if s.weights == nil {
		return s.mass < 1
	}

	all := losses()
	worst := slices.Index(all, slices.Max(all))
	return s.mass < s.weights[worst]*(1-massRounding)
}

// Of returns the statistic of a loss vector.
func (s *Statistic) Of(losses []float64) float64 {
	scratch := selectors.Get().(*selector)
	defer selectors.Put(scratch)

	value, _ := s.evaluate(scratch, &sample{losses: losses, weights: s.weights})
	return value
}

// sample is the scenarios near the boundary. Those surely above it are summed up, and those surely below are gone.
type sample struct {
	losses, weights []float64
	aboveWeight     float64
	aboveLoss       float64 // weighted
}

// deepest is the weight that a sample must reach to hold all that the statistic depends on.
func (s *Statistic) deepest() float64 { return max(s.need+math.Ceil(s.blend), s.depth) }

// evaluate returns the statistic, and the smallest loss that it depends on.
func (s *Statistic) evaluate(scratch *selector, in *sample) (value, floor float64) {
	if near, guess := scratch.nearTop(in, s.deepest()-in.aboveWeight); near.losses != nil {
		value, floor = s.evaluateAll(scratch, &near)
		if floor >= guess {
			return value, floor
		}
	}
	return s.evaluateAll(scratch, in)
}

// evaluateAll is evaluate without the guess. A mean is taken as the boundary plus the mean excess over it, in
// which the boundary scenario's part needs no care. Conversions to float64, here and in the rest of the package,
// forbid a fused multiply-add, so that every processor gives the same bits.
func (s *Statistic) evaluateAll(scratch *selector, in *sample) (value, floor float64) {
	if s.form == band {
		return s.evaluateBand(scratch, in)
	}
	if s.form == ranked {
		return s.evaluateRanked(scratch, in)
	}

	boundary := scratch.boundary(in.losses, in.weights, s.need-in.aboveWeight)
	floor = boundary
	if s.blend > 0 {
		floor = scratch.boundary(in.losses, nil, s.need+1-in.aboveWeight)
		boundary += float64(s.blend * (floor - boundary))
	}
	if s.form == quantile {
		return boundary, floor
	}

	beyond := in.aboveLoss - float64(in.aboveWeight*boundary) + excess(in.losses, in.weights, boundary)
	if s.form == shortfall {
		return boundary + beyond/s.mass, floor
	}

	weight := in.aboveWeight
	reach := boundary - s.tie
	for k, loss := range in.losses {
		weight += float64(float64(count(loss >= reach)) * weightOf(in.weights, k))
	}
	return boundary + beyond/weight, floor - s.tie
}

func weightOf(weights []float64, scenario int) float64 {
	if weights == nil {
		return 1
	}
	return weights[scenario]
}
