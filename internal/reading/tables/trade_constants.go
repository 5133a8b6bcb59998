package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

var (
	profitCurrencyWords = keyList("pnl currency, pnl ccy, p&l currency, p&l ccy, reporting currency, " +
		"reporting ccy, report currency, report ccy")
	// lifeWords head the dates in the life of a trade, which differ from one to the next.
	lifeWords = keyList("trade, traded, deal, maturity, expiry, expiration, start, end, effective, settle, " +
		"settlement, value, booking, booked, inception, issue, fixing, reset, payment, created, modified, updated, " +
		"execution, termination, delivery, call, next, last")
)

// constantColumn must have one value on all trades, or they do not add up.
type constantColumn struct {
	column int
	role   string // roleDate, roleCurrency, or the key of other dates, which may or may not be those of snapshots
	last   string // the cell that was checked last
}

// sighting is where a constant first had a value.
type sighting struct{ value, cell, place string }

func (f *fieldFinder) findConstants() []constantColumn {
	date, err := f.claim(roleDate, "date_column", f.DateColumn, snapshotWords, otherSnapshotWords)
	f.fail(err)
	date = f.orElse(date, roleDate, func(column int) bool { return f.mostly(column, isDateKey) }, vagueSnapshotWords)

	constants := []constantColumn{
		{column: date, role: roleDate},
		{column: f.optionalIf(roleCurrency, always, profitCurrencyWords, currencyHeaders), role: roleCurrency},
	}
	for column, key := range f.keys {
		isOfLife := lifeWords.mentionedIn(f.names[column]) || lifeWords.has(strings.TrimSuffix(key, "date"))
		if f.isFree(column) && !isOfLife && (f.holdsDates(column) || strings.HasSuffix(key, "date")) {
			constants = append(constants, constantColumn{column: column, role: "dates of " + key})
		}
	}
	return slices.DeleteFunc(constants, func(c constantColumn) bool { return c.column < 0 })
}

// dayOf returns a cell as YYYY-MM-DD if it can mean only one day, and otherwise without its time of day.
func (r *reader) dayOf(cell string) string {
	written, isDate := r.takeDateApart(cell)
	if !isDate {
		return cell
	}

	orders := []notation.DateOrder{notation.DayFirst, notation.MonthFirst}
	if chosen := notation.OrderOf(r.DateFormat); chosen != notation.UnknownOrder {
		orders = []notation.DateOrder{chosen}
	}

	var days []string
	for _, order := range orders {
		if day, isValid := written.As(order); isValid {
			days = append(days, string(sdk.DateOf(day)))
		}
	}
	if len(slices.Compact(days)) != 1 {
		return fmt.Sprint(written.Numbers)
	}
	return days[0]
}

func unitOf(cell string) string {
	if currency.Size(cell) != 1 {
		return cell // GBp is not GBP
	}
	return strings.ToUpper(cmp.Or(codeOf(cell), cell))
}

// differs returns the first sighting of a constant, if its value was another.
func (t *Trades) differs(role, value, cell string, row record) (sighting, bool) {
	first, known := t.sums.constants[role]
	if !known {
		t.sums.constants[role] = sighting{strings.Clone(value), strings.Clone(cell), t.place(row)}
	}
	return first, known && first.value != value
}

func (t *Trades) checkConstants(row *tradeRow) error {
	for k := range t.constants {
		c := &t.constants[k]
		cell := t.key(row, c.column)
		if cell == c.last || notation.IsMissing(cell) {
			continue
		}

		c.last = strings.Clone(cell)
		if c.role == roleCurrency {
			if err := t.checkCurrency(c.role, cell, row.record, c.column); err != nil {
				return err
			}
			continue
		}

		first, differs := t.differs(c.role, t.dayOf(cell), cell, row.record)
		const message = "%q is %s here and %s at %s, and snapshots must not add up; keep one with the option where, " +
			"as in {%s: \"${as_of}\"}, or list the column under ignore if these are the dates of trades"
		name := t.title(c.column)
		details := []any{name, quoteCell(cell), quoteCell(first.cell), first.place, name}

		if differs && c.role == roleDate {
			return t.errorAt(row.record, c.column, message, details...)
		}
		if differs {
			t.warnOnce("suspect-snapshot", "%s: %s", t.place(row.record), fmt.Sprintf(message, details...))
		}
	}

	if row.sign == "" {
		return nil
	}
	return t.checkCurrency("sign", row.sign, row.record, 0)
}

func (t *Trades) checkCurrency(role, cell string, row record, column int) error {
	first, differs := t.differs(role, unitOf(cell), cell, row)
	if !differs {
		return nil
	}
	return t.errorAt(row, column, "this is in %s and %s in %s, which do not add up; give all in the reporting "+
		"currency, and if they are and a column only names each trade's own, list it under the option ignore",
		quoteCell(cell), first.place, quoteCell(first.cell))
}
