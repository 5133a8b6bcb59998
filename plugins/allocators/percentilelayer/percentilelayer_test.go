package percentilelayer

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/allocators/internal/ruletest"
)

// totalling is the table of two players who cost this much together, which is all that the rule reads of it.
func totalling(total float64) []float64 { return []float64{0, 1, 1, total} }

func scenarios(a, b []float64, probabilities ...float64) *sdk.Scenarios {
	return &sdk.Scenarios{Losses: [][]float64{a, b}, Probabilities: probabilities}
}

// Bodoff's first thought experiment: wind costs 99 one year in 5, and an earthquake 100 one year in 20.
// The layer up to 99 is reached with probability 24%, and the last unit with 5%. He has 80.5% for wind.
func TestBodoffsWindAndEarthquake(t *testing.T) {
	const wind = 99*(19+99.0/199)/24 + (99.0/199)/5
	perils := scenarios([]float64{0, 99, 0, 99}, []float64{0, 0, 100, 100}, 0.76, 0.19, 0.04, 0.01)
	c := ruletest.Case{Table: totalling(100), Scenarios: perils, Want: []float64{wind, 100 - wind}}
	ruletest.Check(t, options{}, c, 1e-14)
}

func TestPercentileLayer(t *testing.T) {
	apart := scenarios([]float64{4, 0, -9}, []float64{0, 2, 1}, 0.25, 0.25, 0.5)

	for name, c := range map[string]ruletest.Case{
		"up to the worst":  {Table: totalling(4), Scenarios: apart, Want: []float64{3, 1}},
		"and its rounding": {Table: totalling(4 + 1e-15), Scenarios: apart, Want: []float64{3, 1}},
		"the first layer":  {Table: totalling(1), Scenarios: apart, Want: []float64{0.5, 0.5}},
		"no capital":       {Table: totalling(0), Scenarios: apart, Want: []float64{0, 0}},
		"above the worst":  {Table: totalling(4.001), Scenarios: apart, Error: "above the worst loss (4)"},
		"negative":         {Table: totalling(-0.001), Scenarios: apart, Error: "negative"},
		"no scenarios":     {Table: totalling(1), Error: "upgrade the runner"},
		"one player":       {Table: ruletest.Alone, Scenarios: &sdk.Scenarios{}, Want: []float64{7}},
		"a hedge is paid": {
			Table:     totalling(2),
			Scenarios: scenarios([]float64{6, 0}, []float64{-2, 0}, 0.5, 0.5),
			Want:      []float64{3, -1},
		},
		"ties share by probability": {
			Table:     totalling(4),
			Scenarios: scenarios([]float64{4, 0}, []float64{0, 4}, 0.25, 0.75),
			Want:      []float64{1, 3},
		},
		"rounding is no loss": {
			Table:     totalling(1),
			Scenarios: scenarios([]float64{1, 0.30000000000000004}, []float64{0, -0.3}, 0.5, 0.5),
			Want:      []float64{1, 0},
		},
		"the worst is all but impossible": {
			Table:     totalling(9),
			Scenarios: scenarios([]float64{10, 0}, []float64{0, 2}, 1e-310, 1),
			Want:      []float64{7, 2},
		},
	} {
		t.Run(name, func(t *testing.T) { ruletest.Check(t, options{}, c, 1e-14) })
	}
}
