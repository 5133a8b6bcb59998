package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

const (
	parentsLayout = "nodes and parents"
	levelsLayout  = "a column per level"

	roleNode   = "node"
	roleParent = "parent"
	roleLevel  = "level"
)

var (
	nodeWords      = keyList("node, node id, node name")
	otherNodeWords = keyList("child, child id, child name, child node, member, player, id, name")
	parentWords    = keyList("parent, parent node, parent id, parent node id, parent name, reports to")
	// tierWords head the levels of a firm, also with a number after them.
	tierWords = keyList("level, lvl, entity, legal entity, division, business, business line, business unit, region, " +
		"department, unit, group, desk, sub desk, book, portfolio")
)

// hierarchyLayout is the columns of a hierarchy.
type hierarchyLayout struct {
	names      []int // outermost first: the parent and the node, or the levels and the player
	hasParents bool
	date       int // -1 if there is none
}

// findHierarchyHeader goes by words and widths, since no row of numbers shows where a hierarchy's data starts.
func (r *reader) findHierarchyHeader(rows [][]string) int {
	const mostTitles = 10

	known := slices.Concat(r.headerWords(), nodeWords, otherNodeWords, parentWords, tierWords)
	for at, cells := range rows[:min(len(rows), mostTitles)] {
		others := slices.DeleteFunc(r.keysOf(cells), func(key string) bool {
			return key != "" && (known.has(key) || tierWords.has(withoutNumber(key)) && at == 0)
		})
		if len(cells)-len(others) >= 2 && !isData(cells) && !r.isComment(r.records[at]) {
			return at
		}
	}

	var widths []int
	for _, cells := range rows {
		widths = append(widths, len(cells))
	}
	width, _ := mode(widths)

	for at, cells := range rows {
		isTitle := len(r.filled(r.records[at])) < 2 || strings.HasSuffix(cells[0], ":") || r.isComment(r.records[at])
		if len(cells) >= width && !isTitle && !slices.ContainsFunc(cells, notation.IsDate) {
			return at
		}
	}
	return -1
}

func withoutNumber(key string) string { return strings.TrimRight(key, "0123456789") }

func (r *reader) findHierarchyLayout() (hierarchyLayout, *fieldFinder) {
	f := &fieldFinder{reader: r}
	l := hierarchyLayout{date: f.snapshotDates(-1)}

	switch {
	case r.Columns != nil:
		l.names = f.listedLevels()
	case find(r.keys, parentWords) >= 0 || find(r.keys, nodeWords) == r.firstColumn():
		l.hasParents = true
		l.names = f.parentAndNode()
	default:
		l.names = f.levels()
	}
	return l, f
}

func (f *fieldFinder) parentAndNode() []int {
	parent := f.require(f.optional(roleParent, parentWords), `"parent"`)
	node := f.optional(roleNode, nodeWords)
	if node >= 0 || parent < 0 {
		return []int{parent, node}
	}

	if others := f.nameColumnsLeft(); len(others) == 1 {
		return []int{parent, f.assign(others[0], roleNode, sdk.ByGuess)}
	}

	f.fail(f.errorAt(f.header, parent, "beside %q a hierarchy needs a column \"node\", and this one has %s; use the "+
		"option rename or, if each column is a level, list them under columns",
		f.names[parent], strings.Join(f.names, ", ")))
	return nil
}

// nameColumnsLeft returns the free columns that may hold names.
func (f *fieldFinder) nameColumnsLeft() []int {
	var columns []int
	for column, key := range f.keys {
		switch {
		case !f.isFree(column), remarkWords.has(key), isUnnamed(key) && f.setAside(column):
		case f.numbersRows(column):
			f.assign(column, roleRowNumber, sdk.ByGuess)
		case !f.holdsDates(column):
			columns = append(columns, column)
		case !f.isConstant(column):
			f.fail(f.errorAt(f.header, column, "%q holds several dates; name it with the option date_column if "+
				"each date has the whole hierarchy, or else list it under ignore", f.title(column)))
		}
	}

	// What only selects rows is not the player.
	for len(columns) > 0 {
		last := columns[len(columns)-1]
		if !f.isFilter(last) || f.keys[last] == rolePlayer || tierWords.has(f.keys[last]) {
			break
		}
		columns = columns[:len(columns)-1]
	}
	return columns
}

func (r *reader) numbersRows(column int) bool {
	return r.isIndex(column) && r.holdsWholeNumbers(column) || otherKeyWords.has(r.keys[column]) && r.counts(column, 2)
}

// levels takes the columns in their order, up to the one that is headed player or else to the last.
func (f *fieldFinder) levels() []int {
	columns := f.nameColumnsLeft()
	player := slices.IndexFunc(columns, func(column int) bool { return f.keys[column] == rolePlayer })

	switch {
	case player > 0:
		columns = columns[:player+1]
	case player == 0 && len(columns) == 2:
		slices.Reverse(columns)
	case player == 0 || len(columns) < 2:
		f.fail(f.errorAt(f.header, 0, "a hierarchy needs the columns \"node\" and \"parent\", or a column for each "+
			"level, outermost first and the player last, and this one has %s; use the option rename, "+
			"or list the levels in that order under columns", strings.Join(f.names, ", ")))
		return nil
	}

	f.assignLevels(columns, sdk.ByGuess)
	if player >= 0 {
		f.assign(columns[len(columns)-1], rolePlayer, sdk.ByHeader)
	}

	names := pick(f.names, columns)
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) && !slices.Contains(names, "") {
		f.pin.Columns = names
	}
	return columns
}

func (f *fieldFinder) listedLevels() []int {
	var columns []int
	for _, name := range f.Columns {
		column, err := f.column("columns", name)
		if err == nil && (!f.isFree(column) || slices.Contains(columns, column)) {
			err = sdk.BadOption("columns", "the column %q is listed twice, ignored, or holds the dates; "+
				"list each level once", name)
		}
		if err != nil {
			f.fail(err)
			return nil
		}
		columns = append(columns, column)
	}

	f.assignLevels(columns, sdk.ByOption)
	for column := range f.keys {
		if f.isFree(column) && f.numbersRows(column) {
			f.assign(column, roleRowNumber, sdk.ByGuess)
		}
	}
	return columns
}

func (r *reader) assignLevels(columns []int, by sdk.Basis) {
	for _, column := range columns {
		r.assign(column, roleLevel, by)
	}
	r.assign(columns[len(columns)-1], rolePlayer, by)
}
