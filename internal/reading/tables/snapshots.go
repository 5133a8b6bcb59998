package tables

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// snapshotDates returns the column that dates each row's snapshot, or -1. holding is the column that says what is held.
func (f *fieldFinder) snapshotDates(holding int) int {
	column, err := f.claim(roleDate, "date_column", f.DateColumn, snapshotWords)
	f.fail(err)
	column = f.orElse(column, roleDate, f.holdsUsableDates, otherSnapshotWords)
	column = f.orElse(column, roleDate, func(column int) bool {
		return f.holdsUsableDates(column) && f.repeatsHoldings(column, holding)
	}, vagueSnapshotWords)

	for other, key := range f.keys {
		isVague := isUnnamed(key) || vagueSnapshotWords.has(key)
		if column < 0 && f.isFree(other) && isVague && f.holdsDates(other) && !f.isConstant(other) {
			f.fail(f.errorAt(f.header, other, "%q holds several dates; name it with the option date_column if each "+
				"date is a snapshot, or list it under ignore if all rows add up", f.title(other)))
		}
	}
	return column
}

// holdsUsableDates is false for one date that could be read in two ways. It keeps no snapshots apart,
// so it is not worth an error.
func (r *reader) holdsUsableDates(column int) bool {
	written, isDate := notation.ParseDate(r.sample()[0][column])
	if isDate && r.DateFormat == "" && r.isConstant(column) && !r.stack.isMany {
		_, err := r.chooseOrder([]notation.Date{written}, r.body[:1], column)
		return err == nil
	}
	return r.mostly(column, r.isAnyDate)
}

// repeatsHoldings reports whether there are several dates, and most of what one lists stands under another too.
func (r *reader) repeatsHoldings(date, holding int) bool {
	if holding < 0 {
		return false
	}

	datesOf := map[string]map[string]bool{}
	dates := r.texts(date)
	for row, name := range r.texts(holding) {
		if datesOf[name] == nil {
			datesOf[name] = map[string]bool{}
		}
		datesOf[name][dates[row]] = true
	}

	_, distinct := numbered(dates)
	everyday := 0
	for _, held := range datesOf {
		if len(held) > 1 && 2*len(held) > len(distinct) {
			everyday++
		}
	}
	return 2*everyday > len(datesOf)
}

// snapshots returns each row's date, which is empty in a table without any.
func (r *reader) snapshots(column int) ([]sdk.Date, error) {
	if column < 0 {
		return make([]sdk.Date, len(r.body)), nil
	}

	read, err := r.dates(column)
	return read.dates, err
}

// doubtSnapshots gives a warning to each date that may be no snapshot: it has little of what
// the date before has, as if it were that of a trade, or it lists a holding at two times of day.
func (r *reader) doubtSnapshots(column int, dates []sdk.Date, player, instrument int) {
	if column < 0 {
		return
	}

	type holding struct{ player, instrument string }
	players := r.texts(player)
	instruments := r.texts(instrument)
	stamps := r.texts(column)
	rowsOf := map[sdk.Date][]int{}
	for row, date := range dates {
		rowsOf[date] = append(rowsOf[date], row)
	}

	before := map[holding]string{}
	held := map[holding]string{}

	for _, date := range slices.Sorted(maps.Keys(rowsOf)) {
		doubt := ""
		kept := 0
		for _, row := range rowsOf[date] {
			h := holding{players[row], instruments[row]}
			if stamp, ok := held[h]; ok && stamp != stamps[row] && strings.Contains(stamp, ":") {
				doubt = "list a holding at two times of day, and add up; if those are snapshots, keep one with where"
			} else if _, wasHeld := before[h]; wasHeld && !ok {
				kept++
			}
			held[h] = stamps[row]
		}

		if 2*kept < len(before) && r.DateColumn == "" {
			doubt = "have little of what the date before has, and only they count; if the dates are those of " +
				"trades, list the column under ignore, and if not, name it with date_column"
		}
		if doubt != "" {
			first := r.body[rowsOf[date][0]]
			message := fmt.Sprintf("%s: the rows whose %q is %s %s", r.place(first), r.names[column], date, doubt)
			r.table.Flaws = append(r.table.Flaws, sdk.Flaw{Date: date, Warning: "suspect-snapshot", Message: message})
		}

		before, held = held, before
		clear(held)
	}
}
