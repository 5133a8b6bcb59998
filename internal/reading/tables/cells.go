package tables

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// fullRow returns a row's cells, with blanks for those that it lacks.
func (r *reader) fullRow(row record) []string {
	cells := r.split(row.text, nil)
	return append(cells, make([]string, max(0, len(r.names)-len(cells)))...)
}

// mostRemembered bounds the cells for which something is kept to save time.
const mostRemembered = 1 << 16

// texts returns a column's cells, tidied. The column -1 is blank.
func (r *reader) texts(column int) []string {
	texts := make([]string, len(r.body))
	if column < 0 {
		return texts
	}

	// Names repeat, so each is tidied and stored once.
	known := map[string]string{}
	for row, line := range r.body {
		cell := r.cell(line, column)
		text, ok := known[cell]
		if !ok {
			text = tidy(cell)
		}
		if !ok && len(known) < mostRemembered {
			known[cell] = text
		}
		texts[row] = text
	}
	return texts
}

// requiredTexts returns a column of names. A blank or a spreadsheet's error in it is damage, and reads as blank.
func (r *reader) requiredTexts(column int) []string {
	texts := r.texts(column)
	for row, text := range texts {
		if text == "" || isSheetError(text) {
			r.damageName(row, column)
			texts[row] = ""
		}
	}
	return texts
}

func (r *reader) damageName(row, column int) {
	line := r.body[row]
	r.damage(row, column, func() error {
		if cell := r.cell(line, column); cell != "" {
			return r.badCell(line, column, "is no name; correct it")
		}
		return r.errorAt(line, column, "the column %q is blank here; name one on every row", r.names[column])
	})
}

// optionalTexts returns a column in which the marks for a missing value are blanks.
func (r *reader) optionalTexts(column int) []string {
	texts := r.texts(column)
	for row, text := range texts {
		switch {
		case text == "":
		case text == "NA" && r.roles[column].Role == roleGroup: // North America
		case notation.IsMissing(text):
			texts[row] = ""
		case isSheetError(text):
			r.damageName(row, column)
		}
	}
	return texts
}

var sheetErrors = lists.Set("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!", "#CALC!",
	"#NV", "#BEZUG!", "#WERT!", Uncomputed, Nested)

func isSheetError(cell string) bool { return strings.HasPrefix(cell, "#") && sheetErrors[cell] }

// badCell describes a cell that cannot be used. complaint follows its text and its column's name.
func (r *reader) badCell(row record, column int, complaint string) error {
	cell := r.cell(row, column)
	switch cell {
	case Uncomputed:
		return r.errorAt(row, column, "the column %q has a formula with no saved result here; "+
			"open the workbook in a spreadsheet program, recalculate it and save it", r.title(column))
	case Nested:
		return r.errorAt(row, column, "the column %q holds lists or records; write it as plain values", r.title(column))
	}
	return r.errorAt(row, column, "%s in the column %q %s", quoteCell(cell), r.title(column), complaint)
}

func quoteCell(cell string) string {
	const longest = 60
	if len(cell) > longest {
		cell = strings.ToValidUTF8(cell[:longest], "") + "…"
	}
	return fmt.Sprintf("%q", cell)
}

func (r *reader) lines() []int {
	lines := make([]int, len(r.body))
	for row, line := range r.body {
		lines[row] = line.line
	}
	return lines
}

// sample returns the cells of a few rows from all over the body, which tell what a column is for.
// What is then read from it is checked on every row.
func (r *reader) sample() [][]string {
	const size = 9
	if r.sampledFrom == len(r.body) {
		return r.sampled
	}

	r.sampled = nil
	r.sampledFrom = len(r.body)
	count := min(size, len(r.body))
	for k := range count {
		r.sampled = append(r.sampled, r.fullRow(r.body[k*len(r.body)/count]))
	}
	return r.sampled
}

// mostly reports whether at least half of a column's sampled cells that are not missing pass a test, and some do.
func (r *reader) mostly(column int, test func(cell string) bool) bool {
	passed := 0
	failed := 0
	for _, cells := range r.sample() {
		switch cell := cells[column]; {
		case notation.IsMissing(cell):
		case test(cell):
			passed++
		default:
			failed++
		}
	}
	return passed > 0 && passed >= failed
}

// some reports whether any cell of a column passes a test.
func (r *reader) some(column int, test func(cell string) bool) bool {
	return slices.ContainsFunc(r.body, func(row record) bool { return test(r.cell(row, column)) })
}

func (r *reader) holdsDates(column int) bool {
	return r.mostly(column, func(cell string) bool { return notation.IsDate(cell) && !notation.IsNumber(cell) })
}

func (r *reader) holdsWords(column int) bool { return r.mostly(column, isWord) }

func (r *reader) holdsNumbers(column int) bool { return r.some(column, notation.IsNumber) }

func (r *reader) isEmptyColumn(column int) bool {
	return !r.some(column, func(cell string) bool { return cell != "" })
}

func (r *reader) isConstant(column int) bool {
	first := r.cell(r.body[0], column)
	return !r.some(column, func(cell string) bool { return cell != first && cell != "" })
}

// firstColumn returns the first column that is neither ignored nor a blank margin.
func (r *reader) firstColumn() int {
	isMargin := func(column int) bool {
		return r.names[column] == "" && !slices.ContainsFunc(r.sample(), func(cells []string) bool {
			return cells[column] != ""
		})
	}

	column := 0
	for column < len(r.names)-1 && (r.keys[column] == ignoredKey || isMargin(column)) {
		column++
	}
	return column
}

// isWord reports whether a cell is text: no number, date, error or mark for a missing value.
func isWord(cell string) bool {
	if notation.IsMissing(cell) || isSheetError(cell) {
		return false
	}
	return strings.ContainsFunc(cell, unicode.IsLetter) && !notation.IsNumber(cell) && !notation.IsDate(cell)
}

// isData reports whether some cell is a number or a date.
func isData(cells []string) bool {
	for _, cell := range cells {
		if notation.IsNumber(cell) || notation.IsDate(cell) {
			return true
		}
	}
	return false
}
