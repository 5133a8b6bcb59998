// Package expectile is the measure expectile.
package expectile

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure expectile.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "expectile", Version: version.Number,
	Summary: "The loss at which the expected excess and the expected shortage balance, at given odds.",
	Doc: "It is the e with level·E(L−e)⁺ = (1−level)·E(e−L)⁺, and is coherent. " +
		"For normal losses, the level 0.99855 gives about the VaR at 0.99.",
	Examples: []string{`{"level": 0.99}`},
}, options{})

type options struct {
	Level float64 `json:"level" required:"true" doc:"From 0.5, which gives the mean, to below 1."`
}

func (o options) Validate() error {
	switch {
	case o.Level == 1:
		return sdk.BadOption("level", "level must be below 1, such as 0.99; for the worst loss, use max-loss")
	case o.Level > 0 && o.Level < 0.5:
		return sdk.BadOption("level", "level must be at least 0.5; if %g is the tail's weight, write %.10g",
			o.Level, 1-o.Level)
	}
	return model.CheckLevel("level", o.Level, 0.5)
}

func (options) Traits() sdk.MeasureTraits { return sdk.MeasureTraits{Claims: model.Coherent} }

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	e := &expectile{level: o.Level, probabilities: book.Likelihoods()}
	e.copies.New = func() any { return new(make([]float64, len(e.probabilities))) }
	return sdk.Model{Risk: e.risk, Gradient: e.gradient}, nil
}

// expectile is the measure on one set of scenarios.
type expectile struct {
	level         float64
	probabilities []float64
	copies        sync.Pool // of the probabilities' length
}

// risk solves e = mean + k·E(L−e)⁺, with k = (2·level−1)/(1−level), by Newton's method from the mean. The equation is
// piecewise linear, so e rises to the exact root in a few steps, each on the losses that are still above it.
func (e *expectile) risk(losses []float64) float64 {
	buffer := e.copies.Get().(*[]float64)
	defer e.copies.Put(buffer)
	weights := *buffer
	copy(weights, e.probabilities)

	// Measuring from one of the losses keeps a sure loss exact.
	origin := losses[0]
	floats.AddConst(-origin, losses)
	mean := floats.Dot(weights, losses)
	loading := (2*e.level - 1) / (1 - e.level)

	root := mean
	for {
		kept := keepAbove(root, losses, weights)
		if kept == len(losses) {
			return origin + root
		}

		losses, weights = losses[:kept], weights[:kept]
		root = max(root, (mean+loading*floats.Dot(weights, losses))/(1+loading*floats.Sum(weights)))
	}
}

// keepAbove moves the losses above floor to the front, with their weights, and counts them.
func keepAbove(floor float64, losses, weights []float64) (kept int) {
	for s, loss := range losses {
		losses[kept] = loss
		weights[kept] = weights[s]
		if loss > floor {
			kept++
		}
	}
	return kept
}

// gradient weighs the scenarios above the expectile by level, those below by 1−level, and any on it by ½.
func (e *expectile) gradient(losses []float64, tie float64) ([]float64, []sdk.Warning) {
	root := e.risk(slices.Clone(losses))
	slopes := slices.Clone(e.probabilities)

	kinked := false
	for s, loss := range losses {
		switch {
		case math.Abs(loss-root) <= tie:
			slopes[s] *= 0.5
			kinked = e.level > 0.5
		case loss > root:
			slopes[s] *= e.level
		default:
			slopes[s] *= 1 - e.level
		}
	}

	model.Normalise(slopes)
	if kinked {
		return slopes, []sdk.Warning{sdk.Warnf("not-differentiable", "a scenario's loss equals the expectile, "+
			"so the measure has no gradient; the scenario takes the mean of its weights on the two sides")}
	}
	return slopes, nil
}
