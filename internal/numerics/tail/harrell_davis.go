package tail

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// negligible is the weight, on either side, of the ranks that join their neighbour. It is a hundredth of the last bit.
const negligible = 1e-18

// HarrellDavis is the quantile estimator of Harrell and Davis (1982). The k-th smallest of n losses weighs
// I(k/n) − I((k−1)/n), with I the beta distribution function of (n+1)·confidence and (n+1)·(1−confidence).
func HarrellDavis(confidence float64, scenarios int, probabilities []float64) (*Statistic, error) {
	if unequal(probabilities) {
		return nil, ErrUnequal
	}

	size := float64(scenarios)
	a := (size + 1) * confidence
	b := (size + 1) * (1 - confidence)

	// Each is precise where it is small: the weight of the ranks from the top down to one, and that of the rest.
	downTo := func(rank int) float64 { return mathext.RegIncBeta(b, a, float64(rank)/size) }
	below := func(rank int) float64 { return mathext.RegIncBeta(a, b, float64(scenarios-rank)/size) }

	last := sort.Search(scenarios, func(rank int) bool { return rank > 0 && below(rank) < negligible })
	first := sort.Search(last, func(rank int) bool { return downTo(rank) >= negligible })

	var byRank []float64
	for rank := first; rank <= last; rank++ {
		weight := below(rank-1) - below(rank)
		if part := downTo(rank); part < 0.5 {
			weight = part - downTo(rank-1)
		}
		byRank = append(byRank, max(weight, 0))
	}

	total := sumOf(byRank)
	for k := range byRank {
		byRank[k] /= total
	}

	mass := snap((1 - confidence) * size)
	return &Statistic{form: ranked, need: float64(first), depth: float64(last), mass: mass, byRank: byRank}, nil
}

// evaluateRanked is evaluateAll for a statistic that gives each rank a weight. It sorts only the losses that count.
func (s *Statistic) evaluateRanked(scratch *selector, in *sample) (value, floor float64) {
	floor = scratch.boundary(in.losses, nil, s.depth-in.aboveWeight)
	room := sized(&scratch.sorted, len(in.losses)+slack)
	reaching := room[:filter(in.losses, floor, room)]

	top := scratch.boundary(reaching, nil, s.need-in.aboveWeight)
	under := filterBelow(reaching, top, room)
	slices.Sort(reaching[:under])

	// The ranks that count begin with those that have the top loss.
	atTop := int(in.aboveWeight) + len(reaching) - under - int(s.need) + 1
	for k, weight := range s.byRank {
		loss := top
		if k >= atTop {
			loss = reaching[under-1-(k-atTop)]
		}
		value += float64(weight * (loss - floor))
	}
	return floor + value, floor
}
