package tables

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// scenarioLayout is the columns of a table of profits or losses that are not players; -1 where there is none.
type scenarioLayout struct {
	date, label, probability int
	counter                  int // row numbers, which nothing should be joined on
}

func (r *reader) findScenarioLayout() (l scenarioLayout, err error) {
	l = scenarioLayout{counter: -1}
	if l.date, err = r.chosen("date_column", r.DateColumn, "date"); err != nil {
		return l, err
	}
	if l.label, err = r.chosen("", "", scenarioWords...); err != nil {
		return l, err
	}
	if l.probability, err = r.chosen("", "", probabilityWords...); err != nil {
		return l, err
	}
	first, sample := r.firstColumn(), r.body[(len(r.body)-1)/2]
	for column, key := range r.keys {
		if l.date >= 0 || column == l.label || column > first+1 && !slices.Contains(dateWords, key) {
			continue
		}
		cell := r.cell(sample, column)
		_, numeric := numericDate(cell, orderOf(r.DateFormat))
		if IsDate(cell) || numeric && (slices.Contains(dateWords, key) || strings.HasSuffix(key, " date")) {
			l.date = column
		}
	}
	switch key := r.keys[first]; {
	case first == l.date || first == l.label || len(r.names) == first+1:
	case isUnnamed(key) && l.label < 0 && isWord(r.cell(sample, first)):
		l.label = first
	case isUnnamed(key) && (key != "" || r.holdsWholeNumbers(first)):
		l.counter = first
	case (slices.Contains(counterWords, key) || slices.Contains(dateWords, key)) && r.counts(first, 4):
		if l.counter = first; l.label < 0 && l.date < 0 {
			l.label, l.counter = first, -1
		}
	}
	return l, nil
}

func (r *reader) holdsWholeNumbers(column int) bool {
	return !slices.ContainsFunc(r.body[:min(len(r.body), sampleRows)], func(row record) bool {
		return !allDigits(r.cell(row, column)) && isNumber(r.cell(row, column))
	})
}

// counts reports whether a column starts with at least fewest whole numbers, each one more than the last.
func (r *reader) counts(column, fewest int) bool {
	start, err := strconv.Atoi(r.cell(r.body[0], column))
	for row, line := range r.body[:min(len(r.body), sampleRows)] {
		if cell := r.cell(line, column); err != nil || cell != strconv.Itoa(start+row) {
			return err == nil && row >= fewest && !isNumber(cell)
		}
	}
	return len(r.body) >= fewest
}

func (r *reader) readScenarios() error {
	l, err := r.findScenarioLayout()
	if err != nil {
		return err
	}
	player := find(r.keys, playerWords...)
	long := player >= 0 && (r.keys[player] == "player" || isWord(r.cell(r.body[0], player)))
	columns, err := r.playerColumns(l, long)
	if err != nil {
		return err
	}
	if err := r.trimBody(columns); err != nil {
		return err
	}
	if l.date >= 0 {
		r.dropSummaryRows(r.summarises(l.date))
	}
	players := len(columns)
	if weight := find(r.keys, weightWords...); l.probability < 0 && !long && players > 1 && slices.Contains(columns, weight) && r.sumsToOne(weight) {
		r.warn("probability-column", "%s: the column %q sums to 1 and was read as the probabilities; head it \"probability\" to confirm that", r.origin(), r.names[weight])
		l.probability, players = weight, players-1
		columns = slices.DeleteFunc(columns, func(column int) bool { return column == weight })
	}
	if l.probability >= 0 {
		columns = append(columns, l.probability)
	}
	values, err := r.numbers(columns, players)
	if err != nil {
		return err
	}
	if err := r.requireAll(columns, values); err != nil {
		return err
	}
	r.dropTotalRow(max(l.label, l.counter), values)
	if l.probability >= 0 {
		r.table.Probabilities = values[players]
	}
	if err := r.labelScenarios(l); err != nil {
		return err
	}
	if long {
		err = r.pivotScenarios(player, values[0])
	} else {
		for slot, column := range columns[:players] {
			r.table.Columns = append(r.table.Columns, sdk.Column{Name: r.names[column], Values: values[slot]})
		}
		if first := columns[0]; r.Columns == nil && first == r.firstColumn() && r.counts(first, 10) {
			r.warn("index-column", "%s: the player %q counts up by one; if it numbers the rows, head it \"scenario\"", r.origin(), r.names[first])
		}
	}
	r.dropTotalColumn()
	return err
}

func (r *reader) playerColumns(l scenarioLayout, long bool) ([]int, error) {
	if !long {
		if r.ValueColumn != "" {
			return nil, sdk.BadOption("value_column", "value_column is for a table with a column \"player\"; choose among the columns of %s with the option columns", r.origin())
		}
		return r.valueColumns(l.date, l.label, l.probability, l.counter)
	}
	value, err := r.chosen("value_column", r.ValueColumn, profitWords...)
	if err == nil && (value < 0 || l.date < 0 && l.label < 0) {
		err = r.errorAt(r.header, 0, "a table with a column \"player\" also needs \"scenario\" (or \"date\") and \"value\"; rename its columns, or set the option value_column")
	}
	return []int{value}, err
}

func (r *reader) sumsToOne(column int) bool {
	quiet := *r
	quiet.table = &sdk.Table{}
	values, err := quiet.numbers([]int{column}, 0)
	return err == nil && floats.Min(values[0]) >= 0 && math.Abs(floats.Sum(values[0])-1) <= 1e-6
}

func (r *reader) labelScenarios(l scenarioLayout) (err error) {
	t := r.table
	if t.Lines = r.lines(); l.label >= 0 {
		t.Labels = r.texts(l.label)
	}
	if l.date < 0 {
		return nil
	}
	var clocks []string
	if t.Dates, clocks, err = r.dates(l.date); err != nil {
		return err
	}
	if t.Labels == nil && slices.ContainsFunc(clocks, func(clock string) bool { return clock != clocks[0] }) {
		t.Labels = clocks
	}
	for row, label := range t.Labels {
		t.Labels[row] = string(t.Dates[row]) + " " + label
	}
	return nil
}

// dropTotalColumn leaves out a column that is headed like a total and is the sum of all the others.
func (r *reader) dropTotalColumn() {
	columns := r.table.Columns
	for at, total := range columns {
		key := keyOf(total.Name)
		if len(columns) < 2 || !isTotal(key) {
			continue
		}
		rest := slices.Clone(total.Values)
		for _, other := range slices.Concat(columns[:at], columns[at+1:]) {
			floats.Sub(rest, other.Values)
		}
		// Each printed number may be off by half a unit, unless the total is too small to tell.
		size := floats.Norm(total.Values, math.Inf(1))
		rounding := min(roundingUnit(total.Values)*float64(len(columns))/2, max(roundingUnit(total.Values)/2, size/20))
		if floats.Norm(rest, math.Inf(1)) <= max(rounding*(1+1e-9), 1e-5*size) {
			r.warn("total-column", "%s: the column %q is the sum of the others and was left out", r.origin(), total.Name)
			r.table.Columns = slices.Delete(columns, at, at+1)
			return
		}
		if key == "total" || key == "sum" || key == "grand total" {
			r.warn("suspect-total", "%s: the column %q is not the sum of the others, so it counts as a player; the option columns leaves it out", r.origin(), total.Name)
		}
	}
}
