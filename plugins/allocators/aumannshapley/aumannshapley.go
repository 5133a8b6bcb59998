// Package aumannshapley is the allocator aumann-shapley.
package aumannshapley

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/version"
)

// Plugin is the allocator aumann-shapley.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "aumann-shapley", Version: version.Number,
	Summary: "Each player's marginal cost, integrated as the whole firm grows from nothing.",
	Doc:     "For a homogeneous measure this is the gradient itself, the Euler allocation. It takes any number of players.",
}, options{})

const (
	nodes = 8
	// Relative to the scale: the error allowed in one piece of the integral, and the
	// most that may be left over in all, to be spread over the players.
	pieceTolerance     = 1e-10
	remainderTolerance = 1e-7
	maxPieces          = 600
	// The integral starts here, because a measure need not be defined for a firm without risk.
	almostNothing = 0x1p-60
)

type options struct{}

func (options) Traits() sdk.AllocatorTraits {
	return sdk.AllocatorTraits{NeedsGradient: true,
		Claims: []sdk.Property{sdk.FullAllocation, sdk.NoUndercut, sdk.Symmetry, sdk.RisklessAllocation, sdk.SplitIndifference}}
}

func (options) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	if game.Homogeneous {
		_, gradients, err := game.Gradients(ctx, ray(game, 1))
		if err != nil {
			return sdk.Allocation{}, err
		}
		return sdk.Allocation{Capital: gradients[0]}, nil
	}
	if len(game.Players) == 1 {
		return sdk.Allocation{Capital: []float64{game.Total}}, nil
	}
	origin, err := game.Values(ctx, ray(game, almostNothing))
	if err != nil {
		return sdk.Allocation{}, err
	}
	// The second term allows for the rounding in a measure's own formula, on a book of tiny numbers.
	if game.NonzeroOrigin || math.Abs(origin[0]) > remainderTolerance*game.Scale+1e-14 {
		return sdk.Allocation{}, sdk.Undefined("the measure gives %.6g, not 0, for a firm without positions, so the integral cannot add up to the total", origin[0])
	}
	return integrate(ctx, game, origin[0])
}

// ray returns the points at which every player's book is scaled by each gamma.
func ray(game *sdk.Game, gammas ...float64) [][]float64 {
	points := make([][]float64, len(gammas))
	for k, gamma := range gammas {
		points[k] = slices.Repeat([]float64{gamma}, len(game.Players))
	}
	return points
}

// piece is a stretch of the ray, with the measure at its ends.
type piece struct {
	from, to         float64
	costFrom, costTo float64
	integral         []float64
}

// integrate halves every piece until its halves agree with it, and their sum with the rise of
// the measure. The second test finds a turn too sharp for any node to see, as the entropic
// measure's is near zero.
func integrate(ctx context.Context, game *sdk.Game, origin float64) (sdk.Allocation, error) {
	open := []*piece{{from: 0, to: 1, costFrom: origin, costTo: game.Total}}
	if err := estimate(ctx, game, open); err != nil {
		return sdk.Allocation{}, err
	}
	scale := max(game.Scale, floats.Norm(open[0].integral, math.Inf(1)))
	result := sdk.Allocation{Capital: make([]float64, len(game.Players))}
	for used := 1; len(open) > 0; {
		halves, err := halve(ctx, game, open)
		if err != nil {
			return sdk.Allocation{}, err
		}
		used += len(halves)
		var next []*piece
		for k, whole := range open {
			both := floats.AddTo(make([]float64, len(game.Players)), halves[2*k].integral, halves[2*k+1].integral)
			miss := max(floats.Distance(both, whole.integral, math.Inf(1)), math.Abs(floats.Sum(both)-(whole.costTo-whole.costFrom)))
			if miss > pieceTolerance*scale && used < maxPieces {
				next = append(next, halves[2*k], halves[2*k+1])
				continue
			}
			if floats.Add(result.Capital, both); miss > remainderTolerance*scale && result.Warnings == nil {
				result.Warnings = []sdk.Warning{sdk.Warnf("ill-conditioned", "the integral did not settle: a piece of it is uncertain by %.3g", miss)}
			}
		}
		open = next
	}
	remainder, size := game.Total-floats.Sum(result.Capital), floats.Norm(result.Capital, 1)
	for i := 0; i < len(result.Capital) && size > 0 && math.Abs(remainder) <= remainderTolerance*scale; i++ {
		result.Capital[i] += remainder * math.Abs(result.Capital[i]) / size
	}
	return result, nil
}

func halve(ctx context.Context, game *sdk.Game, pieces []*piece) ([]*piece, error) {
	middles := make([]float64, len(pieces))
	for k, p := range pieces {
		middles[k] = (p.from + p.to) / 2
	}
	costs, err := game.Values(ctx, ray(game, middles...))
	if err != nil {
		return nil, err
	}
	var halves []*piece
	for k, p := range pieces {
		halves = append(halves, &piece{from: p.from, to: middles[k], costFrom: p.costFrom, costTo: costs[k]},
			&piece{from: middles[k], to: p.to, costFrom: costs[k], costTo: p.costTo})
	}
	return halves, estimate(ctx, game, halves)
}

// estimate integrates the gradient over each piece by Gauss-Legendre quadrature.
func estimate(ctx context.Context, game *sdk.Game, pieces []*piece) error {
	gammas, weights := make([]float64, nodes*len(pieces)), make([]float64, nodes*len(pieces))
	for k, p := range pieces {
		quad.Legendre{}.FixedLocations(gammas[k*nodes:][:nodes], weights[k*nodes:][:nodes], p.from, p.to)
		p.integral = make([]float64, len(game.Players))
	}
	_, gradients, err := game.Gradients(ctx, ray(game, gammas...))
	for at, gradient := range gradients {
		floats.AddScaled(pieces[at/nodes].integral, weights[at], gradient)
	}
	return err
}
