// Package percentilelayer is the allocator percentile-layer.
package percentilelayer

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

// Plugin is the allocator percentile-layer.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "percentile-layer", Version: version.Number,
	Summary: "Each layer of capital is paid by the scenarios that reach it, and so by the players that lose in them.",
	Doc: "This is Bodoff's rule. It needs scenarios, and takes any number of players. " +
		"It is undefined where the total is negative or above the worst loss.",
}, options{})

type options struct{}

func (options) Traits() sdk.AllocatorTraits {
	return sdk.AllocatorTraits{
		NeedsScenarios: true,
		Claims:         []sdk.Property{sdk.FullAllocation, sdk.Symmetry, sdk.SplitIndifference},
	}
}

// Allocate charges player i the integral of E[Lᵢ/L given L > x] over x from 0 to the total.
func (options) Allocate(_ context.Context, game *sdk.Game) (sdk.Allocation, error) {
	scenarios, err := game.Scenarios()
	if err != nil {
		return sdk.Allocation{}, err
	}
	if len(game.Players) == 1 {
		return sdk.Allocation{Capital: []float64{game.Total}}, nil
	}

	firm := make([]float64, len(scenarios.Probabilities))
	tie := 0.0
	for _, losses := range scenarios.Losses {
		floats.Add(firm, losses)
		tie += variation.Tie(losses, len(game.Players))
	}

	rounding := tie + variation.Tolerance*game.Scale
	worst := floats.Max(firm)
	switch {
	case game.Total < -rounding:
		return sdk.Allocation{}, sdk.Undefined("the total is negative (%.6g), so it has no layers", game.Total)
	case game.Total > max(worst, 0)+rounding:
		return sdk.Allocation{}, sdk.Undefined("the total (%.6g) is above the worst loss (%.6g), "+
			"so no scenario reaches its top layer", game.Total, worst)
	}

	rates := ratesOf(firm, scenarios.Probabilities, max(game.Total, 0), tie)
	capital := lists.Map(scenarios.Losses, func(losses []float64) float64 { return floats.Dot(rates, losses) })
	return sdk.Allocation{Capital: capital}, nil
}

// ratesOf returns the capital that each scenario pays per unit of the firm's loss. A loss within tie of 0 pays
// nothing: the rule jumps there, since the thinnest layer is shared in ratios Lᵢ/L that grow without bound.
func ratesOf(firm, probabilities []float64, total, tie float64) []float64 {
	var losing []int // from the worst
	for s, loss := range firm {
		if loss > tie {
			losing = append(losing, s)
		}
	}
	slices.SortFunc(losing, func(a, b int) int { return cmp.Or(cmp.Compare(firm[b], firm[a]), a-b) })

	reaching := lists.Map(losing, func(s int) float64 { return probabilities[s] })
	floats.CumSum(reaching, reaching)

	// From the least loss up, owed is what a scenario and the worse ones pay together for the layers up to its loss.
	// Only ratios of probabilities are taken, since the reciprocal of a tiny one would overflow.
	rates := make([]float64, len(firm))
	var owed, covered float64
	for k, s := range slices.Backward(losing) {
		ceiling := min(firm[s], total)
		owed += ceiling - covered
		covered = ceiling

		rates[s] = owed / firm[s] * (probabilities[s] / reaching[k])
		if k > 0 {
			owed *= reaching[k-1] / reaching[k]
		}
	}
	return rates
}
