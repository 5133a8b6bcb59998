package view

import (
	"fmt"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

func TestLimitUsesPutBreachesAndTheMostUsedFirst(t *testing.T) {
	const definition = `{"limits": [{"measure": "es", "max": 100}, {"measure": "es", "allocator": "owen", "max": 5},
		{"measure": "es", "player": "a", "standalone": true, "max": 8}]}`
	result := &sdk.Result{
		Players:  []string{"a", "b"},
		Measures: []sdk.MeasureResult{{ID: "es", Total: 10, Standalone: map[string]float64{"a": 8, "b": 9}}},
		Allocations: []sdk.AllocationResult{
			{Measure: "es", Allocator: "owen", Capital: map[string]float64{"a": 4, "b": 6}},
		},
		Breaches: []sdk.Breach{{Measure: "es", Allocator: new("owen"), Player: new("b"), Value: 6, Max: 5}},
	}

	got := lists.Map(LimitUses(&sdk.Run{Definition: []byte(definition), Result: result}), func(u LimitUse) string {
		return fmt.Sprintf("%s, %s: %g of %g %v", u.Of, u.Figure, u.Value, u.Max, u.Breached)
	})
	want := []string{
		"b, capital under owen: 6 of 5 true",
		"a, stand-alone: 8 of 8 false",
		"a, capital under owen: 4 of 5 false",
		"The firm, total: 10 of 100 false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
