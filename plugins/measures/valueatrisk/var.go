// Package valueatrisk is the measure var.
package valueatrisk

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure var.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "var", Version: version.Number,
	Summary: "Value at risk: a quantile of the loss.",
	Doc:     "Historical VaR is not subadditive, so its core may be empty.",
	Examples: []string{
		`{"confidence": 0.95}`,
		`{"confidence": 0.95, "quantile": "linear"}`,
		`{"confidence": 0.95, "method": "normal"}`,
		`{"confidence": 0.95, "quantile": "harrell-davis"}`,
		`{"confidence": 0.95, "method": "cornish-fisher"}`,
	},
}, options{Method: "historical", Quantile: "lower"})

type options struct {
	Confidence float64 `json:"confidence" required:"true" doc:"The level, between 0 and 1, such as 0.99."`
	Method     string  `json:"method" enum:"historical,normal,cornish-fisher" doc:"normal is mean + z·sd. cornish-fisher corrects z for skewness and kurtosis."`
	Quantile   string  `json:"quantile" enum:"lower,upper,linear,hazen,harrell-davis" doc:"lower is the smallest loss l with P(L ≤ l) ≥ confidence, and upper the same with >. linear interpolates as Excel, NumPy and R do, and hazen as MATLAB does. harrell-davis is a weighted mean of the ranks around the quantile, whose contributions are steady. The last three need equally likely scenarios."`
}

func (o options) Validate() error {
	if o.Method != "historical" && o.Quantile == "harrell-davis" {
		return sdk.BadOption("quantile",
			"harrell-davis is a historical quantile; remove it, or the method %s", o.Method)
	}
	return model.CheckConfidence(o.Confidence)
}

func (o options) Traits() sdk.MeasureTraits {
	claims := []sdk.Property{sdk.TranslationInvariant, sdk.Homogeneous}
	if o.Method == "historical" {
		claims = append(claims, sdk.Monotone)
	} else if o.Method == "normal" && o.Confidence >= 0.5 { // z is not negative, so the deviation adds to the mean
		claims = append(claims, sdk.Convex, sdk.Subadditive)
	}
	return sdk.MeasureTraits{Claims: claims, Tail: sdk.Quantile, Confidence: o.Confidence}
}

var singleScenario = sdk.Warnf("single-scenario", "the gradient of historical VaR rests on one or two scenarios, "+
	"so these shares can jump from day to day; es is steadier, and so is var with quantile: harrell-davis")

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	switch o.Method {
	case "cornish-fisher":
		return model.CornishFisher(book, sdk.Quantile, o.Confidence)
	case "normal":
		m, err := model.Moments(book, 1, distuv.UnitNormal.Quantile(o.Confidence))
		m.Warnings = model.ConfidenceWarnings(o.Confidence)
		return m, err
	}

	statistic, err := model.Quantile(book, o.Quantile, o.Confidence)
	if err != nil {
		return sdk.Model{}, err
	}

	onGradient := []sdk.Warning{singleScenario}
	if o.Quantile == "harrell-davis" {
		onGradient = nil
	}

	m := model.Tail(book, statistic, onGradient...)
	m.Warnings = model.TailWarnings(book, statistic, o.Confidence)
	return m, nil
}
