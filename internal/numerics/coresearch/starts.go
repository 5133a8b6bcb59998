package coresearch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	descentSteps = 24
	descentRate  = 0.4
	roundings    = 16
)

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
func (s *Searcher) descend(ctx context.Context, capital, weights []float64) ([]float64, error) {
	squares := make([]float64, s.players)
	mean := slices.Clone(weights)

	for step := 0; step < descentSteps && !s.Exhausted(); step++ {
		tangents, err := s.tangents(ctx, [][]float64{slices.Clone(weights)})
		if err != nil {
			return nil, err
		}

		share := 3 / float64(step+3)
		for i, slope := range tangents[0].Gradient {
			rise := (slope - capital[i]) / s.game.Scale
			squares[i] += rise * rise
			if squares[i] > 0 {
				weights[i] = min(1, max(0, weights[i]-descentRate*rise/math.Sqrt(squares[i])))
			}
			mean[i] += share * (weights[i] - mean[i])
		}
	}
	return mean, nil
}
