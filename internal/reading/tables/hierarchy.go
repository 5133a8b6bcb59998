package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

func (r *reader) readHierarchy() error {
	r.leaveOut(r.isHierarchyNote, "a note", harmless)
	if err := r.requireRows(); err != nil {
		return err
	}

	l, f := r.findHierarchyLayout()
	if f.err != nil {
		return f.err
	}
	dates, err := r.snapshots(l.date)
	if err != nil {
		return err
	}

	names := make([][]string, len(l.names))
	for k, column := range l.names {
		names[k] = r.nodeNames(column)
	}

	if l.hasParents {
		r.layout = parentsLayout
		matchWholeNumbers(names[0], names[1])
		if err := r.nameParents(names[0], names[1], dates); err != nil {
			return err
		}
	} else {
		r.layout = levelsLayout
		for k, column := range l.names {
			r.trimWholeNumbers(column, names[k])
		}
		r.doubtOutline(names, dates)
		r.doubtLevels(l, names, dates)
	}

	placements := r.placementsOf(l, names, dates)
	damaged, err := r.reportRecordDamage(dates)
	if err != nil {
		return err
	}

	r.table.Placements = slices.DeleteFunc(placements, func(p sdk.Placement) bool { return damaged[p.Line] })
	r.leaveOut(func(row int) bool { return isBlankRow(names, row) }, "names nothing", rowsSkipped)
	r.warnOfShortRows(l.names...)
	r.warnOfUnusedColumns(f.absent)
	return nil
}

// isHierarchyNote tells a note from a node at the top, whose row may have just one cell too.
func (r *reader) isHierarchyNote(row int) bool {
	line := r.body[row]
	cells := r.cells(line)
	if r.schema != nil || len(cells) != 1 {
		return false
	}

	isAlone := !r.typed && len(r.split(line.text, nil)) == 1
	corner := r.cell(r.body[0], 0)
	isUnderDates := r.isAnyDate(corner) && !notation.IsNumber(corner) && !r.isAnyDate(cells[0])
	return isRule(cells[0]) || strings.HasPrefix(cells[0], "```") ||
		isProse(cells[0]) && (isAlone || isUnderDates || strings.Contains(cells[0], ": "))
}

// nodeNames returns a column in which the marks for a missing value are blanks. A failed lookup is damage.
func (r *reader) nodeNames(column int) []string {
	quotesTexts := strings.HasPrefix(r.header.text, `"`) // as R does, which leaves a missing value bare
	keepsNA := false

	names := r.texts(column)
	for row, name := range names {
		switch {
		case isSheetError(name):
			r.damageName(row, column)
		case name == "NA" && (!quotesTexts || strings.Contains(r.body[row].text, `"NA"`)):
			keepsNA = true
		case notation.IsMissing(name):
			names[row] = ""
		}
	}

	if keepsNA {
		r.note("NA in the column %q is a name, as of North America, and no blank.", r.title(column))
	}
	return names
}

// cutZeroFraction turns 10.0 into 10. pandas writes whole numbers so in a column that has blanks.
func cutZeroFraction(name string) (whole string, ok bool) {
	whole, ok = strings.CutSuffix(name, ".0")
	return whole, ok && whole != "" && notation.AllDigits(whole)
}

// trimWholeNumbers gives a level that has only blanks and names like 10.0 the names that a workbook would give it.
func (r *reader) trimWholeNumbers(column int, names []string) {
	isOther := func(name string) bool {
		_, isWhole := cutZeroFraction(name)
		return name != "" && !isWhole
	}
	if blanks := countOf(names, ""); blanks == 0 || blanks == len(names) || slices.ContainsFunc(names, isOther) {
		return
	}

	for row, name := range names {
		names[row], _ = cutZeroFraction(name)
	}
	r.note("The names in the column %q are whole numbers, and go without their \".0\".", r.title(column))
}

// matchWholeNumbers takes the parent 10.0 for the node 10.
func matchWholeNumbers(parents, nodes []string) {
	isNode := lists.Set(nodes...)
	for row, parent := range parents {
		if whole, ok := cutZeroFraction(parent); ok && isNode[whole] && !isNode[parent] {
			parents[row] = whole
		}
	}
}

func isBlankRow(columns [][]string, row int) bool {
	return !slices.ContainsFunc(columns, func(names []string) bool { return names[row] != "" })
}

func (r *reader) placementsOf(l hierarchyLayout, names [][]string, dates []sdk.Date) []sdk.Placement {
	last := len(names) - 1
	var placements []sdk.Placement

	for row, line := range r.body {
		if len(r.cells(line)) > len(r.names) {
			r.damage(row, wholeRow, func() error { return r.raggedRow(line) })
		}
		if isBlankRow(names, row) {
			continue
		}
		if l.hasParents && names[last][row] == "" {
			r.damageName(row, l.names[last])
		}

		var path []string
		for k, column := range names {
			if column[row] != "" || k == last {
				path = append(path, column[row])
			}
		}
		placement := sdk.Placement{Path: path, Whole: !l.hasParents, Date: dates[row], Line: line.line}
		placements = append(placements, placement)
	}
	return placements
}

// doubtOutline warns of a table that names each group once, with blanks under it, as a pivot table or merged cells do.
func (r *reader) doubtOutline(names [][]string, dates []sdk.Date) {
	outermost := names[0]
	named := map[dated]bool{}
	for row, name := range outermost {
		if named[dated{name, dates[row]}] {
			return
		}
		if name != "" {
			named[dated{name, dates[row]}] = true
		}
	}

	const fewestBlanks = 2
	blanks := countOf(outermost, "")
	if outermost[0] != "" && blanks >= max(fewestBlanks, len(named)) && (len(named) > 1 || len(names) > 2) {
		r.warn("suspect-hierarchy", "%s names each outermost group once and leaves blanks under it, first on line %d; "+
			"a blank is no group, so if it means the name above, fill that in on every row",
			r.origin(), r.body[slices.Index(outermost, "")].line)
	}
}
