package book

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// assembleScenarios builds the book from tables of profits or losses.
func (d *Data) assembleScenarios(a *Assembly) error {
	first, given := d.tables[0], a.AsOf
	rows := make([][]int, len(d.tables))
	rows[0] = first.rowsUntil(given)
	var days []day
	if len(first.Dates) > 0 {
		if len(rows[0]) == 0 {
			return sdk.BadInput("%s has no scenario on or before %s; its first is of %s", first.Origin, given, slices.Min(first.Dates))
		}
		days = make([]day, len(rows[0]))
		for s, r := range rows[0] {
			days[s] = dayOf(first.Dates[r])
		}
		last := days[len(days)-1]
		a.AsOf = cmp.Or(given, last.date())
		if err := d.checkAge(first.Origin, last, dayOf(a.AsOf)); err != nil {
			return err
		}
	}
	for k, t := range d.tables[1:] {
		var err error
		if rows[k+1], err = match(first, rows[0], t, t.rowsUntil(given)); err != nil {
			return err
		}
	}
	from, end, err := d.choose(a, len(rows[0]), days)
	if err != nil {
		return err
	}
	if days != nil {
		a.labelDays(days[from:end])
	} else if len(first.Labels) > 0 {
		a.Book.Labels = picker[string](rows[0][from:end])(first.Labels)
	}
	var probabilities []float64
	origins := map[string]string{}
	for k, t := range d.tables {
		chosen := rows[k][from:end]
		pickValues := picker[float64](chosen)
		for _, column := range t.Columns {
			if other, repeated := origins[column.Name]; repeated {
				return sdk.BadInput("the player %q is in both %s and %s; keep it in one, or use the option rename", column.Name, other, t.Origin)
			}
			origins[column.Name] = t.Origin
			a.Book.Players, a.Book.Losses = append(a.Book.Players, column.Name), append(a.Book.Losses, pickValues(column.Values))
		}
		if len(t.Probabilities) > 0 {
			own := pickValues(t.Probabilities)
			if probabilities != nil && floats.Distance(own, probabilities, math.Inf(1)) > 1e-9 {
				return sdk.BadInput("%s gives the scenarios other probabilities than an earlier table; keep the column in one of them", t.Origin)
			}
			probabilities = own
		}
	}
	return d.weigh(a.Book, probabilities)
}

// TurnToLosses negates a table of profits in place, so that books can share its memory.
func (t *Table) TurnToLosses() {
	if t.Kind != sdk.PnLTable {
		return
	}
	for _, column := range t.Columns {
		for r, profit := range column.Values {
			column.Values[r] = 0 - profit
		}
	}
}

// picker returns a function that takes the values at rows, without a copy where they stand side by side.
func picker[Value any](rows []int) func([]Value) []Value {
	if last := len(rows) - 1; rows[last]-rows[0] == last && slices.IsSorted(rows) {
		return func(values []Value) []Value { return values[rows[0] : rows[last]+1] }
	}
	return func(values []Value) []Value { return wire.Map(rows, func(r int) Value { return values[r] }) }
}

// rowsUntil returns the rows dated on or before asOf from oldest to newest, or all rows if they have no dates.
func (t *Table) rowsUntil(asOf sdk.Date) []int {
	rows := make([]int, 0, t.rows())
	for r := range t.rows() {
		if len(t.Dates) == 0 || asOf == "" || t.Dates[r] <= asOf {
			rows = append(rows, r)
		}
	}
	if len(t.Dates) > 0 {
		slices.SortStableFunc(rows, func(a, b int) int {
			return cmp.Or(cmp.Compare(t.Dates[a], t.Dates[b]), cmp.Compare(t.label(a), t.label(b)))
		})
	}
	return rows
}

func (t *Table) label(r int) string {
	if len(t.Labels) > 0 {
		return t.Labels[r]
	}
	return string(t.Dates[r])
}

// match returns the rows of other that have the labels of first's rows, in that order.
func match(first *Table, firstRows []int, other *Table, otherRows []int) ([]int, error) {
	index := func(t *Table, rows []int) (map[string]int, error) {
		if len(t.Labels)+len(t.Dates) == 0 {
			return nil, sdk.BadInput("%s has no date or scenario column, and several tables are joined on one; add it", t.Origin)
		}
		byLabel := make(map[string]int, len(rows))
		for _, r := range rows {
			if _, repeated := byLabel[t.label(r)]; repeated {
				return nil, sdk.BadInput("%s: the label %q is repeated, so the tables cannot be joined on it; make the labels unique", t.row(r), t.label(r))
			}
			byLabel[t.label(r)] = r
		}
		return byLabel, nil
	}
	inFirst, err := index(first, firstRows)
	if err != nil {
		return nil, err
	}
	inOther, err := index(other, otherRows)
	if err != nil {
		return nil, err
	}
	const unmatched = "%s: the scenario %q is missing from %s; joined tables need the same scenarios"
	for _, r := range otherRows {
		if _, ok := inFirst[other.label(r)]; !ok {
			return nil, sdk.BadInput(unmatched, other.row(r), other.label(r), first.Origin)
		}
	}
	matched := make([]int, len(firstRows))
	for s, r := range firstRows {
		var ok bool
		if matched[s], ok = inOther[first.label(r)]; !ok {
			return nil, sdk.BadInput(unmatched, first.row(r), first.label(r), other.Origin)
		}
	}
	return matched, nil
}
