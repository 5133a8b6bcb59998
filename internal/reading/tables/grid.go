package tables

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// The limits on a table.
const (
	MaxColumns = 20_000
	MaxRows    = limits.Rows
)

// noDelimiter separates the cells of spreadsheets, and stands in for the delimiter of a text with one column.
const noDelimiter = 0x1f

// Grid is rows of cells, kept as delimited text and split on demand. encoding/csv would
// copy every cell of a large file, and cannot skip the prose around a table.
type Grid struct {
	Name   string // empty for inline text
	SHA256 string
	Parts  []Part // where several files are stacked; they then carry the hashes

	// What the format adds to the reading.
	Settings []sdk.Setting
	Notes    []string

	schema          []Field // nil unless the format names its columns
	records         []record
	hollowLines     []int // the first of those that have delimiters and nothing else
	delimiter       byte
	typed           bool // the numbers were stored as numbers
	shortRows       bool // a row may leave out its last cells
	assumedEncoding bool
	size            int // of the rows added
}

// record is a row that is not empty.
type record struct {
	text string
	line int
}

// follows reports whether no blank line stands between another row and this one.
func (row record) follows(above record) bool {
	return row.line == above.line+1 || row.line == above.line+1+strings.Count(above.text, "\n")
}

func (g *Grid) origin() string { return cmp.Or(g.Name, "text") }

// place names a row: by its line or, where files are stacked, by its file and its row in that.
func (g *Grid) place(row record) string {
	line := row.line
	for _, part := range g.Parts {
		if line <= part.Rows {
			return fmt.Sprintf("%s:%d", part.Name, line)
		}
		line -= part.Rows
	}
	return fmt.Sprintf("%s:%d", g.origin(), row.line)
}

// errorAt names a cell by its line and its column, counted from 1.
func (g *Grid) errorAt(row record, column int, format string, args ...any) error {
	if row.line == 0 { // a schema stands on no line
		return sdk.BadInput("%s: %s", g.origin(), fmt.Sprintf(format, args...))
	}
	return sdk.BadInput("%s:%d: %s", g.place(row), column+1, fmt.Sprintf(format, args...))
}

func (g *Grid) add(text string, line int) error {
	switch {
	case len(text) > inputfile.MaxLine:
		return sdk.BadInput("%s:%d:1: the line is past the limit of %d MiB; check that this is a table",
			g.origin(), line, inputfile.MaxLine>>20)
	case len(text) > MaxColumns && strings.Count(text, string(rune(g.delimiter))) > MaxColumns:
		return sdk.BadInput("%s:%d:1: the row is past the limit of %d columns; "+
			"use the long layout, or split the file", g.origin(), line, MaxColumns)
	case len(g.records) == inputfile.MaxLines:
		return sdk.BadInput("%s:%d:1: the table is past the limit of %d rows; split the file",
			g.origin(), line, MaxRows)
	}

	// A lone "" is how pandas writes a blank in a table of one column.
	if g.schema != nil || text == `""` || g.hasContent(text) {
		g.records = append(g.records, record{text, line})
	} else if strings.IndexByte(text, g.delimiter) >= 0 && len(g.hollowLines) < sampleRows {
		g.hollowLines = append(g.hollowLines, line)
	}
	return nil
}

func (g *Grid) hasContent(text string) bool {
	return strings.ContainsFunc(text, func(c rune) bool {
		return c != rune(g.delimiter) && c != '"' && !notation.IsPadding(c)
	})
}

// cut returns the first cell of text, trimmed and unquoted, and what follows its delimiter.
// more is false after the last cell, and open is true if that ends inside quotes.
func (g *Grid) cut(text string) (cell, rest string, more, open bool) {
	start := strings.TrimLeft(text, " ")
	if !strings.HasPrefix(start, `"`) {
		if g.delimiter == ' ' {
			text = start
		}
		cell, rest, more = g.cutAtDelimiter(text)
		return unwrap(cell), rest, more, false
	}

	// A quote that is doubled does not close the cell.
	end := 1
	for {
		next := strings.IndexByte(start[end:], '"')
		if next < 0 {
			return start, "", false, true
		}

		end += next + 1
		if !strings.HasPrefix(start[end:], `"`) {
			break
		}
		end++
	}

	quoted := strings.ReplaceAll(start[1:end-1], `""`, `"`)
	trailer, rest, more := g.cutAtDelimiter(start[end:])
	return unwrap(quoted + trailer), rest, more, false
}

func (g *Grid) cutAtDelimiter(text string) (before, after string, found bool) {
	if end := strings.IndexByte(text, g.delimiter); end >= 0 {
		return text[:end], text[end+1:], true
	}
	return text, "", false
}

// unwrap trims a cell, and removes the ="…" with which exports keep Excel from changing it.
func unwrap(cell string) string {
	cell = strings.TrimFunc(cell, notation.IsPadding)
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

func (g *Grid) endsInQuotes(text string) (open bool) {
	for more := true; more; {
		_, text, more, open = g.cut(text)
	}
	return open
}

// split returns all cells of a row.
func (g *Grid) split(text string, cells []string) []string {
	cells = cells[:0]
	for more := true; more; {
		var cell string
		cell, text, more, _ = g.cut(text)
		cells = append(cells, cell)
	}
	return cells
}

// cells returns a row's cells up to the last that is not empty.
func (g *Grid) cells(row record) []string {
	cells := g.split(row.text, nil)
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// join is the reverse of split.
func (g *Grid) join(cells []string) string {
	var text strings.Builder
	for i, cell := range cells {
		if i > 0 {
			text.WriteByte(g.delimiter)
		}

		needsQuotes := strings.IndexByte(cell, '"') >= 0 || strings.IndexByte(cell, g.delimiter) >= 0
		if needsQuotes || cell == "" && g.delimiter == ' ' {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		text.WriteString(cell)
	}
	return text.String()
}

// cell returns one cell of a row, which is empty if the row is too short.
func (g *Grid) cell(row record, column int) string {
	cell, text, more, _ := g.cut(row.text)
	for range column {
		if !more {
			return ""
		}
		cell, text, more, _ = g.cut(text)
	}
	return cell
}
