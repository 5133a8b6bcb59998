package xlsx

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/ooxml"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// sheet holds the cells that are not blank. Merges are listed after the rows, so no row is final before the end.
// Repeated texts share their memory until then, and a sheet that would expand past the limit is refused first.
type sheet struct {
	book   *workbook
	origin string

	rows   []row
	arrays []area
	merges []area
	fills  []fill
	notes  []string

	at            address // of the cell read last
	hiddenRows    []string
	hiddenColumns []string
}

type row struct {
	line  int
	cells []cell // in the order of their columns
}

// fill repeats a text over the empty cells of an area, in the rows that hold anything.
type fill struct {
	area
	text string
}

func readSheet(ctx context.Context, book *workbook, tab tab) (*sheet, error) {
	s := &sheet{book: book, origin: book.path + "[" + tab.name + "]"}

	err := book.scan(ctx, tab.part, s.scanSection)
	if err == nil {
		err = s.markUncomputed()
	}
	if err == nil {
		err = s.fillMerges()
	}
	if err != nil {
		return nil, explain(ctx, s.origin, err)
	}

	s.note("Hidden rows are read like the others: %s.", s.hiddenRows)
	s.note("Hidden columns are read like the others: %s.", s.hiddenColumns)
	return s, nil
}

func (s *sheet) note(format string, places []string) {
	if len(places) > 0 {
		s.notes = append(s.notes, fmt.Sprintf(format, phrase.List(places, mostNamed)))
	}
}

// grow counts text that the sheet will take when its rows are written out.
func (s *sheet) grow(size int, at address) error {
	s.book.textSize += size

	var limit string
	switch {
	case s.book.repeats.PastLimit():
		limit = s.book.repeats.Limit()
	case tables.TextLimit(s.book.textSize) > s.book.textLimit:
		limit = s.book.textLimit.String()
	default:
		return nil
	}
	return sdk.BadInput("%s:%d:%d: the workbook is past the limit of %s; remove long texts that repeat, or split it",
		s.origin, at.line, at.column+1, limit)
}

func (s *sheet) scanSection(from *scanner, section xml.StartElement) error {
	switch section.Name.Local {
	case "cols":
		return from.each("col", s.noteHiddenColumns)
	case "sheetData":
		return from.each("row", func(element xml.StartElement) error { return s.scanRow(from, element) })
	case "mergeCells":
		return from.each("mergeCell", func(element xml.StartElement) error {
			merge, err := parseArea(attribute(element, "ref"))
			s.merges = append(s.merges, merge)
			return err
		})
	}
	return nil
}

func (s *sheet) noteHiddenColumns(element xml.StartElement) error {
	first, _ := strconv.Atoi(attribute(element, "min")) // a range that makes no sense hides nothing
	last, _ := strconv.Atoi(attribute(element, "max"))

	switch {
	case !isSet(element, "hidden") || first < 1:
	case last > first:
		s.hiddenColumns = append(s.hiddenColumns, ooxml.ColumnName(first-1)+":"+ooxml.ColumnName(last-1))
	default:
		s.hiddenColumns = append(s.hiddenColumns, ooxml.ColumnName(first-1))
	}
	return nil
}

func (s *sheet) scanRow(from *scanner, element xml.StartElement) (err error) {
	line := s.at.line + 1
	if number := attribute(element, "r"); number != "" {
		line, err = parseLine(number)
	}

	switch {
	case err != nil:
		return err
	case line <= s.at.line:
		return fmt.Errorf("row %d comes after row %d", line, s.at.line)
	case line > tables.MaxRows:
		return fmt.Errorf("it is past the limit of %d rows", tables.MaxRows)
	}
	s.at = address{line: line, column: -1}

	var current row
	err = from.each("c", func(element xml.StartElement) error { return s.addCell(from, element, &current) })
	if _, hasPlace := errors.AsType[*sdk.InputError](err); hasPlace {
		return err
	}
	if err != nil {
		return fmt.Errorf("in row %d, %w", line, err)
	}
	if len(current.cells) == 0 {
		return nil
	}

	current.line = s.at.line
	if isSet(element, "hidden") {
		s.hiddenRows = append(s.hiddenRows, strconv.Itoa(current.line))
	}
	s.rows = append(s.rows, current)

	separators := int(current.cells[len(current.cells)-1].column)
	return s.grow(separators, s.at)
}

