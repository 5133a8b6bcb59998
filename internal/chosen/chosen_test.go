package chosen

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestWhatAChoiceOfScenariosSees(t *testing.T) {
	whole := &sdk.Book{
		Losses:        [][]float64{{1, 2, 3, 4}},
		Unscaled:      [][]float64{{10, 20, 30, 40}},
		Probabilities: []float64{0, 0.125, 0.375, 0.5},
		Labels:        []string{"2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04"},
	}

	for choice, want := range map[sdk.ScenarioChoice]string{
		{}:                                     "[[1 2 3 4]] [0 0.125 0.375 0.5]",
		{Window: 1}:                            "[[4]] [1] [2024-01-04]",
		{Window: 4}:                            "[[1 2 3 4]]",
		{From: "2024-01-02", To: "2024-01-03"}: "[[20 30]] [0.25 0.75] [2024-01-02 2024-01-03]",
		{From: "2024-01-04"}:                   "[[40]] [1]",
		{To: "2024-01-02"}:                     "[[10 20]] [0 1]",
		{Window: 5}:                            "its window is 5 scenarios, but the pipeline has only 4",
		{From: "2024-01-05"}:                   "no scenario is dated in its period",
		{To: "2024-01-01"}:                     "every scenario that it sees has probability 0",
	} {
		seen, err := Book(choice, whole)
		got := fmt.Sprint(err)
		if err == nil && seen.Unscaled == nil {
			got = fmt.Sprint(seen.Losses, seen.Probabilities, seen.Labels)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%+v sees %s, want %s", choice, got, want)
		}
	}

	if whole.Probabilities[1] != 0.125 || whole.Unscaled == nil {
		t.Errorf("the whole book has become %+v", whole)
	}
}

func TestAPeriodGoesByLabelsInAnyOrder(t *testing.T) {
	drawn := &sdk.Book{Losses: [][]float64{{1, 2, 1}}, Labels: []string{"2024-01-03", "2024-01-01", "2024-01-03"}}
	period := sdk.ScenarioChoice{From: "2024-01-02"}

	seen, err := Book(period, drawn)
	if err != nil || fmt.Sprint(seen.Losses) != "[[1 1]]" || seen.Probabilities != nil {
		t.Errorf("got %+v (%v)", seen, err)
	}

	drawn.Labels = nil
	if _, err := Book(period, drawn); err == nil {
		t.Error("scenarios without labels have a period")
	}
}
