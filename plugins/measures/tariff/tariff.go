// Package tariff is the measure tariff.
package tariff

import (
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
)

// Plugin is the measure tariff.
var Plugin = sdk.NewBookMeasure(sdk.Info{
	Name: "tariff", Version: version.Number,
	Summary:  "A charge on the sum x of the players' amounts, such as a tax on emissions.",
	Examples: []string{`{"function": "linear", "a": 2}`, `{"function": "tiered", "a": 1, "b": 4, "threshold": 6}`},
}, options{})

type options struct {
	Function  string   `json:"function" required:"true" enum:"linear,exponential,tiered,cap" doc:"linear is ax. exponential is e^(ax)−1. tiered is ax up to threshold, then slope b. cap is a/(b−x) − a/b, for x below b."`
	A         float64  `json:"a" required:"true" doc:"The first parameter."`
	B         *float64 `json:"b" doc:"The second parameter, for tiered and cap."`
	Threshold *float64 `json:"threshold" min:"0" doc:"Where tiered changes its slope."`
}

func (o options) Validate() error {
	if err := o.checkGiven("b", o.B, o.Function == "tiered" || o.Function == "cap"); err != nil {
		return err
	}
	if o.Function == "cap" && *o.B <= 0 {
		return sdk.BadOption("b", "the cap b must be positive, not %g", *o.B)
	}
	return o.checkGiven("threshold", o.Threshold, o.Function == "tiered")
}

// checkGiven wants an option exactly where the function needs it.
func (o options) checkGiven(name string, given *float64, needed bool) error {
	switch {
	case needed && given == nil:
		return sdk.BadOption("function", "the %s tariff needs the option %s", o.Function, name)
	case !needed && given != nil:
		return sdk.BadOption(name, "the %s tariff has no use for %s; remove it", o.Function, name)
	}
	return nil
}

func (o options) Traits() sdk.MeasureTraits {
	traits := sdk.MeasureTraits{Book: sdk.AmountsBook}
	if o.Function == "linear" {
		traits.Claims = []sdk.Property{sdk.Homogeneous, sdk.Subadditive, sdk.Additive}
	}
	if o.convex() {
		traits.Claims = append(traits.Claims, sdk.Convex)
	}
	return traits
}

func (o options) convex() bool {
	switch o.Function {
	case "tiered":
		return *o.B >= o.A
	case "cap":
		return o.A >= 0
	default:
		return true
	}
}

// charge returns the tariff on x, and its derivative there.
func (o options) charge(x float64) (cost, slope float64) {
	switch {
	case o.Function == "exponential":
		return math.Expm1(o.A * x), o.A * math.Exp(o.A*x)
	case o.Function == "cap":
		// a/(b−x) − a/b as one fraction, which keeps the precision of a small x.
		room := *o.B - x
		return o.A * x / (*o.B * room), o.A / (room * room)
	case o.Function == "tiered" && x > *o.Threshold:
		threshold := *o.Threshold
		return o.A*threshold + *o.B*(x-threshold), *o.B
	}
	return o.A * x, o.A
}

func (o options) Bind(book *sdk.Book) (sdk.Model, error) {
	if err := o.checkRange(book.Amounts); err != nil {
		return sdk.Model{}, err
	}

	vectors := lists.Map(book.Amounts, func(amount float64) []float64 { return []float64{amount} })
	return sdk.Model{Vectors: vectors, Risk: o.risk, Gradient: o.gradient}, nil
}

// checkRange makes sure of a finite charge on the least and the greatest sum that a coalition can have.
func (o options) checkRange(amounts []float64) error {
	var least, most float64
	for _, amount := range amounts {
		least += min(amount, 0)
		most += max(amount, 0)
	}

	// Amounts that miss the cap by rounding alone have reached it.
	if o.Function == "cap" && most >= *o.B*(1-1e-12) {
		return sdk.BadOption("b",
			"the amounts reach %g together, and the cap b is %g; there is no finite charge from the cap on", most, *o.B)
	}

	for _, x := range []float64{least, most} {
		if cost, _ := o.charge(x); !(math.Abs(cost) <= limits.Magnitude) {
			return sdk.BadOption("a",
				"the charge on %g is past the limit of %g; use a smaller a, or a larger unit for the amounts",
				x, limits.Magnitude)
		}
	}
	return nil
}

func (o options) risk(sum []float64) float64 {
	cost, _ := o.charge(sum[0])
	return cost
}

func (o options) gradient(sum []float64, tie float64) ([]float64, []sdk.Warning) {
	if o.Function == "tiered" && o.A != *o.B && math.Abs(sum[0]-*o.Threshold) <= tie {
		return []float64{(o.A + *o.B) / 2}, []sdk.Warning{sdk.Warnf("not-differentiable",
			"the amounts sum to the threshold, where the mean of the two slopes was taken")}
	}

	_, slope := o.charge(sum[0])
	return []float64{slope}, nil
}
