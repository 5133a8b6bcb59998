package estimate

import (
	"math"
	"slices"
)

// tally sums the powers of each player's observations, taken from the first so that a large mean costs no digits.
type tally struct {
	count  int
	origin []float64
	sums   []powers
	swing  float64 // the farthest that any player has been from its first observation
}

type powers struct{ first, second, third, fourth float64 }

func (t *tally) record(observed []float64) {
	if t.count == 0 {
		t.origin = slices.Clone(observed)
		t.sums = make([]powers, len(observed))
	}
	t.count++

	for i, value := range observed {
		distance := value - t.origin[i]
		square := distance * distance

		sums := &t.sums[i]
		sums.first += distance
		sums.second += square
		sums.third += square * distance
		sums.fourth += square * square

		if size := math.Abs(distance); size > t.swing {
			t.swing = size
		}
	}
}

func (t *tally) mean(i int) float64 {
	return t.origin[i] + t.sums[i].first/float64(t.count)
}

// variance is that of one observation, and divides by n−1. It is 0 for fewer than two.
func (t *tally) variance(i int) float64 {
	if t.count < 2 {
		return 0
	}

	count := float64(t.count)
	sums := t.sums[i]
	return max(0, sums.second-sums.first*sums.first/count) / (count - 1)
}

// kurtosis is the mean over the players whose variance is above floor, or 0 if there are none. A normal one is 3.
func (t *tally) kurtosis(floor float64) float64 {
	count := float64(t.count)
	total := 0.0
	players := 0.0

	for i, sums := range t.sums {
		if t.variance(i) <= floor {
			continue
		}

		mean := sums.first / count
		second := sums.second/count - mean*mean
		fourth := (sums.fourth-4*mean*sums.third+6*mean*mean*sums.second)/count - 3*mean*mean*mean*mean
		total += fourth / second / second
		players++
	}
	return total / max(players, 1)
}
