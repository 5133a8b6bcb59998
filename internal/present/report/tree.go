package report

import (
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// unfoldedRows is how many rows a reader takes in before the rest is better folded away.
const unfoldedRows = 40

// tree is a table whose groups fold. Its rows are no table to the browser, so each must be told the widths.
type tree struct {
	Columns  []column
	Branches []branch
	Totals   []branch
	Folds    bool // some group starts folded
}

type column struct {
	Name  string
	Width int // in digits
}

type branch struct {
	Label   string
	Link    string // if it leads anywhere
	Size    string // of a group, in words
	Indent  int
	Figures []figure
	Members []branch
	Open    bool
}

type figure struct {
	view.Cell
	Column string
}

// newTree returns nil for a table without groups.
func newTree(table view.Table) *tree {
	if !table.HasGroups() {
		return nil
	}
	return foldedTree(table.Header("")[1:], table)
}

func foldedTree(columns []string, table view.Table) *tree {
	t := &tree{}
	for _, name := range columns {
		const longestHeading = 14 // a longer one is broken
		t.Columns = append(t.Columns, column{Name: name, Width: min(utf8.RuneCountInString(name), longestHeading)})
	}

	depth := table.DepthWithin(unfoldedRows)
	t.Branches = t.branches(table.Tree, 0, depth)
	t.Totals = t.branches(table.Totals, 0, depth)
	return t
}

// branches unfolds rows down to a depth, and as far as any breach. It widens the columns to hold them.
func (t *tree) branches(rows []view.Row, indent, depth int) []branch {
	return lists.Map(rows, func(row view.Row) branch {
		drawn := branch{Label: row.Label, Indent: indent, Members: t.branches(row.Members, indent+1, depth)}
		for c, cell := range append([]view.Cell{row.Alone}, row.Cells...) {
			drawn.Figures = append(drawn.Figures, figure{cell, t.Columns[c].Name})
			t.Columns[c].Width = max(t.Columns[c].Width, digitsFor(cell))
		}

		if len(row.Members) > 0 {
			drawn.Size = phrase.Count(row.Players, "player")
			drawn.Open = indent+1 < depth || row.BreachedBelow()
			t.Folds = t.Folds || !drawn.Open
		}
		return drawn
	})
}

// link makes the branches lead to the pages of their labels.
func link(branches []branch, to func(label string) string) {
	for k := range branches {
		branches[k].Link = to(branches[k].Label)
		link(branches[k].Members, to)
	}
}

func digitsFor(cell view.Cell) int {
	const mark = 2 // of a breach
	digits := utf8.RuneCountInString(cell.Text)
	if cell.Breached {
		return digits + mark
	}
	return digits
}
