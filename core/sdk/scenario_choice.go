package sdk

import (
	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// leastProbability is the smallest sum that chosen probabilities may have. Below it they have lost their digits.
const leastProbability = 1e-290

// ScenarioChoice is the part of a book's scenarios that one measure sees: the last so many, or
// those of a period, either end of which may be open. The zero value is all of them.
type ScenarioChoice struct {
	Window int  `json:"window,omitempty"`
	From   Date `json:"from,omitempty"`
	To     Date `json:"to,omitempty"`
}

// IsAll reports whether nothing is left out.
func (c ScenarioChoice) IsAll() bool { return c == ScenarioChoice{} }

// IsPeriod reports whether the scenarios are chosen by their dates. Such a choice sees unscaled moves.
func (c ScenarioChoice) IsPeriod() bool { return c.From != "" || c.To != "" }

// Rows returns the places in a book of the chosen scenarios. A period goes by the labels, in whatever order they stand.
func (c ScenarioChoice) Rows(book *Book) ([]int, error) {
	count := book.Scenarios()
	if c.Window > count {
		return nil, BadInput("its window is %d scenarios, but the pipeline has only %d; "+
			"shorten it, or give the pipeline more", c.Window, count)
	}
	if c.IsPeriod() && len(book.Labels) < count {
		return nil, BadInput("from and to need dated scenarios, and these have no dates; use window")
	}

	first := 0
	if c.Window > 0 {
		first = count - c.Window
	}

	var rows []int
	for row := first; row < count; row++ {
		if !c.IsPeriod() || c.includes(Date(book.Labels[row])) {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, BadInput("no scenario is dated in its period")
	}
	return rows, nil
}

func (c ScenarioChoice) includes(date Date) bool {
	return date >= c.From && (c.To == "" || date <= c.To)
}

// Of returns the book as a measure with this choice is given it: with only the chosen scenarios, and
// probabilities that sum to 1. It shares what memory it can with the whole book.
func (c ScenarioChoice) Of(whole *Book) (*Book, error) {
	if c.IsAll() && whole.Unscaled == nil {
		return whole, nil
	}

	seen := *whole
	seen.Unscaled = nil
	if c.IsAll() {
		return &seen, nil
	}

	rows, err := c.Rows(whole)
	if err != nil {
		return nil, err
	}

	if c.IsPeriod() && whole.Unscaled != nil {
		seen.Losses = whole.Unscaled
	}
	seen.Losses = lists.Map(seen.Losses, func(losses []float64) []float64 { return valuesAt(losses, rows) })

	seen.Labels = nil
	if len(whole.Labels) == whole.Scenarios() {
		seen.Labels = valuesAt(whole.Labels, rows)
	}

	if len(whole.Probabilities) > 0 {
		seen.Probabilities, err = summingToOne(valuesAt(whole.Probabilities, rows))
	}
	return &seen, err
}

// valuesAt takes the values at rising rows, without a copy where they stand side by side.
func valuesAt[Value any](values []Value, rows []int) []Value {
	first, end := rows[0], rows[len(rows)-1]+1
	if end-first == len(rows) {
		return values[first:end:end]
	}
	return lists.Map(rows, func(row int) Value { return values[row] })
}

func summingToOne(probabilities []float64) ([]float64, error) {
	sum := floats.SumCompensated(probabilities)
	if sum < leastProbability {
		return nil, BadInput("every scenario that it sees has probability 0; " +
			"choose others, or bring scenarios.decay closer to 1")
	}
	return lists.Map(probabilities, func(p float64) float64 { return p / sum }), nil
}
