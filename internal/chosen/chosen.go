// Package chosen cuts a book down to the scenarios that a measure has chosen.
package chosen

import (
	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// leastProbability is the smallest sum that chosen probabilities may have. Below it they have lost their digits.
const leastProbability = 1e-290

// Rows returns the places in a book of the chosen scenarios. A period goes by the labels, in whatever order they stand.
func Rows(c sdk.ScenarioChoice, book *sdk.Book) ([]int, error) {
	count := book.Scenarios()
	if c.Window > count {
		return nil, sdk.BadInput("its window is %d scenarios, but the pipeline has only %d; "+
			"shorten it, or give the pipeline more", c.Window, count)
	}
	if c.IsPeriod() && len(book.Labels) < count {
		return nil, sdk.BadInput("from and to need dated scenarios, and these have no dates; use window")
	}

	first := 0
	if c.Window > 0 {
		first = count - c.Window
	}

	var rows []int
	for row := first; row < count; row++ {
		if !c.IsPeriod() || includes(c, sdk.Date(book.Labels[row])) {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, sdk.BadInput("no scenario is dated in its period")
	}
	return rows, nil
}

func includes(c sdk.ScenarioChoice, date sdk.Date) bool {
	return date >= c.From && (c.To == "" || date <= c.To)
}

// Book returns the book as a measure with a choice is given it: with only the chosen scenarios, and
// probabilities that sum to 1. It shares what memory it can with the whole book.
func Book(c sdk.ScenarioChoice, whole *sdk.Book) (*sdk.Book, error) {
	if c.IsAll() && whole.Unscaled == nil {
		return whole, nil
	}

	seen := *whole
	seen.Unscaled = nil
	if c.IsAll() {
		return &seen, nil
	}

	rows, err := Rows(c, whole)
	if err != nil {
		return nil, err
	}

	if c.IsPeriod() && whole.Unscaled != nil {
		seen.Losses = whole.Unscaled
	}
	pick := lists.Picker[float64](rows)
	seen.Losses = lists.Map(seen.Losses, pick)

	seen.Labels = nil
	if len(whole.Labels) == whole.Scenarios() {
		seen.Labels = lists.Picker[string](rows)(whole.Labels)
	}

	if len(whole.Probabilities) > 0 {
		seen.Probabilities, err = summingToOne(pick(whole.Probabilities))
	}
	return &seen, err
}

func summingToOne(probabilities []float64) ([]float64, error) {
	sum := floats.SumCompensated(probabilities)
	if sum < leastProbability {
		return nil, sdk.BadInput("every scenario that it sees has probability 0; " +
			"choose others, or bring scenarios.decay closer to 1")
	}
	return lists.Map(probabilities, func(p float64) float64 { return p / sum }), nil
}
