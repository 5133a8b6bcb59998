package terminal

import (
	"cmp"
	"fmt"
	"io"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Neighbouring columns with one role share a row from this many on. Unused ones are what
// a reader looks for, so it takes more of them.
const (
	fewestFolded       = 4
	fewestUnusedFolded = 40
)

func reading(w io.Writer, name string, r *sdk.Reading) {
	// A schema stands on no line, and a file without a header has a note that says so.
	summary := fmt.Sprintf("%s: %s used, layout %s", name, phrase.Count(r.RowsUsed, "row"), r.Layout)
	if r.HeaderLine > 0 {
		summary += fmt.Sprintf(", header on line %d", r.HeaderLine)
	}
	wrap(w, "", "  ", summary)

	var settings [][]string
	for _, setting := range r.Settings {
		settings = append(settings, []string{setting.Name, view.SettingValue(setting), string(setting.By)})
	}
	if len(settings) > 0 {
		fmt.Fprintln(w)
		grid(w, 3, []string{"setting", "value", "decided by"}, settings)
	}

	fmt.Fprintln(w)
	grid(w, 4, []string{"column", "header", "role", "decided by"}, foldColumns(r.Columns))

	paragraphs(w, "Rows left out", cutShort(lists.Map(r.LeftOut, view.LeftOut), mostEntries))
	paragraphs(w, "Notes", cutShort(r.Notes, mostEntries))
}

// foldColumns returns a row per column, or one for many neighbours that were read alike.
func foldColumns(columns []sdk.ColumnRole) (rows [][]string) {
	for len(columns) > 0 {
		first := columns[0]
		alike := 1
		for alike < len(columns) && columns[alike].Role == first.Role && columns[alike].By == first.By {
			alike++
		}

		fewest := fewestFolded
		if first.Role == sdk.RoleUnused {
			fewest = fewestUnusedFolded
		}
		if alike < fewest {
			alike = 1
		}

		rows = append(rows, columnsRow(columns[:alike]))
		columns = columns[alike:]
	}
	return rows
}

// columnsRow describes one column, or several that were read alike.
func columnsRow(columns []sdk.ColumnRole) []string {
	first := columns[0]
	role := first.Role
	basis := string(first.By)
	if role == sdk.RoleUnused && first.By != sdk.ByOption { // nobody asked for that, so it must stand out
		role = "UNUSED"
		basis = ""
	}
	if len(columns) == 1 {
		return []string{fmt.Sprint(first.Column), cmp.Or(first.Header, "(blank)"), role, basis}
	}

	const halfCell = longestCell/2 - 2 // leaves room for what stands between the two headers
	last := columns[len(columns)-1]
	return []string{
		fmt.Sprintf("%d-%d", first.Column, last.Column),
		clip(first.Header, halfCell) + " … " + clip(last.Header, halfCell),
		fmt.Sprintf("%s (%d columns)", role, len(columns)),
		basis,
	}
}
