package rangevar

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

func TestRangeValueAtRisk(t *testing.T) {
	for name, c := range map[string]struct {
		options       options
		probabilities []float64
		want          measuretest.Want
	}{
		"the middle two": {
			options: options{From: 0.25, To: 0.75},
			want:    measuretest.Want{Costs: []float64{1, 2, 3.5}, Gradient: []float64{3, 0.5}},
		},
		"two fifths of the worst": {
			options: options{From: 0.6, To: 0.85},
			want:    measuretest.Want{Costs: []float64{2.8, 3.2, 4.4}, Gradient: []float64{1.2, 3.2}},
		},
		"everything is the mean": {
			options: options{From: 0, To: 1},
			want:    measuretest.Want{Costs: []float64{1, 2, 3}, Gradient: []float64{1, 2}},
		},
		"probabilities": {
			options:       options{From: 0.7, To: 0.9},
			probabilities: []float64{0.1, 0.2, 0.3, 0.4},
			want:          measuretest.Want{Costs: []float64{2, 3.5, 4.5}, Gradient: []float64{1, 3.5}},
		},
		"inside the worst": {
			options: options{From: 0.9, To: 0.95},
			want: measuretest.Want{
				Costs:    []float64{4, 5, 5},
				Gradient: []float64{0, 5},
				Warnings: []string{"thin-tail"},
			},
		},
		"tail probabilities": {
			options: options{From: 0.01, To: 0.05},
			want: measuretest.Want{
				Costs:    []float64{-2, -1, 0},
				Gradient: []float64{-2, 2},
				Warnings: []string{"low-confidence"},
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			book := measuretest.Four()
			book.Probabilities = c.probabilities
			measuretest.Check(t, c.options, book, c.want, 1e-14)
		})
	}
}

func TestOnlyARangeToTheEndIsATailMean(t *testing.T) {
	for given, want := range map[options]sdk.TailKind{{0.9, 1}: sdk.TailMean, {0.9, 0.99}: "", {0, 1}: ""} {
		if got := given.Traits().Tail; got != want {
			t.Errorf("%v claims the tail %q, want %q", given, got, want)
		}
	}
}

func TestBadLevelsAreRefused(t *testing.T) {
	measuretest.Refused(t, options{From: 95, To: 99}.Validate(), "from", "write 0.95")
	measuretest.Refused(t, options{From: 0.95, To: 99}.Validate(), "to", "write 0.99")
	measuretest.Refused(t, options{From: -0.1, To: 0.9}.Validate(), "from", "not -0.1")
	measuretest.Refused(t, options{From: 0.99, To: 0.99}.Validate(), "to", "must be above from")
}
