package tables

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// Rows that add up are looked for among this many. The columns are named in any case.
const mostRowsCompared = 100_000

// warnOfUnusedColumns names the columns that nothing has claimed, in a table whose rows add up
// where they agree in the key columns. absent is the roles that no column has.
func (r *reader) warnOfUnusedColumns(absent []string, keyColumns ...int) {
	var unused []int
	var names []string
	hints := r.hints
	for column := range r.roles {
		if !r.isFree(column) || r.setAside(column) {
			continue
		}

		unused = append(unused, column)
		names = append(names, strconv.Quote(r.title(column)))
		if role := r.likelyRole(column, absent); role != "" {
			hints = append(hints, fmt.Sprintf("if %q is the %s, rename it so", r.title(column), role))
		}
	}
	if len(unused) == 0 {
		return
	}

	if hint := r.describeRowsThatAddUp(unused, keyColumns); hint != "" {
		hints = append(hints, hint)
	}
	hints = append(hints, "the option ignore lists what is unused on purpose")

	subject := "the column %s is"
	if len(unused) > 1 {
		subject = "the columns %s are"
	}
	r.warn("ignored-column", "%s: "+subject+" not used; %s",
		r.origin(), phrase.List(names, 30), strings.Join(hints, "; "))
}

// setAside gives a role to a free column that nobody would miss, and reports whether it did.
func (r *reader) setAside(column int) bool {
	switch {
	case r.isFilter(column):
		r.assign(column, roleFilter, sdk.ByOption)
	case !isUnnamed(r.keys[column]):
		return false
	case r.isEmptyColumn(column):
		r.assign(column, sdk.RoleUnused, sdk.ByGuess)
	case column == r.firstColumn() && r.holdsWholeNumbers(column):
		r.assign(column, roleRowNumber, sdk.ByGuess)
	default:
		return false
	}
	return true
}

// likelyRole returns the absent role that a column's header or cells suggest, if any.
func (r *reader) likelyRole(column int, absent []string) string {
	const longestTypo = 20

	for _, role := range absent {
		key := r.keys[column]
		switch {
		case len(key) < longestTypo && levenshtein.ComputeDistance(key, role) <= len(role)/5,
			role == roleSide && r.mostly(column, isSide) && !r.mostly(column, notation.IsNumber),
			role == roleType && r.mostly(column, isRight),
			role == roleDate && r.holdsDates(column) && !r.isConstant(column):
			return role
		}
	}
	return ""
}

// describeRowsThatAddUp points to the first two rows that only unused columns tell apart.
func (r *reader) describeRowsThatAddUp(unused, keyColumns []int) string {
	if len(keyColumns) == 0 {
		return ""
	}
	keyColumns = slices.DeleteFunc(slices.Clone(keyColumns), func(column int) bool { return column < 0 })

	seen := map[string]record{}
	for _, row := range r.body[:min(len(r.body), mostRowsCompared)] {
		cells := r.fullRow(row)
		key := strings.Join(pick(cells, keyColumns), "\x00")
		earlier, repeated := seen[key]
		if !repeated {
			seen[key] = row
			continue
		}

		var differing []string
		earlierCells := r.fullRow(earlier)
		for _, column := range unused {
			if cells[column] != earlierCells[column] {
				differing = append(differing, strconv.Quote(r.title(column)))
			}
		}
		if differing != nil {
			return fmt.Sprintf("lines %d and %d differ in %s and add up, unless the option where keeps one",
				earlier.line, row.line, phrase.List(differing, 4))
		}
	}

	return ""
}
