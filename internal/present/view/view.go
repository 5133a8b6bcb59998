// Package view turns a result into one plain value that holds its wording, its tables and its number formats.
// A presentation draws that value, and chooses only how much of it to show and where. Text in it is as the
// user gave it: escaping is the job of whoever draws.
package view

import (
	"fmt"
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// mostNamed is how many names a sentence lists before it counts the rest.
const mostNamed = 8

// Result is a finished run as people read it.
type Result struct {
	RunID    string
	Pipeline string
	Basis    string // see [Basis]
	Warnings []Warning
	Measures []Measure
	Breaches []string
}

// Warning is one of the run or of an allocation.
type Warning struct {
	Text string
	// Doubt says that the numbers may be wrong. Without it the warning is a note, or was allowed.
	Doubt bool
}

// OfResult builds the view of a result. The policy decides the weight of its warnings.
func OfResult(result *sdk.Result, policy warnings.Policy) *Result {
	shown := &Result{
		RunID:    result.RunID,
		Pipeline: result.Pipeline,
		Basis:    Basis(result),
		Breaches: lists.Map(result.Breaches, Breach),
	}

	for _, warning := range warnings.Of(result) {
		weighed := Warning{Text: warnings.Line(warning), Doubt: policy.Doubts(warning.Code)}
		shown.Warnings = append(shown.Warnings, weighed)
	}

	firm := firmOf(result)
	for _, measure := range result.Measures {
		shown.Measures = append(shown.Measures, newMeasure(result, firm, measure))
	}
	return shown
}

// WarningsByWeight parts the warnings that a reader must see before the numbers from the others.
func (r *Result) WarningsByWeight() (doubts, notes []string) {
	for _, warning := range r.Warnings {
		if warning.Doubt {
			doubts = append(doubts, warning.Text)
		} else {
			notes = append(notes, warning.Text)
		}
	}
	return doubts, notes
}

// Basis says what a result rests on: its date, players, scenarios and currency.
func Basis(result *sdk.Result) string {
	parts := []string{"as of " + string(result.AsOf), phrase.Count(len(result.Players), "player")}

	scenarios := phrase.Count(result.ScenarioCount, "scenario")
	if period := result.Period; period != nil {
		parts = append(parts, fmt.Sprintf("%s from %s to %s", scenarios, period.First, period.Last))
		if period.VolatilityDecay > 0 {
			parts = append(parts, "scaled to the latest volatility")
		}
	} else if result.ScenarioCount > 0 {
		parts = append(parts, scenarios)
	}

	if result.Currency != nil {
		parts = append(parts, "in "+*result.Currency)
	}
	return strings.Join(parts, ", ")
}

// Breach describes an exceeded limit.
func Breach(breach sdk.Breach) string {
	what := "the total"
	if breach.Player != nil && breach.Allocator != nil {
		what = *breach.Player + " under " + *breach.Allocator
	} else if breach.Player != nil {
		what = "the stand-alone risk of " + *breach.Player
	}

	format := Format{Scale: max(math.Abs(breach.Value), math.Abs(breach.Max))}
	value := format.Text(breach.Value)
	limit := format.Text(breach.Max)
	return fmt.Sprintf("%s: %s is %s, over its limit of %s", breach.Measure, what, value, limit)
}
