// Package owen is the allocator owen.
package owen

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/plugins/allocators/internal/orders"
)

// Plugin is the allocator owen.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "owen", Version: version.Number,
	Summary: "The Shapley value over the orders that keep each group together.",
	Doc: "Groups may nest to any depth, and a player in no group is a group of its own. " +
		"Exact, it needs a table for each desk and none of the whole firm; " +
		"with precision or samples it takes any tree.",
	Examples: []string{`{}`, `{"samples": 50}`, `{"precision": 0.01}`},
}, options{})

type options struct{ orders.Sampling }

func (o options) Traits() sdk.AllocatorTraits {
	traits := sdk.AllocatorTraits{NeedsGroups: true, Claims: []sdk.Property{sdk.FullAllocation, sdk.RisklessAllocation}}
	if !o.IsOn() {
		traits.NeedsDesks = true
		traits.Claims = append(traits.Claims, sdk.StrongMonotonicity)
	}
	return traits
}

// Allocate gives Winter's value, which with one level of groups is Owen's: the mean of
// what a player adds, over the orders in which every node of the tree arrives unbroken.
func (o options) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	groups := lists.Map(game.Nodes(), func(node sdk.Node) arrivals.Group { return arrivals.Group(node) })
	tree := arrivals.NewTree(len(game.Players), groups)
	if o.IsOn() {
		return o.Sample(ctx, game, tree)
	}

	capital, err := orders.Exact(ctx, game, tree)
	return sdk.Allocation{Capital: capital}, err
}
