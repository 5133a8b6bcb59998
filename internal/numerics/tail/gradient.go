package tail

import "math"

// Gradient returns the derivative of the statistic by each loss. Scenarios within tie of
// the boundary share its weight in proportion to their probability, so their order never
// matters; kinked reports that this choice had to be made.
func (s *Statistic) Gradient(losses []float64, tie float64) (slopes []float64, kinked bool) {
	scratch := selectors.Get().(*selector)
	defer selectors.Put(scratch)

	if s.isSpread() {
		return s.spreadGradient(scratch, losses, tie)
	}

	boundary := scratch.boundary(losses, s.weights, s.need)
	next := boundary
	if s.blend > 0 {
		next = scratch.boundary(losses, nil, s.need+1)
	}

	slopes = make([]float64, len(losses))
	switch s.form {
	case quantile:
		tied, _ := s.share(slopes, losses, boundary-tie, boundary+tie, 1-s.blend)
		tiedNext, _ := s.share(slopes, losses, next-tie, next+tie, s.blend)
		return slopes, tied > 1 || tiedNext > 1

	case tailMean:
		boundary += s.blend * (next - boundary)
		s.share(slopes, losses, boundary-max(tie, s.tie), math.Inf(1), 1)

		tied, _ := s.between(losses, boundary-tie, boundary+tie)
		return slopes, tied > 1

	default:
		left := s.mass
		for k, loss := range losses {
			if loss > boundary+tie {
				slopes[k] = weightOf(s.weights, k) / s.mass
				left -= weightOf(s.weights, k)
			}
		}

		// Tied scenarios that lie wholly in the tail make no kink.
		tied, weight := s.share(slopes, losses, boundary-tie, boundary+tie, left/s.mass)
		return slopes, tied > 1 && left < weight*(1-massRounding)
	}
}

// between returns the number and the weight of the scenarios with a loss from low to high.
func (s *Statistic) between(losses []float64, low, high float64) (members int, weight float64) {
	for k, loss := range losses {
		if loss >= low && loss <= high {
			members++
			weight += weightOf(s.weights, k)
		}
	}
	return members, weight
}

// share spreads amount over the slopes of the scenarios between low and high, and returns their number and weight.
func (s *Statistic) share(slopes, losses []float64, low, high, amount float64) (members int, weight float64) {
	members, weight = s.between(losses, low, high)
	for k, loss := range losses {
		if loss >= low && loss <= high {
			slopes[k] += amount * (weightOf(s.weights, k) / weight)
		}
	}
	return members, weight
}
