package terminal

import (
	"io"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

func drawn(draw func(io.Writer)) string {
	var out strings.Builder
	draw(&out)
	return out.String()
}

// expectInOrder checks that a text has the parts, one after another. Frames and padding do not count.
func expectInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := strings.Join(strings.Fields(strings.ReplaceAll(text, "│", " ")), " ")
	for _, part := range parts {
		var found bool
		_, rest, found = strings.Cut(rest, part)
		if !found {
			t.Errorf("%q is missing, or out of order, in\n%s", part, text)
			return
		}
	}
}

func oneDesk(name string) *sdk.Result {
	capital := map[string]float64{name: 40_000}
	return &sdk.Result{
		RunID:    "r1",
		Pipeline: "daily",
		AsOf:     "2024-01-02",
		Players:  []string{name},
		Measures: []sdk.MeasureResult{{ID: "es", Total: 40_000, Standalone: map[string]float64{name: 50_000}}},
		Allocations: []sdk.AllocationResult{
			{Measure: "es", Allocator: "owen", Status: sdk.StatusOK, Capital: capital, InCore: new(true)},
			{Measure: "es", Allocator: "beta", Status: sdk.StatusUndefined, Reason: name + " is flat"},
		},
		Breaches: []sdk.Breach{{Measure: "es", Allocator: new("owen"), Player: &name, Value: 40_000, Max: 100}},
		Warnings: []sdk.Warning{{Code: "total-row", Message: "left out"}, {Code: "thin-tail", Message: name}},
	}
}

func TestResult(t *testing.T) {
	const want = `daily, as of 2024-01-02, 1 player

Warnings that put these numbers IN DOUBT
  thin-tail: fx

┌─────────────┬─────────────┬──────────┬───────────┐
│ es          │ stand-alone │     owen │      beta │
├─────────────┼─────────────┼──────────┼───────────┤
│ fx          │      50,000 │ ! 40,000 │         - │
├─────────────┼─────────────┼──────────┼───────────┤
│ Total       │      50,000 │   40,000 │         - │
│ In the core │             │      yes │ undefined │
└─────────────┴─────────────┴──────────┴───────────┘
Diversification benefit: 10,000 (20.0% of the stand-alone sum).
beta is undefined: fx is flat.

LIMITS BREACHED
  es: fx under owen is 40,000, over its limit of 100

Warnings
  total-row: left out

Run r1
`
	if got := drawn(func(w io.Writer) { Result(w, oneDesk("fx"), warnings.Policy{}, Screen{}) }); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestNoNameMovesTheCursor(t *testing.T) {
	got := drawn(func(w io.Writer) { Result(w, oneDesk("\x1b[2J\r\u202e"), warnings.Policy{}, Screen{}) })
	if strings.ContainsAny(got, "\x1b\r\u202e") || strings.Count(got, `\x1b[2J\r\u202e`) != 4 {
		t.Errorf("got %q", got)
	}
}
