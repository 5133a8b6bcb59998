// Package evar is the measure evar.
package evar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure evar.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "evar", Version: version.Number,
	Summary: "Entropic value at risk: Chernoff's bound on the quantile.",
	Doc: "It is the least over t > 0 of t·ln(E[exp(L/t)]/(1−confidence)). " +
		"It is coherent, lies between es and the worst loss, and is smooth below the worst loss.",
	Examples: []string{`{"confidence": 0.95}`},
}, options{})

type options struct {
	Confidence float64 `json:"confidence" required:"true" doc:"The level, between 0 and 1, such as 0.95."`
}

func (o options) Validate() error { return model.CheckConfidence(o.Confidence) }

func (options) Traits() sdk.MeasureTraits { return sdk.MeasureTraits{Claims: model.Coherent} }

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	probabilities := book.Likelihoods()
	b := &bound{
		tail:          1 - o.Confidence,
		entropy:       -math.Log1p(-o.Confidence),
		probabilities: probabilities,
		logs:          lists.Map(probabilities, logOf),
	}

	shortfall := tail.Shortfall(o.Confidence, book.Scenarios(), book.Probabilities)
	warnings := model.TailWarnings(book, shortfall, o.Confidence)
	return sdk.Model{Risk: b.risk, Gradient: b.gradient, Warnings: warnings}, nil
}

// logOf takes the exponent apart first, because math.Log is wrong for denormal numbers on some processors.
func logOf(probability float64) float64 {
	fraction, exponent := math.Frexp(probability)
	return math.Log(fraction) + float64(exponent)*math.Ln2
}

// bound is the measure on one set of scenarios (Ahmadi-Javid, 2012). It equals the largest mean loss under
// any probabilities within a relative entropy of the given ones, and those are an exponential tilt of them.
type bound struct {
	tail          float64
	entropy       float64 // −ln tail
	probabilities []float64
	logs          []float64 // of the probabilities
}

func (b *bound) risk(losses []float64) float64 {
	worst := floats.Max(losses)
	if b.fillsTail(losses, worst) {
		return worst
	}

	width := standardise(losses, worst)
	value, _ := b.solve(losses)
	return worst + width*value
}

// gradient returns the tilted probabilities. Where the measure is the worst loss, they are all on that.
func (b *bound) gradient(losses []float64, tie float64) ([]float64, []sdk.Warning) {
	worst := floats.Max(losses)
	if b.fillsTail(losses, worst-tie) {
		return model.OnWorst(losses, b.probabilities, tie)
	}

	standardise(losses, worst)
	_, aversion := b.solve(losses)
	return model.Tilt(aversion, losses, b.probabilities, 0), nil
}

// fillsTail reports whether the losses that reach floor have the tail's probability, up to rounding.
func (b *bound) fillsTail(losses []float64, floor float64) bool {
	probability := 0.0
	for s, loss := range losses {
		if loss >= floor {
			probability += b.probabilities[s]
		}
	}
	return probability >= b.tail*(1-1e-12)
}

// standardise moves losses that are not all equal into the range from −1 to 0, and returns the width that they had.
func standardise(losses []float64, worst float64) (width float64) {
	width = worst - floats.Min(losses)
	for s, loss := range losses {
		losses[s] = (loss - worst) / width
	}
	return width
}
