package book

import (
	"cmp"
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// series is one instrument's history, merged from the tables that have it, one entry per date.
type series struct {
	name      string
	table     *Table // the first that has it
	isReturns bool
	currency  string
	traded    bool

	days   []day     // nil for simulated returns
	values []float64 // NaN on a date that a table lists without a value
	closes []float64
	rows   []tableRow

	conflictDay day // the first date with two different values
	conflict    error
}

type tableRow struct {
	table *Table
	row   int
}

func (r tableRow) String() string { return r.table.row(r.row) }

// dateOrder is a table's rows from oldest to newest.
type dateOrder struct {
	rows []int
	days []day
}

func (t *Table) order() *dateOrder {
	t.sorting.Do(func() {
		t.sorted.rows = t.rowsUntil("")
		for _, r := range t.sorted.rows {
			t.sorted.days = append(t.sorted.days, dayOf(t.Dates[r]))
		}
	})
	return &t.sorted
}

type tableColumn struct {
	table  *Table
	column sdk.Column
}

// indexInstruments notes where each column of prices or returns stands.
func (d *Data) indexInstruments() {
	d.columns, d.spellings = map[string][]tableColumn{}, map[string][]string{}
	for _, t := range d.ofKind(sdk.PricesTable, sdk.ReturnsTable) {
		for _, column := range t.Columns {
			if lower := strings.ToLower(column.Name); d.columns[column.Name] == nil {
				d.instruments, d.spellings[lower] = append(d.instruments, column.Name), append(d.spellings[lower], column.Name)
			}
			d.columns[column.Name] = append(d.columns[column.Name], tableColumn{t, column})
		}
	}
}

// find returns an instrument's series, or nil if no table has it. Letter case counts
// only where it tells two instruments apart.
func (d *Data) find(name string) (*series, error) {
	if alike := d.spellings[strings.ToLower(name)]; len(alike) == 1 {
		name = alike[0]
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	s, known := d.series[name]
	if !known {
		for _, found := range d.columns[name] {
			var err error
			if s, err = extend(s, found.table, found.column); err != nil {
				return nil, err
			}
		}
		d.series[name] = s
	}
	return s, nil
}

// extend merges a column into what is known of an instrument, which may be nil.
func extend(old *series, t *Table, column sdk.Column) (*series, error) {
	s := &series{name: column.Name, table: t, isReturns: t.Kind == sdk.ReturnsTable, currency: column.Currency, traded: column.Traded, conflictDay: lastDay}
	switch {
	case old == nil && len(t.Dates) == 0:
		s.values = column.Values
		return s, nil
	case old == nil:
		old = &series{}
	case old.days == nil || len(t.Dates) == 0 || old.isReturns != s.isReturns || old.currency != "" && s.currency != "" && old.currency != s.currency:
		return nil, sdk.BadInput("%s is in both %s and %s, in forms that cannot be joined; leave it out of one with the option columns", s.name, old.table.Origin, t.Origin)
	default:
		s.table, s.currency, s.traded = old.table, cmp.Or(old.currency, s.currency), old.traded && s.traded
		s.conflictDay, s.conflict = old.conflictDay, old.conflict
	}
	closes, order, next := column.Closes, t.order(), 0
	if len(closes) == 0 {
		closes = column.Values
	}
	most := len(old.days) + len(order.rows)
	s.days, s.values, s.closes, s.rows = make([]day, 0, most), make([]float64, 0, most), make([]float64, 0, most), make([]tableRow, 0, most)
	copyOldUntil := func(last day) {
		for ; next < len(old.days) && old.days[next] <= last; next++ {
			s.add(old.days[next], old.values[next], old.closes[next], old.rows[next])
		}
	}
	for k, r := range order.rows {
		copyOldUntil(order.days[k])
		s.add(order.days[k], column.Values[r], closes[r], tableRow{t, r})
	}
	copyOldUntil(lastDay)
	return s, nil
}

func (s *series) add(on day, value, closing float64, from tableRow) {
	last := len(s.days) - 1
	switch {
	case last < 0 || s.days[last] != on:
		s.days, s.values, s.closes, s.rows = append(s.days, on), append(s.values, value), append(s.closes, closing), append(s.rows, from)
	case math.IsNaN(s.values[last]):
		s.values[last], s.closes[last], s.rows[last] = value, closing, from
	case !math.IsNaN(value) && value != s.values[last] && on < s.conflictDay:
		s.conflictDay = on
		s.conflict = sdk.BadInput("%s: %s has two values on %s: %v here and %v at %s; keep one", from, s.name, on.date(), value, s.values[last], s.rows[last])
	}
}

// latest returns the position of the last of values on or before a day that is not missing, or -1.
func (s *series) latest(values []float64, until day) int {
	at := countUntil(s.days, until) - 1
	for at >= 0 && math.IsNaN(values[at]) {
		at--
	}
	return at
}

func (s *series) nonPositive(at int, price float64) error {
	return sdk.BadInput("%s: the price of %s on %s is %v, and a return needs a positive one; correct it, or give this instrument's scenarios as returns or pnl",
		s.rows[at], s.name, s.days[at].date(), price)
}
