// Package searchtest makes games that can be both searched and put in a table, for tests of the one against the other.
package searchtest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/subsets"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// Measure is a function of the sum of the players' losses.
type Measure struct {
	subsets.Game
	Slopes func(sum []float64) []float64
	Shape  coresearch.Shape
	Unsure bool // of every gradient
}

// Tail returns a tail statistic of the losses.
func Tail(losses [][]float64, statistic *tail.Statistic, shape coresearch.Shape) Measure {
	slopes := func(sum []float64) []float64 {
		found, _ := statistic.Gradient(sum, 0)
		return found
	}
	return Measure{Game: subsets.Game{Vectors: losses, Risk: statistic.Of}, Slopes: slopes, Shape: shape}
}

// Shortfall returns expected shortfall.
func Shortfall(losses [][]float64, confidence float64) Measure {
	return Tail(losses, tail.Shortfall(confidence, len(losses[0]), nil), coresearch.Sublinear)
}

// Length returns the Euclidean norm, which is as smooth as volatility.
func Length(losses [][]float64) Measure {
	length := func(sum []float64) float64 { return floats.Norm(sum, 2) }
	slopes := func(sum []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(sum)), 1/max(length(sum), 1e-300), sum)
	}
	return Measure{Game: subsets.Game{Vectors: losses, Risk: length}, Slopes: slopes, Shape: coresearch.Sublinear}
}

// Entropic returns the entropic measure with an aversion of 1, which is convex and not homogeneous.
func Entropic(losses [][]float64) Measure {
	risk := func(sum []float64) float64 { return floats.LogSumExp(sum) - math.Log(float64(len(sum))) }
	slopes := func(sum []float64) []float64 {
		all := floats.LogSumExp(sum)
		return lists.Map(sum, func(loss float64) float64 { return math.Exp(loss - all) })
	}
	return Measure{Game: subsets.Game{Vectors: losses, Risk: risk}, Slopes: slopes, Shape: coresearch.Convex}
}

// Coherent draws a book of any shape and size of unit, under one of three sublinear measures.
func Coherent(random *rand.Rand, players int) Measure {
	shape := testbook.Shapes[random.IntN(len(testbook.Shapes))]
	losses := testbook.Losses(random, shape, players, 5+random.IntN(100))

	unit := math.Pow(10, float64(random.IntN(15)-6))
	for _, own := range losses {
		floats.Scale(unit, own)
	}

	switch random.IntN(4) {
	case 0:
		return Length(losses)
	case 1:
		return Tail(losses, tail.Maximum(), coresearch.Sublinear)
	}
	return Shortfall(losses, 0.9)
}

// Searchable returns the measure's game.
func (m Measure) Searchable() coresearch.Game {
	game := coresearch.Game{Measure: m, Shape: m.Shape}
	for _, own := range m.Vectors {
		game.Standalone = append(game.Standalone, m.Risk(slices.Clone(own)))
	}

	game.Total = m.Risk(m.Weighted(slices.Repeat([]float64{1}, len(m.Vectors))))
	game.Scale = max(math.Abs(game.Total), lists.Largest(game.Standalone))
	return game
}

// WholeTable returns the cost of every coalition.
func (m Measure) WholeTable(t *testing.T) []float64 {
	t.Helper()

	table := make([]float64, 1<<len(m.Vectors))
	if err := m.Table(t.Context(), 0, table); err != nil {
		t.Fatal(err)
	}
	return table
}

// Costs implements [coresearch.Measure].
func (m Measure) Costs(ctx context.Context, coalitions []coresearch.Coalition) ([]float64, error) {
	costs := make([]float64, len(coalitions))
	return costs, m.Coalitions(ctx, lists.Map(coalitions, coresearch.Coalition.Members), costs)
}

// Neighbours implements [coresearch.Measure].
func (m Measure) Neighbours(ctx context.Context, of []coresearch.Flips) ([][]float64, error) {
	costs := make([][]float64, len(of))
	for k, flips := range of {
		costs[k] = make([]float64, len(flips.Candidates))
		if err := m.Game.Neighbours(ctx, flips.Base.Members(), flips.Candidates, costs[k]); err != nil {
			return nil, err
		}
	}
	return costs, nil
}

// Tangents implements [coresearch.Measure].
func (m Measure) Tangents(_ context.Context, points [][]float64) ([]coresearch.Tangent, error) {
	return lists.Map(points, func(point []float64) coresearch.Tangent {
		slopes := m.Slopes(m.Weighted(point))
		return coresearch.Tangent{
			Value:    m.Risk(m.Weighted(point)),
			Gradient: lists.Map(m.Vectors, func(own []float64) float64 { return floats.Dot(slopes, own) }),
			Sure:     !m.Unsure,
		}
	}), nil
}
