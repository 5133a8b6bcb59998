// Package book assembles the sources' tables into the book of one date: joins, windows,
// returns, currencies and valuation. Sources, a third party's too, need know none of it.
package book

import (
	"fmt"
	"math"
	"sync"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/bulk"
	"github.com/riskpipe/riskpipe/internal/limits"
)

// Table is what one source yielded.
type Table struct {
	sdk.Table
	Kind sdk.TableKind
	Step string

	sorting sync.Once
	sorted  dateOrder
}

func (t *Table) rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

// line names a line of the table's origin.
func (t *Table) line(number int) string {
	if number == 0 {
		return t.Origin
	}
	return fmt.Sprintf("%s:%d", t.Origin, number)
}

// row names a row of a table with columns.
func (t *Table) row(r int) string {
	if len(t.Lines) == 0 {
		return fmt.Sprintf("%s, row %d", t.Origin, r+1)
	}
	return t.line(t.Lines[r])
}

func ordinary(v float64) bool { return math.Abs(v) <= limits.Magnitude }

// Check refuses a table that is malformed, whoever wrote its source. What only a broken
// plugin can produce is a plain error; what a user can cause is an input error.
func (t *Table) Check() error {
	count := 0
	switch t.Kind {
	case sdk.PnLTable, sdk.LossesTable, sdk.PricesTable, sdk.ReturnsTable:
		return t.checkColumns()
	case sdk.PositionsTable:
		count = len(t.Positions)
	case sdk.OptionsTable:
		count = len(t.Options)
	case sdk.GameTable:
		count = len(t.Costs)
	case sdk.AmountsTable:
		count = len(t.Amounts)
	default:
		return fmt.Errorf("the plugin yields the unknown kind of table %q", t.Kind)
	}
	if count == 0 {
		return sdk.BadInput("%s has no rows of %s; check that it is the right file", t.Origin, t.Kind)
	}
	return t.checkRecords()
}

func (t *Table) checkColumns() error {
	rows, history := t.rows(), t.Kind == sdk.PricesTable || t.Kind == sdk.ReturnsTable
	if rows == 0 {
		return sdk.BadInput("%s has no rows of %s; check that it is the right file", t.Origin, t.Kind)
	}
	for _, length := range []int{len(t.Dates), len(t.Labels), len(t.Lines), len(t.Probabilities)} {
		if length != 0 && length != rows {
			return fmt.Errorf("the table has %d rows, but %d dates, labels, lines or probabilities", rows, length)
		}
	}
	for _, date := range t.Dates {
		if _, err := date.Time(); err != nil {
			return fmt.Errorf("the table has the date %q, which is not YYYY-MM-DD", date)
		}
	}
	if t.Kind == sdk.PricesTable && len(t.Dates) == 0 {
		return sdk.BadInput("%s has prices without dates; add a date column", t.Origin)
	}
	seen := map[string]bool{}
	for _, column := range t.Columns {
		if len(column.Values) != rows || len(column.Closes) != 0 && len(column.Closes) != rows {
			return fmt.Errorf("column %q has %d values where the first has %d", column.Name, len(column.Values), rows)
		}
		if column.Name == "" || seen[column.Name] {
			return sdk.BadInput("%s has a column without a name, or two called %q; give each its own", t.Origin, column.Name)
		}
		seen[column.Name] = true
		for _, values := range [][]float64{column.Values, column.Closes} {
			if ordinary(bulk.Largest(values)) {
				continue
			}
			for r, v := range values {
				if !ordinary(v) && (!history || !math.IsNaN(v)) {
					return t.badNumber(t.row(r), column.Name, v)
				}
			}
		}
	}
	return t.checkProbabilities()
}

func (t *Table) badNumber(place, what string, v float64) error {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("%s: the plugin returned %v for %s", place, v, what)
	}
	return sdk.BadInput("%s: %s is %g, past the limit of %g; use a larger unit", place, what, v, limits.Magnitude)
}

func (t *Table) checkProbabilities() error {
	sum := 0.0
	for r, p := range t.Probabilities {
		if sum += p; !(p >= 0) {
			return sdk.BadInput("%s: the probability is %g; it must be 0 or more", t.row(r), p)
		}
	}
	if len(t.Probabilities) > 0 && !(math.Abs(sum-1) <= 1.000001e-6) {
		return sdk.BadInput("%s: the probabilities sum to %.10g; make them sum to 1, or remove the column if scenarios are equally likely", t.Origin, sum)
	}
	return nil
}

func (t *Table) checkRecords() error {
	var err error
	check := func(line int, player string, numbers ...*float64) {
		if player == "" && err == nil {
			err = sdk.BadInput("%s: the player is blank; name one on every row", t.line(line))
		}
		for _, v := range numbers {
			if v != nil && !ordinary(*v) && err == nil {
				err = t.badNumber(t.line(line), "a number of "+player, *v)
			}
		}
	}
	for _, p := range t.Positions {
		check(p.Line, p.Player, p.Amount, p.Quantity, p.Price)
		if _, dateErr := p.Date.Time(); p.Date != "" && dateErr != nil {
			return fmt.Errorf("a position has the date %q, which is not YYYY-MM-DD", p.Date)
		}
		switch {
		case p.Instrument == "":
			return sdk.BadInput("%s: the instrument is blank; name one on every row", t.line(p.Line))
		case p.Amount == nil && p.Quantity == nil:
			return sdk.BadInput("%s: %s's position in %s has no amount and no quantity; give one", t.line(p.Line), p.Player, p.Instrument)
		case p.Amount != nil && p.Quantity != nil:
			return sdk.BadInput("%s: %s's position in %s has both an amount and a quantity; keep one, or choose with the option value_column", t.line(p.Line), p.Player, p.Instrument)
		case (p.Date == "") != (t.Positions[0].Date == ""):
			return sdk.BadInput("%s: some positions have a date and some have none; date all or none", t.line(p.Line))
		}
	}
	for _, o := range t.Options {
		if check(o.Line, o.Player, &o.Strike, &o.Quantity, &o.Multiplier); o.Strike < 0 || o.Multiplier <= 0 {
			return sdk.BadInput("%s: the strike must be 0 or more and the multiplier positive; a short position has a negative quantity", t.line(o.Line))
		}
	}
	for _, c := range t.Costs {
		for _, player := range c.Players {
			check(c.Line, player, &c.Cost)
		}
	}
	for _, a := range t.Amounts {
		check(a.Line, a.Player, &a.Amount)
	}
	return err
}
