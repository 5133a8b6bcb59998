// Package subsets evaluates a function of the sum of some players' vectors, for many
// coalitions at one vector addition each. A sum's order never depends on the threads.
package subsets

import (
	"context"
	"math/bits"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// Game is one vector per player, all of one length, and the cost of a sum of them.
type Game struct {
	Vectors [][]float64
	// Risk may overwrite its argument, and is called from several goroutines.
	Risk func(sum []float64) float64
}

func (g Game) newVector() []float64 { return make([]float64, len(g.Vectors[0])) }

// A task of a table covers at least 2^leastDepth coalitions, and there are at most 2^mostTaskBits tasks.
const (
	leastDepth   = 6
	mostTaskBits = 10
)

// Table fills costs, whose length is a power of two that divides start, for the coalitions from start on.
// Bit i of a coalition is player i, and the empty one costs 0.
func (g Game) Table(ctx context.Context, start uint64, costs []float64) error {
	free := bits.Len(uint(len(costs))) - 1
	depth := min(free, max(leastDepth, free-mostTaskBits))

	return parallel.For(ctx, len(costs)>>depth, func() func(int) {
		scratch := g.newVector()
		sums := make([][]float64, depth+1)
		for level := range sums {
			sums[level] = g.newVector()
		}

		// visit costs the coalition at, then every one that adds players below limit to it.
		var visit func(level, limit, at int)
		visit = func(level, limit, at int) {
			if start+uint64(at) == 0 {
				costs[at] = 0
			} else {
				copy(scratch, sums[level])
				costs[at] = g.Risk(scratch)
			}

			for i := 0; i < limit && ctx.Err() == nil; i++ {
				vectors.Add(sums[level+1], sums[level], g.Vectors[i])
				visit(level+1, i, at|1<<i)
			}
		}

		return func(task int) {
			at := task << depth
			decided := start + uint64(at)

			clear(sums[0])
			for i := len(g.Vectors) - 1; i >= depth; i-- {
				if decided>>i&1 == 1 {
					vectors.Add(sums[0], sums[0], g.Vectors[i])
				}
			}
			visit(0, depth, at)
		}
	})
}

// Chain fills costs with those of the first player of order, the first two, and so on.
func (g Game) Chain(order []int, costs []float64) {
	sum := g.newVector()
	scratch := g.newVector()
	for k, i := range order {
		vectors.Add(sum, sum, g.Vectors[i])
		copy(scratch, sum)
		costs[k] = g.Risk(scratch)
	}
}

// Coalitions fills costs with the cost of each list of players.
func (g Game) Coalitions(ctx context.Context, coalitions [][]int, costs []float64) error {
	return parallel.For(ctx, len(coalitions), func() func(int) {
		sum := g.newVector()
		return func(k int) {
			costs[k] = 0
			if len(coalitions[k]) > 0 {
				vectors.Sum(sum, g.Vectors, coalitions[k])
				costs[k] = g.Risk(sum)
			}
		}
	})
}

// Neighbours fills costs with the cost of base when each candidate joins it or, being a member, leaves.
func (g Game) Neighbours(ctx context.Context, base, candidates []int, costs []float64) error {
	baseSum := g.newVector()
	vectors.Sum(baseSum, g.Vectors, base)

	member := make([]bool, len(g.Vectors))
	for _, i := range base {
		member[i] = true
	}

	return parallel.For(ctx, len(candidates), func() func(int) {
		sum := g.newVector()
		return func(k int) {
			switch i := candidates[k]; {
			case !member[i]:
				costs[k] = g.Risk(vectors.Add(sum, baseSum, g.Vectors[i]))
			case len(base) > 1:
				costs[k] = g.Risk(vectors.Subtract(sum, baseSum, g.Vectors[i]))
			default: // the only member leaves
				costs[k] = 0
			}
		}
	})
}

// Weighted returns the sum of the vectors, each times its weight.
func (g Game) Weighted(weights []float64) []float64 {
	sum := g.newVector()
	vectors.WeightedSum(sum, g.Vectors, weights)
	return sum
}
