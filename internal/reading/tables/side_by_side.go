package tables

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// ownDateColumns returns the columns of dates in a table where each instrument brings its own, or nil.
func (r *reader) ownDateColumns() []int {
	if r.Instrument != "" || r.DateColumn != "" || r.fields == nil && find(r.keys, instrumentWords) > 0 {
		return nil
	}

	var dates []int
	for column := range r.names {
		isDates := r.holdsDates(column) || dateWords.has(r.keys[column]) && r.holdsNumericDates(column)
		if !r.isFree(column) || !isDates {
			continue
		}
		// Dates that no number follows are something else: the time of loading, say.
		if column+1 < len(r.names) && r.mostly(column+1, notation.IsNumber) {
			dates = append(dates, column)
		}
	}

	if len(dates) < 2 {
		return nil
	}
	return dates
}

func (r *reader) sideBySideSeries(dates []int) ([]series, error) {
	for _, column := range dates {
		r.assign(column, roleDate, sdk.ByGuess)

		// The instrument may head its dates, and not its values.
		isName := !isUnnamed(r.keys[column]) && !dateWords.mentionedIn(r.names[column])
		if next := r.keys[column+1]; r.fields == nil && isName && (isUnnamed(next) || isPriceField(next)) {
			r.names[column+1] = r.names[column]
			r.keys[column+1] = r.keys[column]
			r.names[column] = ""
		}
	}
	datesOf := func(column int) int {
		after, _ := slices.BinarySearch(dates, column)
		return dates[max(after-1, 0)]
	}

	if r.fields != nil {
		return r.stackedSeries(datesOf)
	}

	columns, err := r.valueColumns(string(r.Kind))
	all := make([]series, len(columns))
	for k, column := range columns {
		all[k] = series{name: r.names[column], dates: datesOf(column), values: column, closes: -1, splits: -1}
	}
	return all, err
}

// takeSideBySide joins histories that each have their own column of dates.
func (r *reader) takeSideBySide(l historyLayout, values map[int][]float64) error {
	datesOf := map[int][]sdk.Date{} // by column of dates or of values
	var q quotes
	for _, s := range l.series {
		if datesOf[s.dates] == nil {
			read, err := r.parseDates(s.dates, notation.IsMissing)
			if err != nil {
				return err
			}
			datesOf[s.dates] = read.dates
		}
		datesOf[s.values] = datesOf[s.dates]
		if s.closes >= 0 {
			datesOf[s.closes] = datesOf[s.dates]
		}
		r.addQuotes(&q, s, datesOf[s.dates], values)
	}

	// The series are chosen and named already.
	listed := r.Columns
	r.Columns = nil
	_, err := r.pivotHistory(q, l.series[0].dates)
	r.Columns = listed
	if err != nil {
		return err
	}
	for k, column := range r.table.Columns {
		at := slices.IndexFunc(l.series, func(s series) bool { return s.name == column.Name })
		if at >= 0 {
			r.table.Columns[k].Currency = r.currencyOf(l.series[at].values)
		}
	}

	names := l.namesByColumn()
	return r.reportHistoryFlaws(func(row, column int) (sdk.Date, string) {
		if names[column] == "" {
			return "", ""
		}
		return datesOf[column][row], names[column]
	})
}

func (r *reader) addQuotes(q *quotes, s series, dates []sdk.Date, values map[int][]float64) {
	closes := values[s.closes]
	if closes == nil {
		closes = values[s.values]
	}

	for row, date := range dates {
		value := values[s.values][row]
		if date == "" && !math.IsNaN(value) {
			line := r.body[row]
			r.damage(row, s.values, func() error { return r.badCell(line, s.values, "has no date beside it; add one") })
		}
		if date == "" {
			continue
		}

		q.names = append(q.names, s.name)
		q.dates = append(q.dates, date)
		q.rows = append(q.rows, row)
		q.values = append(q.values, value)
		q.closes = append(q.closes, closes[row])
	}
}
