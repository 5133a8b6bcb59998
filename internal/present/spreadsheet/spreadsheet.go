// Package spreadsheet writes styled cells as an .xlsx file (ECMA-376). It cannot write a formula.
//
// excelize would do this, but it builds its tables at the start of every process, and every built-in plugin is one.
package spreadsheet

import (
	"strconv"
	"time"
)

// Excel's limits.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14

	// DeepestLevel is that of an outline.
	DeepestLevel = 7
)

// Sheet is one tab. It is printed across the page, at a scale that fits.
type Sheet struct {
	Name   string // from [Names]
	Rows   []Row
	Widths []float64 // of the columns, in digits

	// The rows above the table's body, and the columns left of it, stay in view and are printed on every page.
	FrozenRows, FrozenColumns int

	IsList    bool   // the first row heads a plain table, which gets filters and grid lines
	TabColour string // as RRGGBB
	Footer    string
}

// Add appends a row.
func (s *Sheet) Add(cells ...Cell) { s.Rows = append(s.Rows, Row{Cells: cells}) }

// Row is a line of cells. In an outline it stands above its members.
type Row struct {
	Cells     []Cell
	Level     int // 0 at the top. Rows below Excel's deepest level fold with that.
	Hidden    bool
	Collapsed bool // its members are hidden
}

// Cell is a text, a number or, as the zero value, nothing.
type Cell struct {
	Text   string
	Number *float64
	Style  Style
	Span   int    // how many columns it is merged across, if several. The next cell stands after them.
	Link   string // the name of a sheet to jump to
}

func (c Cell) columns() int { return max(1, c.Span) }

// Style is how a cell looks. Colours are RRGGBB.
type Style struct {
	Format string // of a number, as in "#,##0"
	Font   Font
	Fill   string
	Border Border
	Align  Align
	Indent int
	Wrap   bool

	isQuoted bool // stays text when it is edited, as if typed after an apostrophe
}

// Font differs from the usual one in what is set.
type Font struct {
	Size                       int
	Colour                     string
	Bold, Underline, Monospace bool
}

// Border says on which sides a cell has a thin line.
type Border struct{ Left, Top, Bottom bool }

// Align is where a cell's content stands. By default text is left, and numbers are right.
type Align string

// The alignments.
const (
	Left   Align = "left"
	Centre Align = "center"
	Right  Align = "right"
)

// Text makes a cell that is never taken for a number, a date or a formula.
func Text(text string, style Style) Cell { return Cell{Text: text, Style: style} }

// Number makes a cell of a finite number.
func Number(value float64, format string, style Style) Cell {
	style.Format = format
	return Cell{Number: &value, Style: style}
}

// Excel counts days. It takes 1900 for a leap year, so its numbers are right only from March of that year.
const (
	secondsPerDay = 24 * 60 * 60
	dayOf1970     = 25569
	firstTrueDay  = 61
)

// Date makes a date of YYYY-MM-DD. Any other text, and a date that Excel cannot hold, stays text.
func Date(text string, style Style) Cell {
	date, err := time.Parse(time.DateOnly, text)
	day := date.Unix()/secondsPerDay + dayOf1970
	if err != nil || day < firstTrueDay {
		return Text(text, style)
	}
	return Number(float64(day), `yyyy\-mm\-dd`, style)
}

// DateOf reverses [Date] for a cell from [Read].
func DateOf(cell string) string {
	day, err := strconv.ParseInt(cell, 10, 32)
	if err != nil {
		return cell
	}
	return time.Unix((day-dayOf1970)*secondsPerDay, 0).UTC().Format(time.DateOnly)
}
