package coresearch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	descentRate = 0.25
	roundings   = 16
)

func descentSteps(players int) int { return min(250, max(24, players/2)) }

// LeastBudget is the evaluations that a check needs to get near the worst coalition of so many players.
func LeastBudget(players int) int64 {
	const sweeps = 80
	return int64(players) * int64(descentSteps(players)+sweeps)
}

// Starts returns coalitions from which a search for those that capital overcharges may well begin:
// the firm's groups, the rest of the firm beside each, and roundings of a good fractional coalition.
func (s *Searcher) Starts(ctx context.Context, capital []float64) ([]Coalition, error) {
	var starts []Coalition
	for _, group := range s.game.Groups {
		starts = append(starts, group, group.Others())
	}

	weights := slices.Repeat([]float64{0.5}, s.players)
	if s.game.Shape != Unknown {
		var err error
		weights, err = s.descend(ctx, capital, weights)
		if err != nil {
			return nil, err
		}
	}

	for k := range roundings {
		level := floats.Max(weights) * (float64(k) + 0.5) / roundings
		starts = append(starts,
			Where(s.players, func(i int) bool { return weights[i] > level }),
			Where(s.players, func(i int) bool { return weights[i] > s.random.Float64() }))
	}
	return starts, nil
}

// descend lowers the gain of a fractional coalition by projected gradient steps, each player's scaled to the
// slopes that it has met (AdaGrad). It returns the mean of the later points, as the steps zigzag across kinks.
// The mean of the tangents is kept too, being a better cut than any of them.
func (s *Searcher) descend(ctx context.Context, capital, weights []float64) ([]float64, error) {
	squares := make([]float64, s.players)
	mean := slices.Clone(weights)
	meanCut := &cut{slopes: make([]float64, s.players)}
	allSure := true

	for step := 0; step == 0 || step < descentSteps(s.players) && !s.Exhausted(); step++ {
		tangents, err := s.tangents(ctx, [][]float64{slices.Clone(weights)})
		if err != nil {
			return nil, err
		}

		share := 3 / float64(step+3)
		allSure = allSure && tangents[0].Sure
		meanCut.offset += share * (s.offsetOf(weights, tangents[0]) - meanCut.offset)

		for i, slope := range tangents[0].Gradient {
			meanCut.slopes[i] += share * (slope - meanCut.slopes[i])

			rise := (slope - capital[i]) / s.game.Scale
			squares[i] += rise * rise
			if squares[i] > 0 {
				weights[i] = min(1, max(0, weights[i]-descentRate*rise/math.Sqrt(squares[i])))
			}
			mean[i] += share * (weights[i] - mean[i])
		}
	}

	if allSure && s.canBound() {
		s.cuts.add(meanCut)
	}
	return mean, nil
}
