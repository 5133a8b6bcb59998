package view

import (
	"reflect"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// twoDesks has the stand-alone costs 30,000 and 20,000, and a total of 40,000.
func twoDesks(allocations ...sdk.AllocationResult) *sdk.Result {
	return &sdk.Result{
		Players: []string{"rates", "fx"},
		Measures: []sdk.MeasureResult{
			{ID: "es", Plugin: "es", Total: 40_000, Standalone: map[string]float64{"rates": 30_000, "fx": 20_000}},
		},
		Allocations: allocations,
	}
}

func allocated(rule string, rates, fx float64) sdk.AllocationResult {
	capital := map[string]float64{"rates": rates, "fx": fx}
	return sdk.AllocationResult{Measure: "es", Allocator: rule, Status: sdk.StatusOK, Capital: capital}
}

func undefined(rule string) sdk.AllocationResult {
	return sdk.AllocationResult{Measure: "es", Allocator: rule, Status: sdk.StatusUndefined, Reason: "no variance"}
}

func firstMeasure(result *sdk.Result) Measure { return OfResult(result, warnings.Policy{}).Measures[0] }

func TestBasis(t *testing.T) {
	period := &sdk.Period{First: "2024-01-02", Last: "2024-01-04"}
	for want, result := range map[string]sdk.Result{
		"":             {},
		", 1 scenario": {ScenarioCount: 1},
		", in EUR":     {Currency: new("EUR")},
		", 3 scenarios from 2024-01-02 to 2024-01-04": {ScenarioCount: 3, Period: period},
	} {
		result.AsOf = "2024-01-05"
		result.Players = []string{"a", "b"}
		if got := Basis(&result); got != "as of 2024-01-05, 2 players"+want {
			t.Errorf("got %q, want the ending %q", got, want)
		}
	}
}

func TestBreach(t *testing.T) {
	for want, breach := range map[string]sdk.Breach{
		"es: the total is 12,500, over its limit of 100": {Measure: "es", Value: 12_500, Max: 100},
		"es: the stand-alone risk of fx is 12,500, over its limit of 100": {
			Measure: "es", Player: new("fx"), Value: 12_500, Max: 100,
		},
		"var: fx under beta is -1.000, over its limit of -200.000": {
			Measure: "var", Allocator: new("beta"), Player: new("fx"), Value: -1, Max: -200,
		},
	} {
		if got := Breach(breach); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWarningsKeepTheirOrderAndGetTheirWeight(t *testing.T) {
	rule := allocated("beta", 1, 2)
	rule.Warnings = []sdk.Warning{{Code: "ill-conditioned", Message: "c"}}
	result := twoDesks(rule)
	result.Warnings = []sdk.Warning{{Code: "total-row", Message: "a", Step: "csv"}, {Code: "thin-tail", Message: "b"}}

	shown := OfResult(result, warnings.Policy{Allow: []string{"thin-tail"}})
	want := []Warning{{"total-row (csv): a", false}, {"thin-tail: b", false}, {"ill-conditioned (es, beta): c", true}}
	if !reflect.DeepEqual(shown.Warnings, want) {
		t.Fatalf("got %v, want %v", shown.Warnings, want)
	}

	doubts, notes := shown.WarningsByWeight()
	if !slices.Equal(doubts, []string{want[2].Text}) || !slices.Equal(notes, []string{want[0].Text, want[1].Text}) {
		t.Errorf("got the doubts %q and the notes %q", doubts, notes)
	}
}
