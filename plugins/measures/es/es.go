// Package es is the measure es.
package es

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure es.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "es", Version: version.Number,
	Summary: "Expected shortfall: the mean loss in the tail.",
	Examples: []string{
		`{"confidence": 0.95}`,
		`{"confidence": 0.95, "method": "tail-mean"}`,
		`{"confidence": 0.95, "method": "normal"}`,
		`{"confidence": 0.95, "method": "cornish-fisher"}`,
	},
}, options{Method: "historical", Quantile: "lower"})

type options struct {
	Confidence float64 `json:"confidence" required:"true" doc:"The level, between 0 and 1, such as 0.975."`
	Method     string  `json:"method" enum:"historical,tail-mean,normal,cornish-fisher" doc:"historical counts the boundary scenario in part, and is coherent. tail-mean averages the losses that reach VaR. normal is mean + sd·φ(z)/(1−confidence). cornish-fisher corrects that for skewness and kurtosis."`
	Quantile   string  `json:"quantile" enum:"lower,upper,linear,hazen" doc:"The convention of the VaR that tail-mean starts from."`
}

func (o options) Validate() error { return model.CheckConfidence(o.Confidence) }

func (o options) Traits() sdk.MeasureTraits {
	claims := map[string][]sdk.Property{
		"historical":     model.Coherent,
		"tail-mean":      {sdk.TranslationInvariant, sdk.Homogeneous},
		"normal":         {sdk.TranslationInvariant, sdk.Homogeneous, sdk.Convex, sdk.Subadditive},
		"cornish-fisher": {sdk.TranslationInvariant, sdk.Homogeneous},
	}
	return sdk.MeasureTraits{Claims: claims[o.Method], Tail: sdk.TailMean, Confidence: o.Confidence}
}

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	switch o.Method {
	case "cornish-fisher":
		return model.CornishFisher(book, sdk.TailMean, o.Confidence)
	case "normal":
		// Beyond its quantile z, a standard normal has the mean φ(z)/(1−confidence).
		z := distuv.UnitNormal.Quantile(o.Confidence)
		m, err := model.Moments(book, 1, distuv.UnitNormal.Prob(z)/(1-o.Confidence))
		m.Warnings = model.ConfidenceWarnings(o.Confidence)
		return m, err
	}

	statistic, err := o.statistic(book)
	if err != nil {
		return sdk.Model{}, err
	}

	m := model.Tail(book, statistic)
	m.Warnings = model.TailWarnings(book, statistic, o.Confidence)
	return m, nil
}

func (o options) statistic(book *sdk.Book) (*tail.Statistic, error) {
	if o.Method != "tail-mean" {
		return tail.Shortfall(o.Confidence, book.Scenarios(), book.Probabilities), nil
	}

	quantile, err := model.Quantile(book, o.Quantile, o.Confidence)
	if err != nil {
		return nil, err
	}

	// A scenario counts wholly or not at all, so one that misses VaR by rounding alone must count.
	tie := 0.0
	for _, losses := range book.Losses {
		tie += variation.Tie(losses, len(book.Losses))
	}
	return quantile.MeanBeyond(tie), nil
}
