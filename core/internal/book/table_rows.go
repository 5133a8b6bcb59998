package book

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// rowsUntil returns the rows dated on or before asOf from oldest to newest, or all rows if they have no dates.
func (t *Table) rowsUntil(asOf sdk.Date) []int {
	if len(t.Dates) == 0 {
		return t.sortedRows()
	}

	order := t.order()
	return slices.Clone(order.rows[:countUntil(order.days, dayOr(asOf, lastDay))])
}

func (t *Table) sortedRows() []int {
	rows := make([]int, t.rows())
	for r := range rows {
		rows[r] = r
	}
	if len(t.Dates) > 0 {
		slices.SortStableFunc(rows, func(a, b int) int {
			return cmp.Or(cmp.Compare(t.Dates[a], t.Dates[b]), cmp.Compare(t.label(a), t.label(b)))
		})
	}
	return rows
}

func (t *Table) label(r int) string {
	switch {
	case len(t.Labels) > 0:
		return t.Labels[r]
	case len(t.Dates) > 0:
		return string(t.Dates[r])
	default:
		return strconv.Itoa(r + 1)
	}
}

// match returns the rows of other that have the labels of first's rows, in that order.
func match(first *Table, firstRows []int, other *Table, otherRows []int) ([]int, error) {
	index := func(t *Table, rows []int) (map[string]int, error) {
		if len(t.Labels)+len(t.Dates) == 0 {
			return nil, t.unlabelled()
		}

		byLabel := make(map[string]int, len(rows))
		for _, r := range rows {
			if _, repeated := byLabel[t.label(r)]; repeated {
				return nil, t.repeatedLabel(r)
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
		matched[s], ok = inOther[first.label(r)]
		if !ok {
			return nil, sdk.BadInput(unmatched, first.row(r), first.label(r), other.Origin)
		}
	}
	return matched, nil
}

func (t *Table) unlabelled() error {
	return sdk.BadInput("%s has no date or scenario column, and several tables are joined on one; add it", t.Origin)
}

func (t *Table) repeatedLabel(r int) error {
	return sdk.BadInput("%s: the label %q is repeated, so the tables cannot be joined on it; make the labels unique",
		t.row(r), t.label(r))
}

// dateOrder is a table's rows from oldest to newest.
type dateOrder struct {
	rows   []int
	days   []day
	places []int32 // the numbers from 0 on
}

func (t *Table) order() *dateOrder {
	t.sorting.Do(func() {
		t.sorted.rows = t.sortedRows()
		for k, r := range t.sorted.rows {
			t.sorted.places = append(t.sorted.places, int32(k))
			t.sorted.days = append(t.sorted.days, dayOf(t.Dates[r]))
		}
	})
	return &t.sorted
}