func (s *sheet) addCell(from *scanner, element xml.StartElement, to *row) error {
	if err := s.moveTo(attribute(element, "r")); err != nil {
		return err
	}

	stored, err := scanCell(from, element)
	if err != nil {
		return err
	}

	value, err := s.book.interpret(stored)
	if err != nil {
		return fmt.Errorf("cell %s: %w", s.at, err)
	}

	if strings.Contains(stored.spill, ":") {
		spill, err := parseArea(stored.spill)
		if err != nil {
			return err
		}
		s.arrays = append(s.arrays, spill)
	}

	if value.text == "" {
		return nil
	}
	if to.cells == nil && len(s.rows) > 0 {
		to.cells = make([]cell, 0, len(s.rows[len(s.rows)-1].cells))
	}
	value.column = int32(s.at.column)
	value.formula = stored.formula
	to.cells = append(to.cells, value)
	return s.grow(len(value.text), s.at)
}

// moveTo goes to a cell of the current row, which is the next one unless it has a reference.
func (s *sheet) moveTo(reference string) error {
	if reference == "" {
		s.at.column++
		if s.at.column >= tables.MaxColumns {
			return fmt.Errorf("the cells are past the limit of %d columns", tables.MaxColumns)
		}
		return nil
	}

	next, err := parseAddress(reference)
	if err != nil {
		return err
	}

	// A row without a number takes that of its first cell.
	startsRow := s.at.column < 0 && next.line > s.at.line
	if !startsRow && (next.line != s.at.line || next.column <= s.at.column) {
		return fmt.Errorf("the cell %s is out of order", next)
	}
	s.at = next
	return nil
}

// rowsIn returns the rows that cross an area.
func (s *sheet) rowsIn(within area) []row {
	byLine := func(r row, line int) int { return cmp.Compare(r.line, line) }
	from, _ := slices.BinarySearchFunc(s.rows, within.first.line, byLine)
	to, _ := slices.BinarySearchFunc(s.rows, within.last.line+1, byLine)
	return s.rows[from:to]
}

// between returns the cells from one column to another, both included.
func (r row) between(first, last int) []cell {
	byColumn := func(c cell, column int) int { return cmp.Compare(int(c.column), column) }
	from, _ := slices.BinarySearchFunc(r.cells, first, byColumn)
	to, _ := slices.BinarySearchFunc(r.cells, last+1, byColumn)
	return r.cells[from:to]
}

// corner returns the first cell of an area, or nil if it is blank.
func (s *sheet) corner(of area) *cell {
	for _, row := range s.rowsIn(area{first: of.first, last: of.first}) {
		if cells := row.between(of.first.column, of.first.column); len(cells) > 0 {
			return &cells[0]
		}
	}
	return nil
}

func (s *sheet) rowsWith(kind cellKind) int {
	count := 0
	for _, row := range s.rows {
		if slices.ContainsFunc(row.cells, func(c cell) bool { return c.kind == kind }) {
			count++
		}
	}
	return count
}

// eachRow writes the rows out in order. The slice is reused.
func (s *sheet) eachRow(ctx context.Context, add func(cells []string, line int) error) error {
	waiting := slices.SortedFunc(slices.Values(s.fills), func(a, b fill) int { return a.first.line - b.first.line })
	var active []fill
	var texts []string

	put := func(column int, text string) {
		for len(texts) <= column {
			texts = append(texts, "")
		}
		if texts[column] == "" {
			texts[column] = text
		}
	}

	for _, row := range s.rows {
		if err := ctx.Err(); err != nil {
			return err
		}

		for len(waiting) > 0 && waiting[0].first.line <= row.line {
			active = append(active, waiting[0])
			waiting = waiting[1:]
		}
		active = slices.DeleteFunc(active, func(f fill) bool { return f.last.line < row.line })

		texts = texts[:0]
		for _, cell := range row.cells {
			put(int(cell.column), cell.text)
		}
		for _, fill := range active {
			for column := fill.first.column; column <= fill.last.column; column++ {
				put(column, fill.text)
			}
		}

		if err := add(texts, row.line); err != nil {
			return err
		}
	}
	return nil
}
