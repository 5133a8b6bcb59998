package view

import (
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestMakeup(t *testing.T) {
	lastTwo := &sdk.OwnScenarios{ScenarioChoice: sdk.ScenarioChoice{Window: 2}, Count: 2}
	crisis := &sdk.OwnScenarios{Count: 253, First: "2008-01-02", Last: "2008-12-31", Unscaled: true}

	for want, measure := range map[string]sdk.MeasureResult{
		"":                           {},
		"m is 3.4 × svar + 3 × var.": {Sum: map[string]float64{"var": 3, "svar": 3.4}},
		"m is var − mean.":           {Sum: map[string]float64{"var": 1, "mean": -1}},
		"m is −a − 2 × b.":           {Sum: map[string]float64{"a": -1, "b": -2}},

		"m is es, and sees the last 2 scenarios.": {Sum: map[string]float64{"es": 1}, Scenarios: lastTwo},

		"m sees 253 scenarios from 2008-01-02 to 2008-12-31, unscaled.": {Scenarios: crisis},
	} {
		measure.ID = "m"
		if got := Makeup(measure); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheLossesShownAreThoseThatTheMeasureSaw(t *testing.T) {
	run := runOf(`{}`, &sdk.Book{
		Losses:   [][]float64{{1, 5, 2}, {2, -1, 7}},
		Unscaled: [][]float64{{10, 50, 20}, {20, -10, 70}},
		Labels:   []string{"2024-01-01", "2024-01-02", "2024-01-03"},
	})

	measure := &run.Result.Measures[0]
	measure.Scenarios = &sdk.OwnScenarios{ScenarioChoice: sdk.ScenarioChoice{To: "2024-01-02"}}
	if got := OfRun(run).Result.Measures[0].Losses.Firm; !slices.Equal(got, []float64{30, 40}) {
		t.Errorf("got %v, want 30 and 40", got)
	}

	measure.Sum = map[string]float64{"var": 3}
	if got := OfRun(run).Result.Measures[0].Losses; got != nil {
		t.Errorf("a sum has the losses %+v", got)
	}
}
