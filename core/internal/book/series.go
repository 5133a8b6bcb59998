package book

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

// series is one instrument's history, merged from the tables that have it, one entry per date.
type series struct {
	name      string
	table     *Table // the first that has it
	sources   []tableColumn
	isReturns bool
	isLevels  bool // it moves by differences, and may be zero or negative
	currency  string
	traded    bool
	splits    []sdk.Split

	days   []day     // nil for simulated returns
	values []float64 // NaN on a date that a table has without a value
	closes []float64
	rows   []tableRow

	// places, if not nil, holds the numbers from 0 on. It says that every one of the days is the
	// series' own and has a value, which spares each date of a span several passes over its history.
	places []int32

	faultDay day // the first date with two different values, or with one past the limit
	fault    error

	asPrices *series   // of levels: the same values, moving by returns
	standIns []standIn // the proxies whose moves it has, from the newest period to the oldest
}

type tableRow struct {
	table    *Table
	row      int32
	unlisted bool // the row is there for other instruments' sake
}

func (r tableRow) String() string { return r.table.row(int(r.row)) }

type tableColumn struct {
	table  *Table
	column sdk.Column
	until  day // the last on which it is used
}

// listed says of each row whether it is the instrument's own. A blank on a weekend is not, in
// daily data: it is there for something that trades then. A blank month that ends on one is.
func (c tableColumn) listed() []bool {
	listed := listedRows(c.column)
	order := c.table.order()
	previous := lastDay

	for k, r := range order.rows {
		if !listed[r] {
			continue
		}

		on := order.days[k]
		if on > c.until {
			listed[r] = false
		}

		isDaily := previous == lastDay || on-previous <= longestDailyStep
		if isDaily && on.isWeekend() && math.IsNaN(c.column.Values[r]) {
			listed[r] = false
		}
		previous = on
	}
	return listed
}

func (s *series) noteIfWhole() {
	isUnlisted := func(r tableRow) bool { return r.unlisted }
	if len(s.days) == 0 || slices.ContainsFunc(s.values, math.IsNaN) || slices.ContainsFunc(s.rows, isUnlisted) {
		return
	}

	// The series of one table then have the very same days, which need no comparing.
	order := s.table.order()
	if slices.Equal(s.days, order.days) {
		s.days = order.days
		s.places = order.places
	}
}

// extend merges a column into what is known of an instrument, which may be nil.
func extend(old *series, source tableColumn) (*series, error) {
	t, column := source.table, source.column
	s := &series{
		name:      column.Name,
		table:     t,
		isReturns: t.Kind == sdk.ReturnsTable,
		isLevels:  t.Kind == sdk.LevelsTable,
		currency:  column.Currency,
		traded:    column.Traded,
		faultDay:  lastDay,
	}

	switch {
	case old == nil:
		old = &series{}
	case old.isLevels != s.isLevels:
		return nil, sdk.BadInput("%s is in both %s (%s) and %s (%s), which move in different ways; "+
			"leave it out of one with the option columns", s.name, old.table.Origin, old.table.Kind, t.Origin, t.Kind)
	case old.days == nil || len(t.Dates) == 0 || old.isReturns != s.isReturns || !sameUnit(old.currency, s.currency):
		return nil, sdk.BadInput("%s is in both %s and %s, in forms that cannot be joined; "+
			"leave it out of one with the option columns", s.name, old.table.Origin, t.Origin)
	default:
		s.table = old.table
		s.currency = cmp.Or(old.currency, s.currency)
		s.traded = old.traded && s.traded
		s.faultDay, s.fault = old.faultDay, old.fault
	}

	s.sources = append(slices.Clone(old.sources), source)
	s.splits = slices.Clone(old.splits)
	for _, split := range column.Splits {
		if !slices.ContainsFunc(s.splits, func(known sdk.Split) bool { return known.Date == split.Date }) {
			s.splits = append(s.splits, split)
		}
	}

	if len(t.Dates) > 0 {
		s.merge(old, source)
		return s, nil
	}
	s.values = column.Values
	for r, value := range s.values {
		s.checkSize(-lastDay, value, tableRow{table: t, row: int32(r)})
	}
	return s, nil
}

