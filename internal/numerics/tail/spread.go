package tail

import (
	"cmp"
	"slices"
)

// kinkWeight is the least part of a ranked statistic that must rest on tied scenarios for them to make a kink.
const kinkWeight = 1e-9

// isSpread reports whether the statistic is a mean over the ranks from need to depth.
func (s *Statistic) isSpread() bool { return s.form == band || s.form == ranked }

// partBetween returns the part of a spread statistic that rests on the scenarios which,
// counted from the worst, take their total weight from one value to another.
func (s *Statistic) partBetween(from, to float64) float64 {
	if s.form == band {
		return s.bandPart(to) - s.bandPart(from)
	}

	place := func(weight float64) int { return min(max(int(weight-s.need)+1, 0), len(s.byRank)) }
	return sumOf(s.byRank[place(from):place(to)])
}

// spreadGradient is Gradient for a spread statistic. Tied scenarios pool the parts of their ranks.
func (s *Statistic) spreadGradient(scratch *selector, losses []float64, tie float64) (slopes []float64, kinked bool) {
	floor := scratch.boundary(losses, s.weights, s.depth)

	var order []int
	for k, loss := range losses {
		if loss >= floor-tie {
			order = append(order, k)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(losses[b], losses[a]), a-b) })

	slopes = make([]float64, len(losses))
	above := 0.0

	for len(order) > 0 {
		tied, weight := s.leadingTies(order, losses, tie)
		order = order[len(tied):]

		through := above + weight
		if len(order) == 0 {
			through = max(through, s.depth) // whatever the sum has lost to rounding
		}

		part := s.partBetween(above, through)
		for _, k := range tied {
			slopes[k] = part * (weightOf(s.weights, k) / weight)
		}

		kinked = kinked || len(tied) > 1 && s.isUneven(part, weight)
		above = through
	}
	return slopes, kinked
}

// leadingTies returns the scenarios at the head of order that tie with the first, and their weight.
func (s *Statistic) leadingTies(order []int, losses []float64, tie float64) (tied []int, weight float64) {
	end := 0
	for end < len(order) && losses[order[end]] >= losses[order[0]]-tie {
		weight += weightOf(s.weights, order[end])
		end++
	}
	return order[:end], weight
}

// isUneven reports whether the order of tied scenarios, which have this weight and part, would matter.
// In a band it does not where they lie wholly inside or outside.
func (s *Statistic) isUneven(part, weight float64) bool {
	if s.form == ranked {
		return part > kinkWeight
	}

	inside := part * (s.mass - s.skipped)
	return part > kinkWeight && inside < weight*(1-massRounding)
}
