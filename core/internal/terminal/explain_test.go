package terminal

import (
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/jobs/explain"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

func TestAChangeInWords(t *testing.T) {
	split := func(before, positions, market float64) explain.Change {
		after := before + positions + market
		return explain.Change{Before: before, After: after, Positions: &positions, Market: &market}
	}

	for want, change := range map[string]explain.Change{
		"rose by 30, from 10 to 40: the market added 50, and trading took off 20.": split(10, -20, 50),
		"fell by 5, from 10 to 5, all by trading.":                                 split(10, -5, 1e-9),
		"rose by 5, from -10 to -5, all by the market.":                            split(-10, 0, 5),
		"stayed at 10: trading added 7, and the market took off 7.":                split(10, 7, -7),
		"stayed at 10.":             split(10, 0, 0),
		"fell by 10, from 10 to 0.": {Before: 10},
	} {
		if got := changeInWords(change, view.Format{Scale: 1e6}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// explanationOf gives the k-th player of a result a change of k million, and every part some figures.
func explanationOf(result *sdk.Result) *explain.Report {
	change := func(size float64) explain.Change {
		return explain.Change{Before: 1e9, After: 1e9 + size, Positions: new(-size), Market: new(2 * size)}
	}

	a := explain.Allocation{
		Measure: result.Measures[0].ID, Allocator: "rule", Status: sdk.StatusOK,
		Change: map[string]explain.Change{}, GroupChange: map[string]explain.Change{},
		Interval: map[string]explain.Interval{},
	}
	measure := explain.Measure{ID: a.Measure, Total: 1e9, Change: new(change(1))}
	measure.Holdings = map[string]map[string]float64{}
	for k, player := range result.Players {
		a.Change[player] = change(float64(k) * 1e6)
		measure.Holdings[player] = map[string]float64{strings.Repeat("long instrument ", 5) + "\x1b[2J": 1e6}
	}

	firm := view.Outline(result, nil)
	for _, part := range firm.All() {
		a.GroupChange[part.Name] = change(1e6)
	}
	return &explain.Report{
		Since: "2024-01-02", Resamples: 500, Now: result, Subject: firm,
		Measures: []explain.Measure{measure}, Allocations: []explain.Allocation{a},
		Worst: []view.Scenario{{Label: "2008-10-15", Loss: 1e10}},
	}
}

func explainedOn(screen Screen, report *explain.Report) string {
	var text strings.Builder
	Explanation(&text, report, warnings.Policy{}, screen)
	return text.String()
}

func TestAnExplanationKeepsToTheScreen(t *testing.T) {
	tree := bank(strings.Repeat("long name ", 6), 50, 1) // 200 players
	flat := &sdk.Result{Players: tree.Players, Measures: []sdk.MeasureResult{{ID: "es", Total: 1e9}}}

	for _, result := range []*sdk.Result{tree, flat} {
		text := explainedOn(Screen{Columns: 80}, explanationOf(result))
		lines := strings.Split(text, "\n")

		// Such figures take two tables, so there are five in all.
		if len(lines) > 110 || !strings.Contains(text, "--depth all") || strings.Contains(text, "\x1b") {
			t.Errorf("got %d lines:\n%s", len(lines), text)
		}

		for _, line := range lines {
			if widthOf(line) > 80 {
				t.Errorf("too wide: %s", line)
			}
		}
	}
}

func TestALongListKeepsItsLargestChanges(t *testing.T) {
	players := strings.Split("abcdefghijklmnopqrst", "")
	result := &sdk.Result{Players: players, Measures: []sdk.MeasureResult{{ID: "es", Total: 1e9}}}
	report := explanationOf(result)

	// The first five players are left, whose changes are 0 to 4 million.
	text := strings.Join(strings.Fields(explainedOn(Screen{}, report)), " ")
	for _, want := range []string{
		"│ … 5 more │ 5,000,000,000 │ 5,010,000,000 │ 10,000,000 │ -10,000,000 │ 20,000,000 │",
		"│ Total │ 20,000,000,000 │ 20,190,000,000 │",
		"t rose by 19,000,000, from",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}

	if all := explainedOn(Screen{Depth: FullDepth}, report); strings.Contains(all, "… 5 more") {
		t.Errorf("--depth all leaves rows out:\n%s", all)
	}
}
