package orders

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
)

// Exact returns the mean of what each player adds over all the orders of a tree, from the tables of its desks.
func Exact(ctx context.Context, game *sdk.Game, tree *arrivals.Tree) ([]float64, error) {
	desks := lists.Map(tree.Desks(), func(desk arrivals.Desk) sdk.Desk {
		levels := desk.ByLevel()
		return sdk.Desk{Members: levels[0], Siblings: levels[1:]}
	})

	shares, err := game.Shares(ctx, desks)
	if err != nil {
		return nil, err
	}

	capital := make([]float64, len(game.Players))
	for d, desk := range desks {
		for k, member := range desk.Members {
			if len(member) == 1 {
				capital[member[0]] = shares[d][k]
			}
		}
	}
	return Tidy(capital, game.Scale), nil
}
