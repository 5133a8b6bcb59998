// Package maxloss is the measure max-loss.
package maxloss

import (
	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure max-loss.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "max-loss", Version: version.Number,
	Summary: "The largest loss of any scenario.",
}, options{})

type options struct{}

func (options) Traits() sdk.MeasureTraits { return sdk.MeasureTraits{Claims: model.Coherent} }

func (options) Bind(book *sdk.Book) (sdk.Model, error) {
	m := model.Tail(book, tail.Maximum())
	m.Risk = floats.Max
	m.Gradient = func(losses []float64, tie float64) ([]float64, []sdk.Warning) {
		return model.OnWorst(losses, book.Likelihoods(), tie)
	}
	return m, nil
}
