package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// holdsData reports whether a row has a number or a date. It is quick for the rows that do.
func (g *Grid) holdsData(row record) bool {
	for text, more := row.text, true; more; {
		var cell string
		cell, text, more, _ = g.cut(text)
		digits := strings.TrimLeft(cell, "+-")
		if digits != "" && notation.AllDigits(digits[:1]) && strings.Trim(digits, "0123456789.-") == "" {
			return true
		}
	}
	return isData(g.cells(row))
}

// filled returns a row's cells that are not empty.
func (g *Grid) filled(row record) []string {
	return slices.DeleteFunc(g.cells(row), func(cell string) bool { return cell == "" })
}

func allWords(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !isWord(cell) })
}

// interruption is what stands between two rows of data.
type interruption struct {
	gap, sameHeader, otherHeader bool
	titles                       []record
}

// leaveOutLaterTables ends a table of scenarios or a history where another begins under it.
// A header that is repeated over rows that go on from those above is only a page break.
func (r *reader) leaveOutLaterTables() {
	var pageTitles []record
	previous := -1

	for row := range r.body {
		if r.body[row].text == r.header.text || !r.holdsData(r.body[row]) {
			continue
		}

		if previous >= 0 && (row > previous+1 || !r.body[row].follows(r.body[previous])) {
			between := r.describeInterruption(previous, row)
			if r.startsAnotherTable(between, previous, row) {
				r.omit(r.body[previous+1:], "another table under the first", rowsSkipped)
				r.body = r.body[:previous+1]
				break
			}
			if between.sameHeader {
				pageTitles = append(pageTitles, between.titles...)
			}
		}
		previous = row
	}

	if pageTitles != nil {
		r.leaveOut(r.among(pageTitles), "a title", harmless)
	}
}

func (r *reader) describeInterruption(above, below int) (between interruption) {
	for row := above + 1; row <= below; row++ {
		line := r.body[row]
		between.gap = between.gap || !line.follows(r.body[row-1])
		if row == below || r.isComment(line) {
			continue
		}

		switch cells := r.filled(line); {
		case line.text == r.header.text:
			between.sameHeader = true
		case !allWords(cells):
		case len(cells) == 1 && r.cell(line, 0) != "":
			between.titles = append(between.titles, line)
		case len(cells) > 0:
			between.otherHeader = true
		}
	}
	return between
}

func (r *reader) startsAnotherTable(between interruption, above, below int) bool {
	isSetApart := between.gap || between.titles != nil
	if between.otherHeader {
		return isSetApart
	}
	if !isSetApart && !between.sameHeader {
		return false
	}

	key := func(row record) string {
		return append(r.filled(row), "")[0]
	}
	isDated := func(row record) bool { return isDateKey(key(row)) }
	nextKey := key(r.body[below])

	switch {
	case isDated(r.body[above]) && !isDated(r.body[below]):
		// Years under months, or statistics under days. Among dates, such a row is damage.
		return between.sameHeader || !slices.ContainsFunc(r.body[below:], isDated)
	case !between.sameHeader || between.titles == nil:
		return false
	case !isDated(r.body[below]):
		return true
	}

	// The same dates again, under a title, are other figures for the same period.
	return nextKey == key(r.body[0]) || slices.ContainsFunc(r.body[:min(above, sampleRows)], func(row record) bool {
		return key(row) == nextKey
	})
}
