package mean

import (
	"testing"

	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

func TestMean(t *testing.T) {
	book := measuretest.Four()
	measuretest.Check(t, options{}, book, measuretest.Want{Costs: []float64{1, 2, 3}, Gradient: []float64{1, 2}}, 1e-15)

	book.Probabilities = []float64{0.1, 0.2, 0.3, 0.4}
	want := measuretest.Want{Costs: []float64{0.2, 2.3, 2.5}, Gradient: []float64{0.2, 2.3}}
	measuretest.Check(t, options{}, book, want, 1e-15)
}
