// Package lorenz is the allocator lorenz.
package lorenz

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/plugins/allocators/internal/proved"
)

// Plugin is the allocator lorenz.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "lorenz", Version: version.Number,
	Summary: "The most equal allocation in the core: its point with the least sum of squares.",
	Doc:     "It is undefined where the core is empty. " + proved.Doc,
}, options{})

type options struct{ proved.Options }

func (options) Traits() sdk.AllocatorTraits {
	return sdk.AllocatorTraits{
		NeedsTable:  true,
		BeyondTable: true,
		Claims:      []sdk.Property{sdk.FullAllocation, sdk.NoUndercut, sdk.Symmetry, sdk.RisklessAllocation},
	}
}

const (
	// tolerance, relative to the scale, is wider than the least core's, so that a core of one point is not missed.
	tolerance = 1e-11
	maxSteps  = 100_000
)

func (o options) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	if proved.IsNeeded(game) {
		return o.Prove(ctx, game, shortestUnlisted)
	}

	table, err := game.Table(ctx)
	if err != nil {
		return sdk.Allocation{}, err
	}
	if len(game.Players) == 1 {
		return sdk.Allocation{Capital: []float64{game.Total}}, nil
	}

	capital, err := shortestInCore(ctx, table, game.Total)
	return sdk.Allocation{Capital: capital}, err
}

// shortestInCore starts from equal shares, and enforces overcharged coalitions until a scan finds none.
func shortestInCore(ctx context.Context, table []float64, total float64) ([]float64, error) {
	n := corelp.Players(table)
	scale := lists.Largest(table)

	gain, err := corelp.LeastCore(ctx, table)
	if err != nil {
		return nil, err
	}
	if gain < -corelp.CoreTolerance*scale {
		return nil, sdk.Undefined("the core is empty")
	}
	slack := max(0, -gain) // a core that is empty by rounding alone is widened by that much

	p := newProjection(n, total)
	for range maxSteps {
		violated, err := corelp.Smallest(ctx, table, p.point, -slack-tolerance*scale, 2*n, nil)
		if err != nil {
			return nil, err
		}
		if len(violated) == 0 {
			return p.point, nil
		}

		// Half the scan's tolerance makes sure that whatever it finds is acted on.
		for _, v := range violated {
			err := p.enforce(corelp.Indicator(v.Coalition, n), table[v.Coalition]+slack, tolerance*scale/2)
			if err != nil {
				return nil, err
			}
		}
	}

	return nil, errStuck
}
