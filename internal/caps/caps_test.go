package caps

import (
	"fmt"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

func TestBreaches(t *testing.T) {
	type shares = map[string]float64
	result := &sdk.Result{
		Players: []string{"a", "b"},
		Measures: []sdk.MeasureResult{
			{ID: "es", Total: 10, Standalone: shares{"a": 8, "b": 5}, GroupStandalone: shares{"g": 11, "b": 12}},
			{ID: "var", Total: -2},
		},
		Allocations: []sdk.AllocationResult{
			{Measure: "es", Allocator: "x", Capital: shares{"a": 7, "b": 3}, Groups: shares{"g": 10, "b": 99}},
			{Measure: "es", Allocator: "y", Capital: shares{"a": 4, "b": 6}},
			{Measure: "es", Allocator: "undefined"},
			{Measure: "var", Allocator: "x", Capital: shares{"a": 50, "b": -52}},
		},
	}

	for name, c := range map[string]struct {
		limit Limit
		want  []string
	}{
		"a total":               {Limit{Measure: "es", Max: 9}, []string{"es 10>9"}},
		"met exactly":           {Limit{Measure: "es", Max: 10}, nil},
		"met but for rounding":  {Limit{Measure: "es", Max: 10 - 1e-13}, nil},
		"missed by a billionth": {Limit{Measure: "es", Max: 9.99999999}, []string{"es 10>9.99999999"}},
		"a negative limit":      {Limit{Measure: "var", Max: -3}, []string{"var -2>-3"}},
		"a negative one met":    {Limit{Measure: "var", Max: -2}, nil},
		"each player of a rule": {Limit{Measure: "es", Allocator: "y"}, []string{"es 4>0 y a", "es 6>0 y b"}},
		"a player by any rule":  {Limit{Measure: "es", Player: "a"}, []string{"es 7>0 x a", "es 4>0 y a"}},
		"a group":               {Limit{Measure: "es", Player: "g", Max: -1}, []string{"es 10>-1 x g"}},
		"a player's namesake":   {Limit{Measure: "es", Player: "b (group)"}, []string{"es 99>0 x b (group)"}},
		"and while none has it": {Limit{Measure: "es", Player: "g (group)"}, []string{"es 10>0 x g (group)"}},
		"a group alone":         {Limit{Measure: "es", Player: "g", Standalone: true}, []string{"es 11>0 g"}},
		"a player alone":        {Limit{Measure: "es", Player: "b", Standalone: true}, []string{"es 5>0 b"}},
		"each player alone":     {Limit{Measure: "es", Standalone: true, Max: 6}, []string{"es 8>6 a"}},
		"a player before a group of its name": {
			Limit{Measure: "es", Allocator: "x", Player: "b", Max: 5}, nil},
	} {
		got := lists.Map(Breaches([]Limit{c.limit}, result), func(b sdk.Breach) string {
			text := fmt.Sprintf("%s %v>%v", b.Measure, b.Value, b.Max)
			for _, name := range []*string{b.Allocator, b.Player} {
				if name != nil {
					text += " " + *name
				}
			}
			return text
		})
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
