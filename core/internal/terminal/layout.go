package terminal

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

const (
	// width is the number of columns that prose and an inspection keep to.
	width       = 100
	longestCell = 40
	gutter      = "  "
)

func widthOf(safe string) int { return text.StringWidth(safe) }

// clip makes a cell safe for a terminal, and no wider than most.
func clip(cell string, most int) string {
	cell = phrase.Line(cell)
	if widthOf(cell) <= most {
		return cell
	}

	used := 0
	for at, r := range cell {
		used += widthOf(string(r))
		if used >= most {
			return cell[:at] + "…"
		}
	}
	return cell
}

// wrap writes prose broken between words. A word that is too long stays whole, so that a path can be copied.
func wrap(w io.Writer, indent, hangingIndent, prose string) {
	wrapWithin(w, width, indent, hangingIndent, prose)
}

func wrapWithin(w io.Writer, columns int, indent, hangingIndent, prose string) {
	words := strings.Split(phrase.Line(prose), " ")
	line := indent + words[0]
	for _, word := range words[1:] {
		if widthOf(line+" "+word) > columns {
			fmt.Fprintln(w, line)
			line = hangingIndent + word
		} else {
			line += " " + word
		}
	}
	fmt.Fprintln(w, line)
}

// paragraphs is [Section] for entries that may need several lines.
func paragraphs(w io.Writer, heading string, entries []string) {
	paragraphsWithin(w, width, heading, entries)
}

func paragraphsWithin(w io.Writer, columns int, heading string, entries []string) {
	if len(entries) > 0 {
		fmt.Fprintf(w, "\n%s\n", heading)
	}
	for _, entry := range entries {
		wrapWithin(w, columns, "  ", "      ", entry)
	}
}

// grid is a [Table] without a frame, which keeps to the width: the columns that do not fit
// go on below, beside the first column again.
func grid(w io.Writer, textColumns int, header []string, rows [][]string) {
	columns := make([][]string, len(header))
	for c := range header {
		cells := []string{header[c]}
		for _, row := range rows {
			cells = append(cells, row[c])
		}
		columns[c] = align(cells, c >= textColumns)
	}

	for len(columns) > 0 {
		fitting := columnsThatFit(columns)
		for r := range columns[0] {
			line := ""
			for _, column := range columns[:fitting] {
				line += gutter + column[r]
			}
			fmt.Fprintln(w, strings.TrimRight(line, " "))
		}
		if fitting == len(columns) {
			return
		}

		fmt.Fprintln(w)
		columns = slices.Delete(columns, 1, fitting) // two columns always fit
	}
}

// columnsThatFit counts the aligned columns that one line holds.
func columnsThatFit(columns [][]string) int {
	used := 0
	for c, column := range columns {
		used += widthOf(gutter + column[0])
		if used > width {
			return c
		}
	}
	return len(columns)
}

// align pads a column's cells to one width, and rules off its header.
func align(cells []string, right bool) []string {
	widest := 0
	for i := range cells {
		cells[i] = clip(cells[i], longestCell)
		widest = max(widest, widthOf(cells[i]))
	}

	for i, cell := range cells {
		padding := strings.Repeat(" ", widest-widthOf(cell))
		if right {
			cells[i] = padding + cell
		} else {
			cells[i] = cell + padding
		}
	}
	return slices.Insert(cells, 1, strings.Repeat("─", widest))
}

// cutShort keeps the first entries of a long list.
func cutShort(entries []string, most int) []string {
	if len(entries) <= most {
		return entries
	}

	rest := fmt.Sprintf("and %d more, which --format json lists", len(entries)-most)
	return append(slices.Clone(entries[:most]), rest)
}
