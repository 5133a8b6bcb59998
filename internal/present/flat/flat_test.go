package flat

import (
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestResultReversesRows(t *testing.T) {
	want := &sdk.Result{
		RunID: "r1", Pipeline: "daily", AsOf: "2024-01-02", Currency: new("JPY"),
		Allocations: []sdk.AllocationResult{
			{Measure: "es", Allocator: "owen", Status: "ok", Capital: map[string]float64{"a": 0, "b": -1.5}},
			{Measure: "var", Allocator: "owen", Status: "undefined", Capital: map[string]float64{}},
		},
	}
	whole := *want
	whole.Players = []string{"a", "b"}

	rows := Rows(&sdk.Run{Result: &whole, Book: &sdk.Book{Players: whole.Players, Currency: "JPY"}})
	if got := Result(rows); len(rows) != 4 || !reflect.DeepEqual(got, want) {
		t.Errorf("%d rows give %+v", len(rows), got)
	}
}

func TestOnlyFiniteCapitalIsReadBack(t *testing.T) {
	var lines [][]string
	for _, capital := range []string{"1e-3", "", "NaN", "-Inf", "much"} {
		lines = append(lines, []string{"r1", "daily", "2024-01-02", "es", "owen", "of " + capital, capital, "ok", ""})
	}

	got := Result(Parse(lines)).Allocations[0].Capital
	if !reflect.DeepEqual(got, map[string]float64{"of 1e-3": 1e-3}) {
		t.Errorf("got %v", got)
	}
	if got := Parse(append(lines, []string{"r1"})); got != nil {
		t.Errorf("a short line gives %v", got)
	}
}
