package proved

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
)

// questions puts a search's questions to the runner.
type questions struct{ game *sdk.Game }

func (q questions) Costs(ctx context.Context, coalitions []coresearch.Coalition) ([]float64, error) {
	return q.game.Costs(ctx, lists.Map(coalitions, coresearch.Coalition.Members))
}

func (q questions) Neighbours(ctx context.Context, of []coresearch.Flips) ([][]float64, error) {
	costs := make([][]float64, len(of))
	for k, flips := range of {
		var err error
		costs[k], err = q.game.Neighbours(ctx, flips.Base.Members(), flips.Candidates)
		if err != nil {
			return nil, err
		}
	}
	return costs, nil
}

func (q questions) Tangents(ctx context.Context, points [][]float64) ([]coresearch.Tangent, error) {
	values, gradients, sure, err := q.game.Probe(ctx, points)

	tangents := make([]coresearch.Tangent, len(gradients))
	for k, gradient := range gradients {
		tangents[k] = coresearch.Tangent{Value: values[k], Gradient: gradient, Sure: sure}
	}
	return tangents, err
}