// isPrices reports whether the series' moves are ratios of its values, which must then be positive.
func (s *series) isPrices() bool { return !s.isReturns && !s.isLevels }

// sameUnit reports whether two quoting units are the same, or one is not known.
func sameUnit(a, b string) bool {
	return a == "" || b == "" || currency.Main(a) == currency.Main(b) && currency.Size(a) == currency.Size(b)
}

// merge fills a series with the entries of another and the rows of a column, by date.
func (s *series) merge(old *series, source tableColumn) {
	values, closes := source.column.Values, source.column.Closes
	if len(closes) == 0 {
		closes = values
	}
	order := source.table.order()
	listed := source.listed()
	s.reserve(len(old.days) + len(order.rows))

	next := 0
	copyOldUntil := func(last day) {
		for ; next < len(old.days) && old.days[next] <= last; next++ {
			s.add(old.days[next], old.values[next], old.closes[next], old.rows[next])
		}
	}
	for k, r := range order.rows {
		on := order.days[k]
		from := tableRow{table: source.table, row: int32(r), unlisted: !listed[r]}
		s.checkSize(on, values[r], from)
		s.checkSize(on, closes[r], from)

		copyOldUntil(on)
		s.add(on, values[r], closes[r], from)
	}
	copyOldUntil(lastDay)
}

// reserve empties the series, and makes room for so many entries.
func (s *series) reserve(entries int) {
	s.places = nil
	s.days = make([]day, 0, entries)
	s.values = make([]float64, 0, entries)
	s.closes = make([]float64, 0, entries)
	s.rows = make([]tableRow, 0, entries)
}

func (s *series) checkSize(on day, value float64, from tableRow) {
	if !ordinary(value) && !math.IsNaN(value) && on < s.faultDay {
		s.faultDay = on
		s.fault = tooLarge(from.String(), s.name, value)
	}
}

func (s *series) add(on day, value, closing float64, from tableRow) {
	last := len(s.days) - 1
	switch {
	case last < 0 || s.days[last] != on:
		s.days = append(s.days, on)
		s.values = append(s.values, value)
		s.closes = append(s.closes, closing)
		s.rows = append(s.rows, from)
	case from.unlisted:
	case math.IsNaN(s.values[last]):
		s.values[last] = value
		s.closes[last] = closing
		s.rows[last] = from
	case !math.IsNaN(value) && value != s.values[last] && on < s.faultDay:
		s.faultDay = on
		s.fault = sdk.BadInput("%s: %s has two values on %s: %v here and %v at %s; keep one",
			from, s.name, on.date(), value, s.values[last], s.rows[last])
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

// begins returns the first day with a value, which the series must have.
func (s *series) begins() day {
	return s.days[slices.IndexFunc(s.values, func(v float64) bool { return !math.IsNaN(v) })]
}

// splitFactor is how many shares one share of the first day has become by the second.
func (s *series) splitFactor(from, until day) float64 {
	factor := 1.0
	for _, split := range s.splits {
		if on := dayOf(split.Date); on > from && on <= until {
			factor *= split.Ratio
		}
	}
	return factor
}

// closeOn returns the last close on or before a day, for a share of that day.
func (s *series) closeOn(on day) (float64, error) {
	if s.isReturns {
		return 0, sdk.BadInput("a quantity needs a price, and %s has only returns; "+
			"give an amount, or a price column", s.name)
	}

	at := s.latest(s.closes, on)
	switch {
	case at < 0:
		return 0, sdk.BadInput("%s has no close on or before %s to value a quantity with; give the position a price",
			s.name, on.date())
	case s.isLevels:
		return s.closes[at], nil
	case s.closes[at] <= 0:
		return 0, s.nonPositive(at, s.closes[at])
	case s.traded:
		return s.closes[at] / s.splitFactor(s.days[at], on), nil
	default:
		return s.closes[at], nil
	}
}

func (s *series) nonPositive(at int, price float64) error {
	return sdk.BadInput("%s: the price of %s on %s is %v, and a return needs a positive one; "+
		"correct it, or give this instrument's history as levels, or its scenarios as returns or pnl",
		s.rows[at], s.on(s.days[at]).name, s.days[at].date(), price)
}
