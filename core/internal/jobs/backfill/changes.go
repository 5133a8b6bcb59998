package backfill

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// Change is a way in which a finished date differs from what a run of it would be today.
type Change string

// The changes.
const (
	PipelineChanged Change = "pipeline" // with its variables resolved
	SeedChanged     Change = "seed"
	BookChanged     Change = "book"
	PluginChanged   Change = "plugin"  // the program of a third party's measure or rule
	NumbersChanged  Change = "numbers" // all that can be said where the sink keeps nothing else
)

// tolerance, relative to a measure's largest figure, allows the rounding by which processors and releases differ.
const tolerance = 1e-9

// changesSince compares a recorded run with today's plan and book. The book is nil if there is none today.
func changesSince(held *sdk.HeldRun, plan *engine.Plan, book *sdk.Book) ([]Change, error) {
	definition, err := plan.Definition()
	if err != nil {
		return nil, err
	}
	_, programs, err := plan.Programs()
	if err != nil {
		return nil, err
	}

	var changes []Change
	if !computeAlike(held.Run.Definition, definition) {
		changes = append(changes, PipelineChanged)
	}
	if held.Run.Seed != plan.Bindings.Seed {
		changes = append(changes, SeedChanged)
	}

	if book != nil {
		hash, err := bookfile.HashOf(book)
		if err != nil {
			return nil, err
		}
		if hash != held.BookSHA256 {
			changes = append(changes, BookChanged)
		}
	}

	if slices.ContainsFunc(programs, func(p sdk.Program) bool { return wasRebuilt(p, held.Run.Plugins) }) {
		changes = append(changes, PluginChanged)
	}
	return changes, nil
}

// wasRebuilt leaves out the built-ins, since an upgrade must not undo a history, and the sources, whose book tells.
func wasRebuilt(program sdk.Program, recorded []sdk.Program) bool {
	if program.BuiltIn || program.Kind == "source" || program.Kind == "sink" {
		return false
	}
	return slices.ContainsFunc(recorded, func(was sdk.Program) bool {
		return was.Kind == program.Kind && was.Name == program.Name && was.SHA256 != program.SHA256
	})
}

// computation is the part of a definition that bears on a result. The sources are not: the book tells what they gave.
type computation struct {
	Scenarios            config.Scenarios
	Groups               config.Groups
	Level                int
	Measures, Allocators []struct {
		ID, Plugin string
		Measures   []string
		Scenarios  sdk.ScenarioChoice
		Sum        map[string]float64
		With       any // decoded, so that neither the order of keys nor the spelling of numbers counts
	}
	Limits []config.Limit
}

func computeAlike(one, other json.RawMessage) bool {
	var a, b computation
	return a.decode(one) == nil && b.decode(other) == nil && reflect.DeepEqual(a, b)
}

// decode leaves out the credentials of URLs, of which an older release recorded the user name.
func (c *computation) decode(definition json.RawMessage) error {
	return json.Unmarshal([]byte(redact.InJSON(string(definition), redact.URLs)), c)
}

// figure names one number of a result: a share or, without an allocator, a measure's total or a stand-alone cost.
type figure struct{ measure, allocator, player string }

// spelling gives the form in which two names are compared.
type spelling func(name string) string

func exact(name string) string { return name }

// bare drops the apostrophes with which a file keeps names from being formulas.
func bare(name string) string { return strings.TrimLeft(name, "'") }

// spellingOf is exact for a sink that keeps the measures too. Only flat rows are written for spreadsheets.
func spellingOf(held *sdk.Result) spelling {
	if len(held.Measures) > 0 {
		return exact
	}
	return bare
}

func figuresOf(result *sdk.Result, withMeasures bool, spell spelling) map[figure]float64 {
	figures := map[figure]float64{}
	add := func(measure, allocator string, byPlayer map[string]float64) {
		for player, value := range byPlayer {
			figures[figure{spell(measure), spell(allocator), spell(player)}] += value
		}
	}

	for _, allocation := range result.Allocations {
		add(allocation.Measure, allocation.Allocator, allocation.Capital)
	}
	for _, measure := range result.Measures {
		if withMeasures {
			add(measure.ID, "", measure.Standalone)
			add(measure.ID, "", map[string]float64{"": measure.Total})
		}
	}
	return figures
}

// sameNumbers reports whether a held result, as far as it goes, is today's.
func sameNumbers(held, today *sdk.Result) bool {
	if held == nil || len(held.Allocations) != len(today.Allocations) {
		return false
	}
	if held.Currency != nil && today.Currency != nil && *held.Currency != *today.Currency {
		return false
	}

	withMeasures := len(held.Measures) > 0
	spell := spellingOf(held)
	before, after := figuresOf(held, withMeasures, spell), figuresOf(today, withMeasures, spell)
	scales := map[string]float64{}
	for name, value := range figuresOf(today, true, spell) {
		scales[name.measure] = max(scales[name.measure], math.Abs(value))
	}

	for name, is := range after {
		was, existed := before[name]
		if !existed || math.Abs(is-was) > tolerance*scales[name.measure] {
			return false
		}
	}
	return len(before) == len(after) && sameSubtotals(held, today, scales)
}

// sameSubtotals compares the groups that both results have, so that a book that moved to another desk shows
// under a rule that takes no notice of desks. A group that is new or gone contradicts nothing.
func sameSubtotals(held, today *sdk.Result, scales map[string]float64) bool {
	before := map[figure]float64{}
	for _, allocation := range held.Allocations {
		for group, value := range allocation.Groups {
			before[figure{allocation.Measure, allocation.Allocator, group}] = value
		}
	}

	for _, allocation := range today.Allocations {
		for group, is := range allocation.Groups {
			was, existed := before[figure{allocation.Measure, allocation.Allocator, group}]
			if existed && math.Abs(is-was) > tolerance*scales[spellingOf(held)(allocation.Measure)] {
				return false
			}
		}
	}
	return true
}
