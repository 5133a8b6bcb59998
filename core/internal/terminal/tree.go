package terminal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

const (
	// More rules than this go on in another table, however wide the screen.
	rulesPerTable = 5
	// shortestName is how much of a name is kept, however narrow the screen.
	shortestName = 16
	breachMark   = "! "
)

// treeTable is a measure under a few of its rules, as text.
type treeTable struct {
	header       []string
	tree, totals [][]string
}

// fittingTables puts as many rules in each table as the columns hold. There is always one table.
func fittingTables(measure view.Measure, depth, columns int) []treeTable {
	rules := len(measure.Table.Rules)

	var tables []treeTable
	for from := 0; from < max(rules, 1); {
		to := min(from+rulesPerTable, rules)
		table := fitted(measure.ID, measure.Table.Part(from, to), depth, columns)
		for table.width() > columns && to > from+1 {
			to--
			table = fitted(measure.ID, measure.Table.Part(from, to), depth, columns)
		}

		tables = append(tables, table)
		from = max(to, 1)
	}
	return tables
}

// fitted cuts the names of a table that is too wide, but leaves them half of the columns if it has rules to give up.
func fitted(corner string, part view.Table, depth, columns int) treeTable {
	lines := part.Lines(depth)
	table := treeTable{
		header: part.Header(corner),
		tree:   treeRows(lines, math.MaxInt),
		totals: lists.Map(part.Totals, view.Row.Texts),
	}

	if excess := table.width() - columns; excess > 0 {
		nameWidth := table.columnWidths()[0] - excess
		if len(part.Rules) > 1 {
			nameWidth = max(nameWidth, columns/2)
		}
		table.tree = treeRows(lines, nameWidth)
	}
	return table
}

func (t treeTable) columnWidths() []int {
	widths := make([]int, len(t.header))
	for _, row := range slices.Concat([][]string{t.header}, t.tree, t.totals) {
		for c, cell := range row {
			widths[c] = max(widths[c], widthOf(phrase.Line(cell)))
		}
	}
	return widths
}

// width is that of the table in its frame.
func (t treeTable) width() int {
	total := widthOf("│")
	for _, column := range t.columnWidths() {
		total += column + widthOf("  │")
	}
	return total
}

// treeRows hangs each line from its group. Guides do that, since a name may itself start with spaces.
func treeRows(lines []view.Line, nameWidth int) [][]string {
	var rows [][]string
	var trunks []string // what stands below each group that is open

	for _, line := range lines {
		branch, trunk := "├ ", "│ "
		if line.Depth == 1 {
			branch, trunk = "", ""
		} else if line.IsLast {
			branch, trunk = "└ ", "  "
		}

		trunks = trunks[:line.Depth-1]
		guide := strings.Join(trunks, "") + branch
		trunks = append(trunks, trunk)

		count := ""
		if line.Folded > 0 {
			count = fmt.Sprintf(" [%d]", line.Folded)
		}

		name := clipMiddle(line.Label, max(shortestName, nameWidth-widthOf(guide+count)))
		row := []string{guide + name + count, marked(line.Alone)}
		rows = append(rows, append(row, lists.Map(line.Cells, marked)...))
	}
	return rows
}

func marked(cell view.Cell) string {
	if cell.Breached {
		return breachMark + cell.Text
	}
	return cell.Text
}

// clipMiddle is clip for the names of books, which often differ only at their end.
func clipMiddle(name string, most int) string {
	name = phrase.Line(name)
	if widthOf(name) <= most {
		return name
	}

	letters := []rune(name)
	cut := len(letters)
	for cut > 0 && widthOf(string(letters[cut-1:])) <= most/2 {
		cut--
	}

	end := string(letters[cut:])
	return clip(name, most-widthOf(end)) + end
}
