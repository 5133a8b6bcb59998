package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

const noteUnderTable = "a note under the table"

// isComment tells "# note" from a spreadsheet's #REF! and from a name such as #1.
func (r *reader) isComment(row record) bool {
	if !strings.HasPrefix(row.text, "#") {
		return false
	}

	cells := r.cells(row)
	isMarked := strings.HasPrefix(cells[0], "# ") ||
		strings.HasPrefix(cells[0], "##") && strings.Trim(cells[0], "#") != ""
	isRow := len(r.headers) > 1 && len(cells) >= len(r.headers) && isData(cells[1:])
	return isMarked && !isRow
}

// trimNotes leaves out the notes under a table. A row that may be damaged data stays, to be
// refused, and one that might be either gets a warning.
func (r *reader) trimNotes(valueColumns []int) {
	notes, plain := r.findNotes(valueColumns)
	for k := range notes {
		if plain[k] {
			r.omit(notes[k:k+1], noteUnderTable, harmless)
		} else {
			r.omit(notes[k:k+1], "taken for a note, but it may be a damaged row", rowsSkipped)
		}
	}
	r.body = r.body[:len(r.body)-len(notes)]
}

// trimPlainNotes leaves out the last rows as far as they are notes beyond doubt, whatever the columns mean.
func (r *reader) trimPlainNotes() {
	notes, plain := r.findNotes(nil)
	first := len(notes)
	for first > 0 && plain[first-1] {
		first--
	}

	r.leaveOut(r.among(notes[first:]), noteUnderTable, harmless)
}

// findNotes returns the last rows as far as they look like notes, and which of them are plainly so.
func (r *reader) findNotes(valueColumns []int) (notes []record, plain []bool) {
	if r.schema != nil {
		return nil, nil
	}

	end := len(r.body)
	for end > 1 && r.isNote(end-1, valueColumns) {
		end--
	}

	isApart := false
	for row := end; row < len(r.body); row++ {
		isApart = isApart || !r.body[row].follows(r.body[row-1])
		isPlain := r.isPlainlyNote(r.body[row], isApart)
		plain = append(plain, isPlain)
		isApart = isApart || isPlain
	}
	return r.body[end:], plain
}

// lead returns the column and the text of a row's first cell that is not empty, and the cells after it.
func lead(cells []string) (column int, text string, rest []string) {
	column = slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	if column < 0 {
		return 0, "", nil
	}
	return column, cells[column], cells[column+1:]
}

func isRule(text string) bool { return len(text) >= 3 && strings.Trim(text, "-=*_") == "" }

// isAnnotation recognises "Source: …", "© …" and "* …".
func isAnnotation(text string) bool {
	return strings.ContainsAny(text, ":©") || strings.HasPrefix(text, "*")
}

func isProse(text string) bool { return isAnnotation(text) || len(strings.Fields(text)) >= 3 }

func (r *reader) isNote(row int, valueColumns []int) bool {
	cells := r.cells(r.body[row])
	column, first, rest := lead(cells)
	if isRule(first) {
		return !isData(rest)
	}
	if !isWord(first) || first[0] == '#' && strings.ToUpper(first) == first {
		return false
	}

	holdsNoNumber := func(at int) bool { return at >= len(cells) || !notation.IsNumber(cells[at]) }
	lacksValue := slices.ContainsFunc(valueColumns, holdsNoNumber)
	if len(cells) >= len(r.names) && !lacksValue {
		// "Rows: 500" under a table of two columns; but a table of names may have such a name.
		return strings.HasSuffix(first, ":") && !isTotal(first)
	}
	if len(r.names) == 1 {
		return isProse(first) || strings.Contains(first, " ")
	}

	// In a column of names, prose may be one more name.
	amongNames := isWord(r.cell(r.body[0], column))
	switch {
	case !isAnnotation(first) && r.resemblesRowsAbove(row, cells, amongNames):
		return false
	case len(rest) == 0, !r.body[row].follows(r.body[row-1]) && !isData(rest):
		return true
	case amongNames:
		return isProse(first) && (!isData(rest) || strings.Contains(first, ":"))
	}
	return isProse(first) || !isData(rest)
}

// resemblesRowsAbove looks for what a note would not have: a failed lookup, a name from the
// table, or a cell for every column with no blank line before it.
func (r *reader) resemblesRowsAbove(row int, cells []string, amongNames bool) bool {
	column, first, rest := lead(cells)
	standsForValue := func(cell string) bool { return isSheetError(cell) || cell != "" && notation.IsMissing(cell) }
	if slices.ContainsFunc(rest, standsForValue) {
		return true
	}
	if !amongNames {
		return false
	}

	isFull := r.typed || len(r.split(r.body[row].text, nil)) == len(r.names)
	if isFull && len(rest) > 0 && r.body[row].follows(r.body[row-1]) {
		return true
	}

	var above []string
	for _, line := range r.body[max(0, row-mostRowsCompared):row] {
		above = r.split(line.text, above)
		for at := column; at < min(len(cells), len(above)) && len(above) > 1; at++ {
			// A row that was cut short may end in half a name.
			isCut := at == column && strings.HasPrefix(above[at], first)
			if (isCut || cells[at] == above[at] && isWord(cells[at])) && r.holdsData(line) {
				return true
			}
		}
	}
	return false
}

func (r *reader) isPlainlyNote(row record, isApart bool) bool {
	cells := r.cells(row)
	column, first, rest := lead(cells)
	switch {
	case isRule(first):
		return true
	case isAnnotation(first):
		return len(r.filled(row)) <= 2 || !slices.ContainsFunc(rest, notation.IsNumber)
	case isApart:
		return !slices.ContainsFunc(rest, notation.IsNumber)
	}
	return len(rest) == 0 && isProse(first) && !isWord(r.cell(r.body[0], column))
}
