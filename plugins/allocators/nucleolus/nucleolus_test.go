package nucleolus

import (
	"testing"

	"github.com/riskpipe/riskpipe/plugins/allocators/internal/ruletest"
)

func TestNucleolus(t *testing.T) {
	for name, c := range map[string]struct {
		options options
		game    ruletest.Case
	}{
		"the airport": {
			options: options{},
			game:    ruletest.Case{Table: ruletest.Airport, Want: []float64{3, 4.5, 16.5}},
		},
		"Smilgins": {
			options: options{},
			game:    ruletest.Case{Table: ruletest.Smilgins, Want: []float64{7.25, 9.25, 7.25, 8.25}},
		},
		"per capita, the airport's pairs count half": {
			options: options{PerCapita: true},
			game:    ruletest.Case{Table: ruletest.Airport, Want: []float64{4, 4, 16}},
		},
		"one player": {
			options: options{},
			game:    ruletest.Case{Table: ruletest.Alone, Want: []float64{7}},
		},
		"the third pays for spoiling a pair": {
			options: options{},
			game:    ruletest.Case{Table: []float64{0, 0, 0, -10, 0, 0, 0, -2}, Want: []float64{-3, -3, 4}},
		},
		"unless it may walk away": {
			options: options{IndividuallyRational: true},
			game:    ruletest.Case{Table: []float64{0, 0, 0, -10, 0, 0, 0, -2}, Want: []float64{-1, -1, 0}},
		},
		"all would walk away": {
			options: options{IndividuallyRational: true},
			game:    ruletest.Case{Table: []float64{0, 1, 1, 3}, Error: "no allocation is individually rational"},
		},
	} {
		t.Run(name, func(t *testing.T) { ruletest.Check(t, c.options, c.game, 1e-12) })
	}
}
