// Package shapley is the allocator shapley.
package shapley

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/plugins/allocators/internal/orders"
)

// Plugin is the allocator shapley.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "shapley", Version: version.Number,
	Summary: "The cost that a player adds, averaged over all orders of arrival.",
	Doc: "Exact, it needs every coalition. " +
		"With precision or samples it takes any number of players, and still sums to the total.",
	Examples: []string{`{}`, `{"samples": 50}`, `{"precision": 0.01}`},
}, options{})

type options struct{ orders.Sampling }

func (o options) Traits() sdk.AllocatorTraits {
	claims := []sdk.Property{sdk.FullAllocation, sdk.RisklessAllocation}
	if o.IsOn() {
		return sdk.AllocatorTraits{Claims: claims}
	}
	return sdk.AllocatorTraits{Reduces: true, Claims: append(claims, sdk.Symmetry, sdk.StrongMonotonicity)}
}

func (options) Reduce(players int, start uint64, costs []float64) []float64 {
	return arrivals.Shapley(players, start, costs)
}

func (o options) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	if o.IsOn() {
		return o.Sample(ctx, game, arrivals.NewTree(len(game.Players), nil))
	}

	capital, err := game.Reduced(ctx)
	return sdk.Allocation{Capital: orders.Tidy(capital, game.Scale)}, err
}
