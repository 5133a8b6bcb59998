package view

import (
	"fmt"
	"slices"
)

// Line is a row of the tree in a list, below its group.
type Line struct {
	Row
	Depth  int  // 1 for what hangs from the firm
	IsLast bool // among the lines of its group
	Folded int  // how many players it stands for that have no line
}

// Lines lists the tree down to a depth. A row that is over a limit is listed at any depth, with the groups above it.
func (t Table) Lines(depth int) []Line { return linesOfRows(t.Tree, 1, depth) }

func linesOfRows(rows []Row, depth, deepest int) []Line {
	if depth > deepest {
		rows = onlyBreached(rows)
	}

	var lines []Line
	for k, row := range rows {
		line := Line{Row: row, Depth: depth, IsLast: k == len(rows)-1}
		if depth >= deepest && !row.BreachedBelow() {
			line.Folded = countPlayers(row.Members)
			lines = append(lines, line)
		} else {
			lines = append(lines, line)
			lines = append(lines, linesOfRows(row.Members, depth+1, deepest)...)
		}
	}
	return lines
}

// onlyBreached keeps the rows that hold a breach, and counts the others, so that nobody takes those kept for all.
func onlyBreached(rows []Row) []Row {
	kept := slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !row.holdsBreach() })
	if others := len(rows) - len(kept); others > 0 {
		kept = append(kept, Row{Label: fmt.Sprintf("… %d more", others), Cells: make([]Cell, len(rows[0].Cells))})
	}
	return kept
}

func countPlayers(rows []Row) int {
	count := 0
	for _, row := range rows {
		count += row.Players
	}
	return count
}

// BreachedBelow reports whether a member of the row, at any depth, is over a limit.
func (r Row) BreachedBelow() bool { return slices.ContainsFunc(r.Members, Row.holdsBreach) }

func (r Row) holdsBreach() bool {
	isBreached := func(cell Cell) bool { return cell.Breached }
	return r.Alone.Breached || slices.ContainsFunc(r.Cells, isBreached) || r.BreachedBelow()
}

// Depth returns that of the deepest row.
func (t Table) Depth() int { return len(t.rowsByDepth()) }

// DepthWithin returns the greatest depth that has at most so many rows. A single row tells nothing,
// so the depth is at least that at which the firm first divides.
func (t Table) DepthWithin(mostRows int) int {
	counts := t.rowsByDepth()

	rows := 0
	for above, count := range counts {
		rows += count
		if rows > mostRows && above > 0 && counts[above-1] > 1 {
			return above
		}
	}
	return len(counts)
}

func (t Table) rowsByDepth() []int {
	var counts []int
	for level := t.Tree; len(level) > 0; {
		counts = append(counts, len(level))

		var below []Row
		for _, row := range level {
			below = append(below, row.Members...)
		}
		level = below
	}
	return counts
}
