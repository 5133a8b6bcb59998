// Package nucleolus is the allocator nucleolus.
package nucleolus

import (
	"context"
	"errors"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/plugins/allocators/internal/proved"
)

// Plugin is the allocator nucleolus.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "nucleolus", Version: version.Number,
	Summary:  "Makes the worst-off coalition as well off as possible, then the next, and so on.",
	Doc:      "It is in the core whenever the core is not empty. " + proved.Doc,
	Examples: []string{`{}`, `{"per_capita": true}`},
}, options{})

type options struct {
	IndividuallyRational bool `json:"individually_rational" doc:"Also charge no player more than alone, as Schmeidler defines it. This matters only where the core is empty."`
	PerCapita            bool `json:"per_capita" doc:"Divide each coalition's gain by the number of its players."`
	proved.Options
}

func (options) Traits() sdk.AllocatorTraits {
	return sdk.AllocatorTraits{
		NeedsTable:  true,
		BeyondTable: true,
		Claims:      []sdk.Property{sdk.FullAllocation, sdk.NoUndercut, sdk.Symmetry, sdk.RisklessAllocation},
	}
}

func (o options) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	onTable, withoutTable := corelp.Nucleolus, corelp.UnlistedNucleolus
	if o.PerCapita {
		onTable, withoutTable = corelp.PerCapitaNucleolus, corelp.UnlistedPerCapitaNucleolus
	}

	if proved.IsNeeded(game) {
		// Such a game has a core, so its nucleolus is individually rational.
		return o.Prove(ctx, game, withoutTable)
	}

	table, err := game.Table(ctx)
	if err != nil {
		return sdk.Allocation{}, err
	}

	capital, err := onTable(ctx, table, o.IndividuallyRational)
	if errors.Is(err, corelp.ErrNoImputation) {
		return sdk.Allocation{}, sdk.Undefined("%v, so no allocation is individually rational", err)
	}
	return sdk.Allocation{Capital: capital}, err
}
