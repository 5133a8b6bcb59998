package backfill

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestWhatInADefinitionCounts(t *testing.T) {
	const recorded = `{"measures": [{"id": "es", "with": {"a": 1, "b": 0.5}}], "sinks": [{"id": "csv"}]}`
	for today, want := range map[string]bool{
		`{"measures": [{"id": "es", "with": {"b": 0.50, "a": 1}, "retries": 2}], "warnings": {"fail": "all"}}`: true,
		`{"measures": [{"id": "es", "with": {"a": 1, "b": 0.6}}]}`:                                             false,
		`{"measures": [{"id": "es", "with": {"a": 1, "b": 0.5}}], "scenarios": {"window": 5}}`:                 false,
	} {
		if computeAlike([]byte(recorded), []byte(today)) != want {
			t.Errorf("%s: want %v", today, want)
		}
	}
}

func TestARecordedUserNameIsNoChange(t *testing.T) {
	at := func(url string) []byte { return []byte(`{"measures": [{"id": "m", "with": {"url": "` + url + `"}}]}`) }

	recorded := at("pg://me:[redacted]@one")
	if !computeAlike(recorded, at("pg://[redacted]:[redacted]@one")) {
		t.Error("hiding the user name is a change")
	}
	if computeAlike(recorded, at("pg://[redacted]:[redacted]@two")) {
		t.Error("another host is no change")
	}
}

func TestWhichNumbersAreTheSame(t *testing.T) {
	resultOf := func(capital map[string]float64) *sdk.Result {
		return &sdk.Result{Allocations: []sdk.AllocationResult{{Measure: "es", Allocator: "beta", Capital: capital}}}
	}
	today := resultOf(map[string]float64{"=a": 1e6, "b": 0})

	for name, c := range map[string]struct {
		held map[string]float64
		want bool
	}{
		"rounding, and a file's apostrophe": {map[string]float64{"'=a": 1e6, "b": 1e-7}, true},
		"a cent":                            {map[string]float64{"=a": 1e6, "b": 0.01}, false},
		"another player":                    {map[string]float64{"=a": 1e6, "c": 0}, false},
		"one more player":                   {map[string]float64{"=a": 1e6, "b": 0, "c": 0}, false},
		"undefined":                         {nil, false},
	} {
		if sameNumbers(resultOf(c.held), today) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}

func TestAnApostropheInATrailIsPartOfTheName(t *testing.T) {
	resultOf := func(capital map[string]float64) *sdk.Result {
		return &sdk.Result{
			Measures:    []sdk.MeasureResult{{ID: "es", Total: 3}},
			Allocations: []sdk.AllocationResult{{Measure: "es", Allocator: "beta", Capital: capital}},
		}
	}

	held := resultOf(map[string]float64{"'a": 1, "a": 2})
	if !sameNumbers(held, held) {
		t.Error("a result differs from itself")
	}
	if sameNumbers(held, resultOf(map[string]float64{"'a": 2, "a": 1})) {
		t.Error("two players that swapped their capital pass for the same")
	}
}
