package tables

import (
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// trimBody removes what is no data: comments, a header that is repeated, and notes below
// the table. A row that may be damaged data stays, to be refused.
func (r *reader) trimBody(valueColumns []int) error {
	complete := func(cells []string) bool {
		return !slices.ContainsFunc(valueColumns, func(column int) bool { return column >= len(cells) || !isNumber(cells[column]) })
	}
	r.body = slices.DeleteFunc(r.body, func(row record) bool {
		return row.text == r.header.text || row.text[0] == '#' && !strings.HasPrefix(strings.ToUpper(row.text), "#N") && r.isComment(row, complete)
	})
	for len(r.body) > 1 && r.isNote(r.body[len(r.body)-1], complete) {
		r.body = r.body[:len(r.body)-1]
	}
	if len(r.body) == 0 {
		return r.errorAt(r.header, 0, "there are no rows under the header; check that the file is complete")
	}
	return nil
}

// isComment tells "# note" from a spreadsheet's #REF! and from a name such as #1.
func (r *reader) isComment(row record, complete func([]string) bool) bool {
	cells := r.cells(row)
	return (strings.HasPrefix(cells[0], "# ") || strings.HasPrefix(cells[0], "##") && strings.Trim(cells[0], "#") != "") && (len(cells) < len(r.names) || !complete(cells))
}

func (r *reader) isNote(row record, complete func([]string) bool) bool {
	cells := r.cells(row)
	at := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	if at < 0 {
		return false
	}
	first, rest := cells[at], cells[at+1:]
	if len(first) >= 3 && strings.Trim(first, "-=*_") == "" {
		return !isData(rest) // a rule
	}
	if !isWord(first) || first[0] == '#' && strings.ToUpper(first) == first {
		return false
	}
	prose := strings.ContainsAny(first, ":©*") || len(strings.Fields(first)) >= 3
	if len(cells) >= len(r.names) && complete(cells) {
		// "Rows: 500" under a table of two columns; but a table of names may have such a name.
		return strings.HasSuffix(first, ":") && !isTotal(keyOf(first))
	}
	// A row that starts with a name from above was cut short.
	named := isWord(r.cell(r.body[0], at))
	if named && slices.ContainsFunc(r.body[:len(r.body)-1], func(above record) bool {
		return strings.HasPrefix(r.cell(above, at), first) && len(r.cells(above)) > 1 && isData(r.cells(above))
	}) {
		return false
	}
	if len(r.names) == 1 {
		return prose || strings.Contains(first, " ")
	}
	return prose && (!named || !isData(rest) || strings.Contains(first, ":")) || len(rest) == 0 || !named && !isData(rest)
}

var summaryWords = []string{"average", "mean", "min", "max", "minimum", "maximum", "count", "median"}

// dropSummaryRows removes last rows that are labelled as totals or statistics in a column
// where no data could be: one of dates, say.
func (r *reader) dropSummaryRows(isSummary func(row record) bool) {
	for len(r.body) > 1 && isSummary(r.body[len(r.body)-1]) {
		r.dropLastRow()
	}
}

func (r *reader) dropLastRow() {
	r.warn("total-row", "%s:%d sums up the rows above it and was left out", r.origin(), r.body[len(r.body)-1].line)
	r.body = r.body[:len(r.body)-1]
}

// summarises returns a test for a row whose cell in the column is a word such as Total.
func (r *reader) summarises(column int) func(record) bool {
	return func(row record) bool {
		key := keyOf(r.cell(row, column))
		return isTotal(key) || slices.Contains(summaryWords, key)
	}
}

// dropTotalRow removes a last row that is labelled as a total and is the sum of those above it.
func (r *reader) dropTotalRow(labelColumn int, values [][]float64) {
	last := len(r.body) - 1
	if last < 1 || labelColumn < 0 || !isTotal(keyOf(r.cell(r.body[last], labelColumn))) {
		return
	}
	for _, column := range values {
		sum := 0.0
		for _, v := range column[:last] {
			sum += v
		}
		if math.Abs(sum-column[last]) > max(roundingUnit(column)*float64(last+1)/2, 1e-5*math.Abs(sum)) {
			r.warn("suspect-total", "%s:%d is labelled like a total but is not the sum of the rows above it, so it counts as data", r.origin(), r.body[last].line)
			return
		}
	}
	r.dropLastRow()
	for slot := range values {
		values[slot] = values[slot][:last]
	}
}

// roundingUnit returns the unit of the last digit with which the values were printed.
func roundingUnit(values []float64) float64 {
	decimals := 0
	for _, v := range values {
		for ; decimals < len(powersOfTen)-1; decimals++ {
			if scaled := v * powersOfTen[decimals]; !(math.Abs(scaled-math.Round(scaled)) > 1e-12*math.Abs(scaled)) {
				break
			}
		}
	}
	return 1 / powersOfTen[decimals]
}

// isEmptyColumn reports whether no row has anything in a column.
func (r *reader) isEmptyColumn(column int) bool {
	return !slices.ContainsFunc(r.body, func(row record) bool { return r.cell(row, column) != "" })
}

// isRemarks recognises a column without a number. Among players it must also be headed like
// one: an instrument that is left out is missed by whoever holds it, but a player by nobody.
func (r *reader) isRemarks(column int, firstRow []string) bool {
	if !slices.Contains(remarkWords, r.keys[column]) && (r.Kind == sdk.PnLTable || r.Kind == sdk.LossesTable || !isWord(firstRow[min(column, len(firstRow)-1)])) {
		return false
	}
	return !slices.ContainsFunc(r.body, func(row record) bool { return isNumber(r.cell(row, column)) })
}

// firstColumn returns the first column that is not a blank margin.
func (r *reader) firstColumn() int {
	column := 0
	for column < len(r.names)-1 && r.names[column] == "" && r.cell(r.body[0], column) == "" && r.cell(r.body[len(r.body)/2], column) == "" {
		column++
	}
	return column
}

// valueColumns returns the columns of a wide table that the option columns lists or, without it, all but the excluded.
func (r *reader) valueColumns(excluded ...int) ([]int, error) {
	var columns []int
	for _, name := range r.Columns {
		column, err := r.column("columns", name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(excluded, column) && !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	slices.Sort(columns)
	firstRow := r.split(r.body[0].text, nil)
	for column := r.firstColumn(); column < len(r.names) && r.Columns == nil; column++ {
		if slices.Contains(excluded, column) || isUnnamed(r.keys[column]) && r.isEmptyColumn(column) {
			continue
		}
		if r.isRemarks(column, firstRow) {
			r.warn("ignored-column", "%s: the column %q holds only text and is ignored", r.origin(), r.names[column])
			continue
		}
		if r.names[column] == "" {
			return nil, r.errorAt(r.header, column, "this column has values and no header; name it, or choose the others with the option columns")
		}
		columns = append(columns, column)
	}
	if len(columns) == 0 {
		return nil, r.errorAt(r.header, 0, "the table has no column of values; its header should look like %s, and if it does, set the option delimiter", r.exampleHeader())
	}
	uses := map[string]int{}
	for _, name := range r.names {
		uses[name]++
	}
	for _, column := range slices.Backward(columns) {
		if uses[r.names[column]] > 1 {
			return nil, r.errorAt(r.header, column, "two columns are headed %q; remove or rename one", r.names[column])
		}
	}
	return columns, nil
}
