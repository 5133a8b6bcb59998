package tables

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// keepWanted leaves out comments and repeated headers, and the rows that the option where does not select.
func (r *reader) keepWanted() error {
	if r.schema == nil {
		r.leaveOut(func(row int) bool { return r.body[row].text == r.header.text }, "the header again", harmless)
		r.leaveOut(func(row int) bool { return r.isComment(r.body[row]) }, "a comment", harmless)
		r.leaveOutDetails()
	}
	if err := r.requireRows(); err != nil {
		return err
	}

	if len(r.Where) > 0 {
		r.trimPlainNotes() // or a filter on the first column would take them for rows that were cut short
	}
	for _, name := range slices.Sorted(maps.Keys(r.Where)) {
		if err := r.keepWhere(name, r.Where[name]); err != nil {
			return err
		}
	}

	// Under a filter that no row of this file passes, only its notes are left.
	if len(r.Where) > 0 && r.stack.isMany && !slices.ContainsFunc(r.body, r.isRowOfTable) {
		r.leaveOut(always, "not selected by where", harmless)
		return errNoRows
	}
	return nil
}

// isRowOfTable tells a row from a note by its numbers or, since a hierarchy has none, by its several names.
func (r *reader) isRowOfTable(row record) bool {
	return r.holdsData(row) || r.Kind == sdk.HierarchyTable && len(r.filled(row)) > 1
}

func (r *reader) requireRows() error {
	if len(r.body) == 0 && r.stack.isMany {
		return errNoRows
	}
	if len(r.body) == 0 {
		return r.errorAt(r.header, 0, "there are no rows under the header; check that the file is complete")
	}
	return nil
}

func (r *reader) keepWhere(name string, wanted Values) error {
	column, err := r.column("where", name)
	if err != nil {
		return err
	}

	cells := r.texts(column)
	_, firstRows := numbered(cells)
	present := pick(cells, firstRows)

	kept := map[string]bool{}
	matched := map[string]bool{}
	for _, value := range wanted {
		for _, cell := range present {
			if isSameValue(cell, value) {
				kept[cell] = true
				matched[value] = true
			}
		}
	}

	hint := func(value string) string { return suggest.Hint(value, present) }
	if err := r.checkMatches(name, matched, hint); err != nil {
		return err
	}

	r.leaveOutUnwanted(column, name, func(row int) bool { return !kept[cells[row]] })
	return nil
}

// leaveOutUnwanted drops the rows that a filter on a column rejects. A row that is cut short or has lost
// this cell may be a wanted one, so the filter does not vouch for it.
func (r *reader) leaveOutUnwanted(column int, name string, isUnwanted func(row int) bool) {
	var rejected, damaged []record
	for row, line := range r.body {
		if !isUnwanted(row) {
			continue
		}

		cells := r.split(line.text, nil)
		isCut := !r.typed && len(cells) < len(r.names) && len(cells) <= column+1
		switch {
		case r.cell(line, column) == "" && !r.isRowOfTable(line):
			// It stays, to be judged as a note or as damage.
		case isCut || len(r.cells(line)) > len(r.names) || isSheetError(r.cell(line, column)):
			damaged = append(damaged, line)
		default:
			rejected = append(rejected, line)
		}
	}

	r.leaveOut(r.among(rejected), "not selected by where: "+name, harmless)
	r.leaveOut(r.among(damaged), "its "+strconv.Quote(name)+" is damaged or absent", rowsSkipped)
}

// isSameValue compares a cell with a value of the option where: as text in any case, as a date, or as a number.
func isSameValue(cell, value string) bool {
	value = tidy(value)
	if strings.EqualFold(cell, value) {
		return true
	}

	if written, ok := notation.ParseDate(cell); ok && !written.IsOpen() {
		date, _ := written.As(notation.YearFirst)
		return string(sdk.DateOf(date)) == value
	}

	// Only a fraction may be written in another way. Account 007 is not account 7.
	a, errA := strconv.ParseFloat(cell, 64)
	b, errB := strconv.ParseFloat(value, 64)
	return errA == nil && errB == nil && a == b && strings.Contains(cell+value, ".")
}

func (r *reader) isFilter(column int) bool {
	for name := range r.Where {
		if named, _ := r.column("where", name); named == column {
			return true
		}
	}
	return false
}
