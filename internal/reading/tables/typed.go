package tables

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// Cells that stand for what a workbook or a Parquet file holds in place of a value. Using one is an error that says so.
const (
	Uncomputed = "#UNCOMPUTED!" // a formula without a saved result
	Nested     = "#NESTED!"     // a list or a record
)

// Field is a column of a format that has a schema.
type Field struct {
	Name  string
	Index bool // it labels the rows, so it is never a player or an instrument
}

// Part is one of several files whose rows are stacked in a grid.
type Part struct {
	Name, SHA256 string
	Rows         int // its rows follow those of the part before, and the first part's start at line 1
}

// SetSchema gives the grid its header, before any row is added. Every row is then data, even an empty one.
func (g *Grid) SetSchema(fields []Field) error {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}

	g.schema = fields
	return g.AddRow(names, 0)
}

// AddRow appends a row of a spreadsheet. Cells that hold numbers should come from [notation.Format].
func (g *Grid) AddRow(cells []string, line int) error {
	g.delimiter = noDelimiter
	g.typed = true
	g.shortRows = true

	text := g.join(cells)
	g.size += len(text)
	if g.size > inputfile.MaxBytes {
		return sdk.BadInput("%s:%d:1: the table is past the limit of %d MiB as text; split it",
			g.origin(), line, inputfile.MaxBytes>>20)
	}

	if !utf8.ValidString(text) { // which is many times as quick
		text = strings.ToValidUTF8(text, "\uFFFD")
	}
	return g.add(text, line)
}

// HoldsTable tells a sheet with rows of numbers from an empty one or one of notes.
func (g *Grid) HoldsTable() bool {
	rows := 0
	for _, row := range g.records[:min(len(g.records), sampleRows)] {
		if slices.ContainsFunc(g.cells(row), notation.IsNumber) {
			rows++
		}
	}
	return rows >= 2
}
