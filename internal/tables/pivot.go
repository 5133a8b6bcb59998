package tables

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/limits"
	"github.com/riskpipe/riskpipe/internal/suggest"
)

// numbered gives each text the number of its first appearance, and returns the rows where they first appear.
func numbered[Text ~string](texts []Text) (numbers, firstRows []int) {
	seen := map[Text]int{}
	numbers = make([]int, len(texts))
	for row, text := range texts {
		number, known := seen[text]
		if !known {
			number, firstRows = len(firstRows), append(firstRows, row)
			seen[text] = number
		}
		numbers[row] = number
	}
	return numbers, firstRows
}

func pick[Value any](values []Value, rows []int) []Value {
	var picked []Value
	for k := 0; k < len(rows) && values != nil; k++ {
		picked = append(picked, values[rows[k]])
	}
	return picked
}

// spread starts the wide form of a long table, with a blank column of the given height for
// each name in a column. It returns the place of each row's name, or -1 if the option columns leaves it out.
func (r *reader) spread(nameColumn, height int) ([]int, error) {
	texts, err := r.requiredTexts(nameColumn)
	if err != nil {
		return nil, err
	}
	numbers, firstRows := numbered(texts)
	names := pick(texts, firstRows)
	for k, name := range names {
		names[k] = r.renamed(name)
	}
	wanted := make([]bool, len(names))
	for _, name := range r.Columns {
		at := locate(names, name, r.Rename)
		if at < 0 {
			return nil, sdk.BadOption("columns", "%s has no rows for %q; %s", r.origin(), name, suggest.Hint(name, names))
		}
		wanted[at] = true
	}
	places := make([]int, len(names))
	for k, name := range names {
		if places[k] = -1; wanted[k] || r.Columns == nil {
			places[k], r.table.Columns = len(r.table.Columns), append(r.table.Columns, sdk.Column{Name: name})
		}
	}
	if width := len(r.table.Columns); width > MaxColumns || width*height > limits.Cells {
		return nil, sdk.BadInput("%s has %d names over %d dates or scenarios, past the limit of %d names or %d numbers; keep fewer with the option columns",
			r.origin(), width, height, MaxColumns, limits.Cells)
	}
	for k := range r.table.Columns {
		r.table.Columns[k].Values = slices.Repeat([]float64{math.NaN()}, height)
	}
	for row, number := range numbers {
		numbers[row] = places[number]
	}
	return numbers, nil
}

// pivotScenarios turns rows of scenario, player and value into columns. Rows of one scenario and player add up.
func (r *reader) pivotScenarios(playerColumn int, values []float64) error {
	t := r.table
	labels := t.Labels
	for row := 0; t.Labels == nil && row < len(t.Dates); row++ {
		labels = append(labels, string(t.Dates[row]))
	}
	if row := slices.Index(labels, ""); row >= 0 {
		return r.errorAt(r.body[row], 0, "the scenario is blank here; name one on every row")
	}
	scenarios, firstRows := numbered(labels)
	places, err := r.spread(playerColumn, len(firstRows))
	if err != nil {
		return err
	}
	for row, scenario := range scenarios {
		if first := firstRows[scenario]; t.Probabilities != nil && t.Probabilities[row] != t.Probabilities[first] {
			return r.errorAt(r.body[row], find(r.keys, probabilityWords...), "the scenario %q has another probability on line %d; give it one", labels[row], r.body[first].line)
		}
		if places[row] >= 0 {
			if sum := &t.Columns[places[row]].Values[scenario]; math.IsNaN(*sum) {
				*sum = values[row]
			} else {
				*sum += values[row]
			}
		}
	}
	for _, column := range t.Columns {
		if scenario := slices.IndexFunc(column.Values, math.IsNaN); scenario >= 0 {
			row := firstRows[scenario]
			return r.errorAt(r.body[row], playerColumn, "the scenario %q has no row for the player %q; add one, with 0 if zero is meant", labels[row], column.Name)
		}
	}
	t.Dates, t.Labels, t.Lines, t.Probabilities = pick(t.Dates, firstRows), pick(t.Labels, firstRows), pick(t.Lines, firstRows), pick(t.Probabilities, firstRows)
	return nil
}

// pivotHistory turns rows of date, instrument and price into columns. closes may be nil.
func (r *reader) pivotHistory(instrumentColumn int, values, closes []float64) error {
	t := r.table
	days, firstRows := numbered(t.Dates)
	places, err := r.spread(instrumentColumn, len(firstRows))
	if err != nil {
		return err
	}
	for k := 0; k < len(t.Columns) && closes != nil; k++ {
		t.Columns[k].Closes = slices.Clone(t.Columns[k].Values)
	}
	currencyColumn := find(r.keys, currencyHeaders...)
	currencies, dates := r.texts(currencyColumn), t.Dates
	t.Dates, t.Lines = pick(t.Dates, firstRows), pick(t.Lines, firstRows)
	for row, day := range days {
		if places[row] < 0 || math.IsNaN(values[row]) {
			continue
		}
		column := &t.Columns[places[row]]
		if column.Currency != "" && currencies[row] != "" && currencies[row] != column.Currency {
			return r.errorAt(r.body[row], currencyColumn, "%s is in %s here and in %s above; give each instrument in one currency", column.Name, currencies[row], column.Currency)
		} else if column.Currency == "" {
			column.Currency = currencies[row]
		}
		if known := column.Values[day]; !math.IsNaN(known) && known != values[row] {
			return r.errorAt(r.body[row], instrumentColumn, "%s has two values on %s: %v here and %v above; keep one", column.Name, dates[row], values[row], known)
		}
		if column.Values[day] = values[row]; closes != nil {
			column.Closes[day] = closes[row]
		}
	}
	return nil
}
