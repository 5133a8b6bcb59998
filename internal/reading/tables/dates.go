package tables

import (
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// dateColumn is a column of dates, and the times of day where it has any.
type dateColumn struct {
	dates  []sdk.Date
	clocks []string
}

// dates reads a column in which every cell is a date.
func (r *reader) dates(column int) (dateColumn, error) {
	return r.parseDates(column, func(string) bool { return false })
}

// parseDates reads a column of dates. The cells that skipped selects get none.
func (r *reader) parseDates(column int, skipped func(cell string) bool) (dateColumn, error) {
	// A date stands on many rows of a long table, and is worked out once.
	cells := r.texts(column)
	numbers, firstRows := numbered(cells)
	byNumber := dateColumn{make([]sdk.Date, len(firstRows)), make([]string, len(firstRows))}
	firstRows = slices.DeleteFunc(firstRows, func(row int) bool { return skipped(cells[row]) })

	written := make([]notation.Date, len(firstRows))
	for k, row := range firstRows {
		var ok bool
		written[k], ok = r.takeDateApart(cells[row])
		if !ok {
			return dateColumn{}, r.badCell(r.body[row], column, "is not a date; write it like 2024-06-28, "+
				"or set the option date_format, or name the right column with date_column")
		}
	}

	order := notation.OrderOf(r.DateFormat)
	if order == notation.UnknownOrder {
		var err error
		order, err = r.chooseOrder(written, pick(r.body, firstRows), column)
		if err != nil {
			return dateColumn{}, err
		}
	}

	for k, row := range firstRows {
		date, valid := written[k].As(order)
		if !valid {
			return dateColumn{}, r.errorAt(r.body[row], column, "%s is not a date under date_format %s; "+
				"correct one of them", quoteCell(cells[row]), r.DateFormat)
		}
		byNumber.dates[numbers[row]] = sdk.DateOf(date)
		byNumber.clocks[numbers[row]] = written[k].Clock
	}

	if len(firstRows) > 0 {
		r.noteDateFormat(cells[firstRows[0]], written, order)
	}
	return dateColumn{pick(byNumber.dates, numbers), pick(byNumber.clocks, numbers)}, nil
}

func (r *reader) takeDateApart(cell string) (notation.Date, bool) {
	if written, ok := notation.ParseDate(cell); ok {
		return written, true
	}
	return notation.NumericDate(cell, r.DateFormat)
}

func (r *reader) isAnyDate(cell string) bool {
	_, ok := r.takeDateApart(cell)
	return ok
}

// noteDateFormat records how the first column of dates is written. example is one of its cells.
func (r *reader) noteDateFormat(example string, written []notation.Date, order notation.DateOrder) {
	if slices.ContainsFunc(r.settings, func(s sdk.Setting) bool { return s.Name == "date_format" }) {
		return
	}

	setting := sdk.Setting{Name: "date_format", By: sdk.ByGuess}
	pinnable := true
	switch {
	case r.DateFormat != "":
		setting.Value = r.DateFormat
		setting.By = sdk.ByOption
	case slices.ContainsFunc(written, notation.Date.IsOpen):
		patterns := map[notation.DateOrder]string{
			notation.DayFirst: "DD/MM/YYYY", notation.MonthFirst: "MM/DD/YYYY", notation.YearFirst: "YY/MM/DD",
		}
		setting.Value = patterns[order]
	case notation.IsCompactDate(example, ""):
		setting.Value = "YYYYMMDD"[:len(example)]
	default:
		// The cells say what they mean, and a pattern would change nothing.
		setting.Value = "as in " + example
		pinnable = false
	}

	if pinnable && setting.By == sdk.ByGuess {
		r.pin.DateFormat = setting.Value
	}
	r.settings = append(r.settings, setting)
}

// chooseOrder finds the one order in which every date of a column is valid. rows is where each stands.
func (r *reader) chooseOrder(written []notation.Date, rows []record, column int) (notation.DateOrder, error) {
	if !slices.ContainsFunc(written, notation.Date.IsOpen) {
		return notation.YearFirst, nil
	}

	misfit := map[notation.DateOrder]int{}
	span := map[notation.DateOrder]time.Duration{}
	for _, order := range []notation.DateOrder{notation.DayFirst, notation.MonthFirst, notation.YearFirst} {
		misfit[order], span[order] = tryOrder(written, order)
	}
	fits := func(order notation.DateOrder) bool { return misfit[order] < 0 }

	// Most dates with a two-digit year also read year first, but then lie years apart where they should lie days apart.
	tighter := func(order notation.DateOrder) bool { return !fits(order) || span[notation.YearFirst] < span[order]/4 }
	cell := func(k int) string { return quoteCell(r.cell(rows[k], column)) }

	switch {
	case fits(notation.YearFirst) && tighter(notation.DayFirst) && tighter(notation.MonthFirst):
		return notation.YearFirst, nil
	case fits(notation.DayFirst) && fits(notation.MonthFirst):
		k := slices.IndexFunc(written, func(d notation.Date) bool { return d.IsOpen() && d.Numbers[0] != d.Numbers[1] })
		if k < 0 {
			return notation.DayFirst, nil
		}
		return 0, r.errorAt(rows[k], column, "in %s and the other dates, day and month cannot be told apart; "+
			"set the option date_format to DD/MM/YYYY or MM/DD/YYYY", cell(k))
	case fits(notation.DayFirst):
		return notation.DayFirst, nil
	case fits(notation.MonthFirst):
		return notation.MonthFirst, nil
	}

	early := min(misfit[notation.DayFirst], misfit[notation.MonthFirst])
	late := max(misfit[notation.DayFirst], misfit[notation.MonthFirst])
	return 0, r.errorAt(rows[late], column, "the column mixes day-first and month-first dates: "+
		"%s here and %s on line %d; write all in one date_format", cell(late), cell(early), rows[early].line)
}

// tryOrder returns the first date that is not valid in an order, or -1, and the time that the dates then span.
func tryOrder(written []notation.Date, order notation.DateOrder) (misfit int, span time.Duration) {
	var first, last time.Time
	for k, d := range written {
		date, valid := d.As(order)
		if !valid || order == notation.YearFirst && d.IsOpen() && !d.ShortYear {
			return k, 0
		}
		if first.IsZero() || date.Before(first) {
			first = date
		}
		if date.After(last) {
			last = date
		}
	}
	return -1, last.Sub(first)
}
