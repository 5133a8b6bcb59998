package view

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/chosen"
)

// Makeup says what a sum adds up, and which scenarios a measure sees where they are not all of the run's.
// It is empty for any other measure.
func Makeup(measure sdk.MeasureResult) string {
	var clauses []string
	if len(measure.Sum) > 0 {
		clauses = append(clauses, "is "+formula(measure.Sum))
	}
	if own := measure.Scenarios; own != nil {
		clauses = append(clauses, "sees "+describeOwn(own))
	}

	if clauses == nil {
		return ""
	}
	return measure.ID + " " + strings.Join(clauses, ", and ") + "."
}

// formula writes what is added before what is subtracted.
func formula(weights map[string]float64) string {
	var added, subtracted []string
	for _, id := range slices.Sorted(maps.Keys(weights)) {
		term := id
		if size := math.Abs(weights[id]); size != 1 {
			term = fmt.Sprintf("%g × %s", size, id)
		}

		if weights[id] < 0 {
			subtracted = append(subtracted, term)
		} else {
			added = append(added, term)
		}
	}

	if added == nil {
		return "−" + strings.Join(subtracted, " − ")
	}
	return strings.Join(slices.Concat([]string{strings.Join(added, " + ")}, subtracted), " − ")
}

func describeOwn(own *sdk.OwnScenarios) string {
	text := phrase.Count(own.Count, "scenario")
	switch {
	case own.First != "":
		text += fmt.Sprintf(" from %s to %s", own.First, own.Last)
	case own.Window > 0:
		text = "the last " + text
	}

	if own.Unscaled {
		text += ", unscaled"
	}
	return text
}

// seenBy returns the book as a measure saw it, or nil if that cannot be told.
func seenBy(measure sdk.MeasureResult, book *sdk.Book) *sdk.Book {
	if book == nil || measure.Scenarios == nil {
		return book
	}

	seen, err := chosen.Book(measure.Scenarios.ScenarioChoice, book)
	if err != nil {
		return nil
	}
	return seen
}
