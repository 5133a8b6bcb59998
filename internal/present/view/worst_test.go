package view

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

func TestWorstScenarios(t *testing.T) {
	for want, book := range map[string]sdk.Book{
		"[]":        {},
		"[2 4 1 3]": {Losses: [][]float64{{1, 5, -2, 5}}},
		"[calm gale]": {
			Losses:        [][]float64{{1, 9, 2}},
			Labels:        []string{"gale", "never", "calm"},
			Probabilities: []float64{0.5, 0, 0.5},
		},
		"[12 1 11 2 10 3 9 4 8 5]": {Losses: [][]float64{{11, 9, 7, 5, 3, 1, 2, 4, 6, 8, 10, 12}}},
	} {
		book.Players = []string{"a"}
		labels := lists.Map(WorstScenarios(&book), func(s Scenario) string { return s.Label })
		if got := fmt.Sprint(labels); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAScenarioNamesThoseWhoLostWhereTheFirmDivides(t *testing.T) {
	book := &sdk.Book{
		Players: []string{"a", "b", "c", "d"},
		Groups:  []sdk.Group{{Name: "front", Players: []int{0, 1}}},
		Losses:  [][]float64{{3000}, {4000}, {5000}, {-1000}},
	}
	measure := sdk.MeasureResult{GroupStandalone: map[string]float64{"front": 0}}
	result := &sdk.Result{Players: book.Players, Tree: treenames.Parents(book), Measures: []sdk.MeasureResult{measure}}

	row := newWorst(result, book).Scenarios[0]
	want := []LoserRow{{"front", "7,000"}, {"c", "5,000"}}
	if row.Loss.Text != "11,000" || !reflect.DeepEqual(row.Losers, want) {
		t.Errorf("got %+v", row)
	}
}
