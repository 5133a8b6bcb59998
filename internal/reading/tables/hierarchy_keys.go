package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

const roleNodeKey = "node's key"

// dated is a name in the hierarchy of one date.
type dated struct {
	name string
	date sdk.Date
}

// nameParents replaces parents that are keys, as in a database's id, node and parent_id, by their nodes' names.
// Taken as names, they would be groups at the top, and all levels above the first would be lost.
func (r *reader) nameParents(parents, nodes []string, dates []sdk.Date) error {
	isNode := lists.Set(nodes...)
	if slices.ContainsFunc(parents, func(parent string) bool { return parent != "" && isNode[parent] }) {
		return nil
	}

	for column, header := range r.keys {
		isUnused := r.isFree(column) || r.roles[column].Role == roleRowNumber
		if !isUnused || !headsKeys(header) {
			continue
		}

		keys := r.texts(column)
		keyed := slices.Clone(parents)
		matchWholeNumbers(keyed, keys)
		rowOf, areKeys := rowsByKey(keys, dates)
		if !areKeys || !pointsInto(keyed, dates, rowOf) {
			continue
		}

		r.assign(column, roleNodeKey, sdk.ByGuess)
		r.note("The parents are keys of the column %q, and go by the names on those rows.", r.title(column))
		for row, key := range keyed {
			if key != "" {
				parents[row] = nodes[rowOf[dated{key, dates[row]}]]
			}
		}
		return r.checkNamesDiffer(column, nodes, dates)
	}
	return nil
}

// headsKeys leaves out a mere count of the rows, which the numbers of desks could match by chance.
func headsKeys(header string) bool {
	isEnd := func(word string) bool { return strings.HasSuffix(header, word) }
	return slices.ContainsFunc([]string{"id", "key", "code"}, isEnd)
}

// rowsByKey reports false where two rows of a date have one key. A row may have none.
func rowsByKey(keys []string, dates []sdk.Date) (map[dated]int, bool) {
	rowOf := make(map[dated]int, len(keys))
	for row, key := range keys {
		if _, isTaken := rowOf[dated{key, dates[row]}]; isTaken {
			return nil, false
		}
		if key != "" {
			rowOf[dated{key, dates[row]}] = row
		}
	}
	return rowOf, true
}

// pointsInto reports whether there are parents, and each is the key of another row.
func pointsInto(parents []string, dates []sdk.Date, rowOf map[dated]int) bool {
	for row, parent := range parents {
		if other, isKey := rowOf[dated{parent, dates[row]}]; parent != "" && (!isKey || other == row) {
			return false
		}
	}
	return countOf(parents, "") < len(parents)
}

// checkNamesDiffer refuses nodes that only their keys tell apart.
func (r *reader) checkNamesDiffer(keyColumn int, nodes []string, dates []sdk.Date) error {
	firstRow := map[dated]int{}
	for row, name := range nodes {
		if first, isTaken := firstRow[dated{name, dates[row]}]; isTaken && name != "" {
			return r.errorAt(r.body[row], keyColumn, "this node and that of line %d are both called %q; rename one, "+
				"or use the option rename to make %q the column node", r.body[first].line, name, r.title(keyColumn))
		}
		firstRow[dated{name, dates[row]}] = row
	}
	return nil
}

// doubtLevels warns of a level that differs on every row while one inside it repeats. Such a column is a book's
// number or description, and as a level it would put each player into a branch of its own.
func (r *reader) doubtLevels(l hierarchyLayout, names [][]string, dates []sdk.Date) {
	const fewestRows = 4
	if r.Columns != nil || len(dates) < fewestRows {
		return
	}

	key := -1
	for k, level := range names[:len(names)-1] {
		rowOf, differs := rowsByKey(level, dates)
		if key < 0 && len(rowOf) == len(level) {
			key = k
		}

		if key >= 0 && !differs {
			r.warn("suspect-hierarchy", "%s: %q differs on every row and stands outside %q, so each player has a "+
				"branch of its own; if it is no level, list it under ignore, or the levels under columns",
				r.origin(), r.title(l.names[key]), r.title(l.names[k]))
			return
		}
	}
}
