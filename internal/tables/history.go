package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/suggest"
)

// priceColumns is where one instrument's history stands. closes is -1 unless the values are adjusted and the closes are given too.
type priceColumns struct {
	name           string
	values, closes int
}

func (r *reader) readHistory() error {
	date, err := r.findDates()
	if err != nil {
		return err
	}
	instrument := find(r.keys, instrumentWords...)
	if instrument == date || r.Instrument != "" && instrument >= 0 && r.isConstant(instrument) {
		instrument = -1
	}
	probability := -1
	if r.Kind == sdk.ReturnsTable && date < 0 {
		probability = find(r.keys, probabilityWords...)
	}
	layout, err := r.findPriceColumns(date, instrument, probability)
	if err != nil {
		return err
	}
	var columns []int
	for _, series := range layout {
		if columns = append(columns, series.values); series.closes >= 0 {
			columns = append(columns, series.closes)
		}
	}
	if err := r.trimBody(columns); err != nil {
		return err
	}
	if date >= 0 {
		r.dropSummaryRows(r.summarises(date))
		if r.table.Dates, _, err = r.dates(date); err != nil {
			return err
		}
	}
	scaled := len(columns)
	if probability >= 0 {
		columns = append(columns, probability)
	}
	values, err := r.numbers(columns, scaled)
	if err != nil {
		return err
	}
	if r.table.Lines = r.lines(); probability >= 0 {
		r.table.Probabilities = values[scaled]
	}
	for _, series := range layout {
		column := sdk.Column{Name: series.name, Values: values[0]}
		if values = values[1:]; series.closes >= 0 {
			column.Closes, values = values[0], values[1:]
		}
		if instrument >= 0 {
			return r.pivotHistory(instrument, column.Values, column.Closes)
		}
		r.table.Columns = append(r.table.Columns, column)
	}
	return nil
}

// findDates returns the column of dates: the one so headed, else the first that is no row
// counter. Only returns may have none, and then it is -1.
func (r *reader) findDates() (int, error) {
	if column, err := r.chosen("date_column", r.DateColumn, "date"); column >= 0 || err != nil {
		return column, err
	}
	first, sample := r.firstColumn(), r.body[(len(r.body)-1)/2]
	for column := range r.keys {
		if (column <= first+2 || slices.Contains(dateWords, r.keys[column])) && IsDate(r.cell(sample, column)) {
			return column, nil
		}
	}
	if isUnnamed(r.keys[first]) && r.counts(first, 2) && len(r.cell(r.body[0], first)) < 5 && first+1 < len(r.keys) {
		first++
	}
	_, numeric := numericDate(r.cell(sample, first), orderOf(r.DateFormat))
	if r.Kind == sdk.ReturnsTable && !numeric && !slices.Contains(dateWords, r.keys[first]) && (isNumber(r.cell(sample, first)) || slices.Contains(scenarioWords, r.keys[first])) {
		return -1, nil
	}
	return first, nil
}

func (r *reader) isConstant(column int) bool {
	first := r.cell(r.body[0], column)
	return !slices.ContainsFunc(r.body, func(row record) bool { cell := r.cell(row, column); return cell != first && cell != "" })
}

func (r *reader) findPriceColumns(date, instrument, probability int) ([]priceColumns, error) {
	bars := 0
	for _, key := range r.keys {
		if slices.Contains(barWords, key) || slices.Contains(adjustedWords, key) || key == "close" {
			bars++
		}
	}
	r.splitQuantmodHeaders(date)
	switch {
	case r.fields != nil:
		return r.stackedColumns(date)
	case instrument >= 0 && r.Instrument != "":
		return nil, sdk.BadOption("instrument", "%s holds several instruments; choose among them with the option columns", r.origin())
	case instrument >= 0 && date < 0:
		return nil, r.errorAt(r.header, 0, "a table with a column %q needs a column \"date\"", r.names[instrument])
	case instrument >= 0 || r.Instrument != "":
		series, err := r.singleSeries(date, instrument)
		return []priceColumns{series}, err
	case (bars >= 3 && find(r.keys, slices.Concat(adjustedWords, closeWords)...) >= 0 || r.ValueColumn != "") && r.Columns == nil && r.Rename == nil:
		return nil, r.errorAt(r.header, 0, "this is the export of one instrument; say which with the option instrument")
	}
	excluded := []int{date, probability, find(r.keys, scenarioWords...)}
	if first := r.firstColumn(); isUnnamed(r.keys[first]) {
		excluded = append(excluded, first)
	}
	columns, err := r.valueColumns(excluded...)
	layout := make([]priceColumns, len(columns))
	for k, column := range columns {
		layout[k] = priceColumns{name: r.names[column], values: column, closes: -1}
	}
	return layout, err
}

