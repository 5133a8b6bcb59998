// Package mean is the measure mean.
package mean

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure mean.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "mean", Version: version.Number,
	Summary: "The expected loss.",
	Doc:     "It is additive, so a player adds its own expected loss to any coalition.",
}, options{})

type options struct{}

func (options) Traits() sdk.MeasureTraits { return sdk.MeasureTraits{Claims: model.Linear} }

// Bind reduces each player to its mean, so that a coalition costs one addition.
func (options) Bind(book *sdk.Book) (sdk.Model, error) {
	weights := variation.NewWeights(book.Likelihoods(), false)
	deviations := make([]float64, book.Scenarios())
	means := lists.Map(book.Losses, func(losses []float64) []float64 {
		mean, _ := weights.Centre(deviations, losses)
		return []float64{mean}
	})

	return sdk.Model{
		Vectors:  means,
		Risk:     func(sum []float64) float64 { return sum[0] },
		Gradient: func([]float64, float64) ([]float64, []sdk.Warning) { return []float64{1}, nil },
	}, nil
}
