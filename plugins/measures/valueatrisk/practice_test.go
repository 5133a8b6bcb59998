package valueatrisk

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

// The figures are from SciPy's hdquantiles, and its central differences.
func TestHarrellDavis(t *testing.T) {
	o := options{Confidence: 0.75, Method: "historical", Quantile: "harrell-davis"}
	book := measuretest.Four()
	measuretest.Check(t, o, book, measuretest.Want{
		Costs:    []float64{2.9140766647, 3.6845388377, 4.4403479562},
		Gradient: []float64{1.01916183, 3.42118613},
	}, 1e-8)

	book.Probabilities = []float64{0.1, 0.2, 0.3, 0.4}
	_, err := o.Bind(book)
	measuretest.Refused(t, err, "quantile", "harrell-davis needs equally likely scenarios")

	o.Method = "normal"
	measuretest.Refused(t, o.Validate(), "quantile", "historical quantile")
}

func TestHarrellDavisPoolsTiedScenarios(t *testing.T) {
	// For the median of three the beta distribution is 3x² − 2x³, so the ranks weigh 7, 13 and 7 in 27.
	o := options{Confidence: 0.5, Method: "historical", Quantile: "harrell-davis"}
	measuretest.Check(t, o, measuretest.Book([]float64{27, 0, 0}, []float64{0, 27, 0}, nil), measuretest.Want{
		Costs:    []float64{7, 7, 20},
		Gradient: []float64{10, 10},
		Warnings: []string{"not-differentiable"},
	}, 1e-14)
}

func TestEveryMethodIsAQuantile(t *testing.T) {
	for _, method := range []string{"historical", "normal", "cornish-fisher"} {
		traits := options{Confidence: 0.99, Method: method}.Traits()
		if traits.Tail != sdk.Quantile || traits.Confidence != 0.99 {
			t.Errorf("%s has the traits %+v", method, traits)
		}
	}
}
