// Package rangevar is the measure range-var.
package rangevar

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/model"
)

// Plugin is the measure range-var.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "range-var", Version: version.Number,
	Summary: "Range value at risk: the mean of the quantiles between two levels.",
	Doc: "Its contributions are steadier than those of var, and the losses beyond the range do not move it. " +
		"It is not subadditive, unless the range ends at 1, which makes it es.",
	Examples: []string{`{"from": 0.9, "to": 0.99}`, `{"from": 0.95, "to": 1}`},
}, options{})

type options struct {
	From float64 `json:"from" required:"true" doc:"The lower level, from 0 on, such as 0.95."`
	To   float64 `json:"to" required:"true" doc:"The upper level, at most 1, such as 0.99."`
}

func (o options) Validate() error {
	if err := model.CheckLevel("from", o.From, 0); err != nil {
		return err
	}
	if err := model.CheckLevel("to", o.To, 0); err != nil {
		return err
	}

	if o.From >= o.To {
		return sdk.BadOption("to", "to must be above from, and they are %g and %g; for one level, use var",
			o.To, o.From)
	}
	return nil
}

func (o options) Traits() sdk.MeasureTraits {
	switch {
	case o.To < 1:
		return sdk.MeasureTraits{Claims: []sdk.Property{sdk.Monotone, sdk.TranslationInvariant, sdk.Homogeneous}}
	case o.From == 0:
		return sdk.MeasureTraits{Claims: model.Linear} // the mean
	}
	return sdk.MeasureTraits{Claims: model.Coherent, Tail: sdk.TailMean, Confidence: o.From}
}

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	statistic := tail.Band(o.From, o.To, book.Scenarios(), book.Probabilities)

	m := model.Tail(book, statistic)
	m.Warnings = model.ThinWarnings(book, statistic, o.From)
	if o.To < 0.5 {
		m.Warnings = append(m.Warnings, sdk.Warnf("low-confidence",
			"the range is %g to %g; if those are tail probabilities, write from: %.10g and to: %.10g",
			o.From, o.To, 1-o.To, 1-o.From))
	}
	return m, nil
}