// bestOf picks the values and closes among one instrument's fields.
func (r *reader) bestOf(fields []string) (values, closes int) {
	if r.Kind == sdk.ReturnsTable {
		return find(fields, returnWords...), -1
	}
	if adjusted := find(fields, adjustedWords...); adjusted >= 0 {
		return adjusted, find(fields, closeWords...)
	}
	return find(fields, closeWords...), -1
}

func (r *reader) singleSeries(date, instrument int) (series priceColumns, err error) {
	series = priceColumns{name: r.Instrument}
	if series.values, series.closes = r.bestOf(r.keys); r.ValueColumn != "" {
		chosen, err := r.column("value_column", r.ValueColumn)
		if chosen != series.values {
			series.values, series.closes = chosen, -1
		}
		return series, err
	}
	if series.values >= 0 {
		_, err = r.chosen("", "", r.keys[series.values])
		return series, err
	}
	var others []int
	for column, key := range r.keys {
		if column != date && column != instrument && !isUnnamed(key) && !slices.Contains(currencyHeaders, key) {
			others = append(others, column)
		}
	}
	if named := locate(r.names, r.Instrument, nil); r.Instrument != "" && named >= 0 {
		others = []int{named}
	}
	if len(others) != 1 {
		return series, r.errorAt(r.header, 0, "none of the columns %s is known to hold the %s; name it with the option value_column", strings.Join(r.names, ", "), r.Kind)
	}
	series.values = others[0]
	return series, nil
}

// splitQuantmodHeaders reads headers such as AAPL.Close and AAPL.Adjusted, as R's quantmod writes them, as two rows.
func (r *reader) splitQuantmodHeaders(date int) {
	names, fields := slices.Clone(r.names), make([]string, len(r.names))
	for column, name := range r.names {
		if column == date || isUnnamed(r.keys[column]) {
			continue
		}
		dot := strings.LastIndexByte(name, '.')
		if r.fields != nil || dot <= 0 || !isPriceField(keyOf(name[dot+1:])) || slices.Contains(adjustedWords, r.keys[column]) {
			return
		}
		names[column], fields[column] = r.renamed(name[:dot]), keyOf(name[dot+1:])
	}
	if slices.ContainsFunc(fields, isPriceField) {
		r.names, r.fields = names, fields
	}
}

// stackedColumns finds each instrument's columns where every column has an instrument and a field.
func (r *reader) stackedColumns(date int) ([]priceColumns, error) {
	var layout []priceColumns
	var names []string
	for first, name := range r.names {
		if first == date || name == "" || slices.Contains(names, name) {
			continue
		}
		fields := make([]string, len(r.names))
		for column := range r.fields {
			if r.names[column] == name && column != date {
				fields[column] = r.fields[column]
			}
		}
		series := priceColumns{name: name}
		if series.values, series.closes = r.bestOf(fields); r.ValueColumn != "" {
			series.values, series.closes = find(fields, keyOf(r.ValueColumn)), -1
		}
		if series.values < 0 {
			return nil, r.errorAt(r.header, first, "no column of %s is known to hold its %s; name the field with the option value_column", name, r.Kind)
		}
		layout, names = append(layout, series), append(names, name)
	}
	if len(layout) == 1 && r.Instrument != "" {
		layout[0].name = r.Instrument
	}
	var kept []priceColumns
	for _, name := range r.Columns {
		at := locate(names, name, r.Rename)
		if at < 0 {
			return nil, sdk.BadOption("columns", "%s has no instrument %q; %s", r.origin(), name, suggest.Hint(name, names))
		}
		if !slices.Contains(kept, layout[at]) {
			kept = append(kept, layout[at])
		}
	}
	if kept != nil {
		return kept, nil
	}
	return layout, nil
}
