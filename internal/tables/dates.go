package tables

import (
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// dates reads a column of dates, and the times of day where it has any.
func (r *reader) dates(column int) (dates []sdk.Date, clocks []string, err error) {
	given, cells := orderOf(r.DateFormat), r.texts(column)
	written, clocks := make([]writtenDate, len(cells)), make([]string, len(cells))
	for row, cell := range cells {
		var ok bool
		if row > 0 && cell == cells[row-1] {
			written[row], ok = written[row-1], true
		} else if written[row], ok = parseDate(cell); !ok {
			written[row], ok = numericDate(cell, given)
		}
		if clocks[row] = written[row].clock; !ok {
			return nil, nil, r.errorAt(r.body[row], column, "%s is not a date; write it like 2024-06-28, or name the right column with the option date_column", quoteCell(cell))
		}
	}
	order := given
	if order == unknownOrder {
		if order, err = r.chooseOrder(written, cells, column); err != nil {
			return nil, nil, err
		}
	}
	dates = make([]sdk.Date, len(cells))
	for row, d := range written {
		date, valid := d.as(order)
		if dates[row] = sdk.DateOf(date); !valid {
			return nil, nil, r.errorAt(r.body[row], column, "%s is not a date under date_format %s; correct one of them", quoteCell(cells[row]), r.DateFormat)
		}
	}
	return dates, clocks, nil
}

// chooseOrder finds the one order in which every date of a column is valid.
func (r *reader) chooseOrder(written []writtenDate, cells []string, column int) (dateOrder, error) {
	if !slices.ContainsFunc(written, func(d writtenDate) bool { return d.order == unknownOrder }) {
		return yearFirst, nil
	}
	misfit, span := map[dateOrder]int{}, map[dateOrder]time.Duration{}
	for _, order := range []dateOrder{dayFirst, monthFirst, yearFirst} {
		var first, last time.Time
		misfit[order] = slices.IndexFunc(written, func(d writtenDate) bool {
			date, valid := d.as(order)
			if first.IsZero() || date.Before(first) {
				first = date
			}
			if date.After(last) {
				last = date
			}
			return !valid || order == yearFirst && d.order == unknownOrder && !d.shortYear
		})
		span[order] = last.Sub(first)
	}
	fits := func(order dateOrder) bool { return misfit[order] < 0 }
	// Most dates with a two-digit year also read year first, but then lie years apart where they should lie days apart.
	tighter := func(order dateOrder) bool { return !fits(order) || span[yearFirst] < span[order]/4 }
	if fits(yearFirst) && tighter(dayFirst) && tighter(monthFirst) {
		return yearFirst, nil
	}
	switch {
	case fits(dayFirst) && fits(monthFirst):
		if row := slices.IndexFunc(written, func(d writtenDate) bool { return d.order == unknownOrder && d.numbers[0] != d.numbers[1] }); row >= 0 {
			return 0, r.errorAt(r.body[row], column, "in %s and the other dates, day and month cannot be told apart; set the option date_format to DD/MM/YYYY or MM/DD/YYYY", quoteCell(cells[row]))
		}
		return dayFirst, nil
	case fits(dayFirst):
		return dayFirst, nil
	case fits(monthFirst):
		return monthFirst, nil
	}
	early, late := min(misfit[dayFirst], misfit[monthFirst]), max(misfit[dayFirst], misfit[monthFirst])
	return 0, r.errorAt(r.body[late], column, "the column mixes day-first and month-first dates: %s here and %s on line %d; write all in one date_format",
		quoteCell(cells[late]), quoteCell(cells[early]), r.body[early].line)
}
