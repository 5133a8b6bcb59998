package ledger

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/caps"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// firm has the player fx in the group fx, and the player rates beside that.
func firm(date sdk.Date, limits ...caps.Limit) *sdk.Run {
	result := &sdk.Result{
		Players: []string{"rates", "fx"},
		Tree:    map[string]*string{"rates": nil, "fx": new("fx (group)"), "fx (group)": nil},
		Measures: []sdk.MeasureResult{{
			ID: "es", Total: 10,
			Standalone: map[string]float64{"rates": 7, "fx": 6}, GroupStandalone: map[string]float64{"fx": 6.5},
		}},
		Allocations: []sdk.AllocationResult{{
			Measure: "es", Allocator: "owen", Status: sdk.StatusOK,
			Capital: map[string]float64{"rates": 6, "fx": 4}, Groups: map[string]float64{"fx": 4.5},
		}},
	}
	result.Breaches = caps.Breaches(limits, result)

	definition, _ := json.Marshal(struct {
		Limits []caps.Limit `json:"limits"`
	}{limits})
	return &sdk.Run{Pipeline: "daily", AsOf: date, Status: sdk.RunFinished, Result: result, Definition: definition}
}

// pipelineOf gives the runs their places in the chain as ids.
func pipelineOf(runs ...*sdk.Run) *Pipeline {
	var records []*Run
	for k, run := range runs {
		text, _ := json.Marshal(run)
		row := audit.Row{RunID: fmt.Sprint(k), Status: run.Status, Pipeline: "daily", AsOf: run.AsOf, JSON: text}
		records = append(records, runOf(row))
	}
	sharePlaces(records, len(records))
	return newLedger(records, nil).Pipeline("daily")
}

func (a Amount) String() string {
	text := "-"
	if a.Value != nil {
		text = fmt.Sprint(*a.Value)
	}
	if a.Limit != nil {
		text += fmt.Sprint("/", *a.Limit)
	}
	if a.IsBreach {
		text += "!"
	}
	return text
}

func TestEachAmountGetsItsOwnLimit(t *testing.T) {
	figures := FiguresOf(firm("2024-03-01",
		caps.Limit{Measure: "es", Max: 9},
		caps.Limit{Measure: "es", Allocator: "owen", Max: 5},
		caps.Limit{Measure: "es", Player: "rates", Max: 8},
		caps.Limit{Measure: "es", Player: "fx", Max: 3},
		caps.Limit{Measure: "es", Player: "fx (group)", Standalone: true, Max: 6.25},
	))

	alone := Column{Measure: "es"}
	owen := Column{"es", "owen"}

	for _, c := range []struct {
		node   Node
		column Column
		want   string
	}{
		{Node{}, alone, "10/9!"},
		{Node{Player, "rates"}, owen, "6/5!"},
		{Node{Player, "rates"}, alone, "7"},
		{Node{Player, "fx"}, owen, "4/3!"},
		{Node{Player, "fx"}, alone, "6"},
		{Node{Group, "fx"}, owen, "4.5"},
		{Node{Group, "fx"}, alone, "6.5/6.25!"},
		{Node{Group, "rates"}, owen, "-"},
		{Node{Player, "fx"}, Column{"var", "owen"}, "-"},
	} {
		if got := figures.Amount(c.node, c.column).String(); got != c.want {
			t.Errorf("%v in %v is %s, want %s", c.node, c.column, got, c.want)
		}
	}
}

func TestAHistoryTellsWhatHappened(t *testing.T) {
	limit := func(max float64) caps.Limit { return caps.Limit{Measure: "es", Player: "rates", Max: max} }

	superseded := firm("2024-03-04")
	superseded.Result.Allocations[0].Capital["rates"] = 99
	moved := firm("2024-03-08", limit(7))
	moved.Result.Tree["rates"] = new("fx (group)")

	undefined := firm("2024-03-11")
	undefined.Result.Allocations[0] = sdk.AllocationResult{
		Measure: "es", Allocator: "owen", Status: sdk.StatusUndefined, Reason: "no variance",
	}

	gone := firm("2024-03-12")
	gone.Result.Players = []string{"fx"}
	inEuros := firm("2024-03-14")
	inEuros.Result.Currency = new("EUR")
	failedRerun := &sdk.Run{AsOf: "2024-03-05", Status: sdk.RunFailed}

	pipeline := pipelineOf(
		superseded, firm("2024-03-05", limit(5)), firm("2024-03-04"), failedRerun, firm("2024-03-07", limit(7)),
		moved, undefined, gone, firm("2024-03-13"), inEuros,
	)
	history := func(period Period) []string {
		points := pipeline.History(Node{Player, "rates"}, Column{"es", "owen"}, period)
		return lists.Map(points, func(p Point) string {
			return strings.TrimSpace(fmt.Sprintf("%s %s %s", p.Date[8:], p.Amount, strings.Join(p.Notes, "; ")))
		})
	}

	want := []string{
		"04 6",
		"05 6/5! a limit was set",
		"06 - missing: no finished run",
		"07 6/7 the limit changed",
		"08 6/7 moved from the firm to fx",
		"11 - undefined: no variance; moved from fx to the firm",
		"12 - not in this run",
		"13 6 new on this date",
		"14 6 the currency changed",
	}
	if got := history(Period{}); !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	if got := history(Period{"2024-03-07", "2024-03-08"}); !slices.Equal(got, want[3:5]) {
		t.Errorf("a period has\n%s", strings.Join(got, "\n"))
	}
}

func TestTheStatesOfEntries(t *testing.T) {
	over := caps.Limit{Measure: "es", Max: 1}
	pipeline := pipelineOf(
		firm("2024-03-04", over),
		firm("2024-03-04"),
		&sdk.Run{AsOf: "2024-03-05", Status: sdk.RunInterrupted},
		firm("2024-03-06", over),
		&sdk.Run{AsOf: "2024-03-06", Status: sdk.RunStarted},
		&sdk.Run{AsOf: "2024-03-07", Status: sdk.RunFinished}, // without a result
	)

	got := lists.Map(pipeline.Entries, Entry.State)
	want := []State{Failed, Unended, Breached, Failed, Missing, Finished, Superseded}
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}

	before, on, after := pipeline.Around("2024-03-05")
	if before.ID != "1" || on != nil || after.ID != "3" {
		t.Errorf("around the gap are %v, %v and %v", before, on, after)
	}
}
