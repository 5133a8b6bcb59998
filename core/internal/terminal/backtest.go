package terminal

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/present/scorecard"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

const (
	// linesAroundScores is about what a table of a backtest takes beside its rows, with its sentences.
	linesAroundScores = 10
	// fewestScores is how many rows a table has on any screen.
	fewestScores = 8
)

// Backtest writes each measure's tables, and last, where the eye rests, the verdicts on the firm.
func Backtest(w io.Writer, backtest *scorecard.Backtest, screen Screen) {
	card := scorecard.Of(backtest)
	proseWidth := min(width, screen.columns())
	drawer := scoreDrawer{Screen: screen, w: w, rows: screen.rowsForEach(card)}

	screen.sentence(w, "Backtest of "+card.Pipeline+", "+card.Basis)
	paragraphsWithin(w, proseWidth, doubtsHeading, card.Doubts)

	var verdicts []string
	for _, section := range card.Sections {
		drawer.drawSection(section)
		verdicts = append(verdicts,
			fmt.Sprintf("%s (%s) is %s. %s", section.ID, section.About, lightInWords(section), section.Verdict))
	}

	if drawer.hasFolded {
		fmt.Fprintln(w)
		screen.sentence(w, "[n] counts the players in a row. --depth all shows every row.")
	}
	paragraphsWithin(w, proseWidth, "Warnings", card.Notes)
	paragraphsWithin(w, screen.columns(), "Verdict on the firm", append(verdicts, card.Untested...))
}

func lightInWords(section scorecard.Section) string {
	if section.Firm.Zone == nil {
		return "in " + section.Light
	}
	return strings.ToUpper(section.Light)
}

// rowsForEach divides the screen among the tables.
func (s Screen) rowsForEach(card *scorecard.Card) int {
	tables := len(card.Sections)
	for _, section := range card.Sections {
		if section.Shares != nil && section.Shares.Table.Columns != nil {
			tables++
		}
	}
	return max(fewestScores, max(usualRows, s.Lines)/tables-linesAroundScores)
}

type scoreDrawer struct {
	Screen
	w         io.Writer
	rows      int
	hasFolded bool
}

func (d *scoreDrawer) drawSection(section scorecard.Section) {
	fmt.Fprintln(d.w)
	d.drawTable(section.ID, section.Scores)
	for _, finding := range section.Findings {
		d.sentence(d.w, finding)
	}

	shares := section.Shares
	if shares == nil {
		return
	}
	if shares.Table.Columns != nil {
		fmt.Fprintln(d.w)
		d.drawTable(section.ID, shares.Table)
	}
	for _, finding := range shares.Findings {
		d.sentence(d.w, finding)
	}
}

func (d *scoreDrawer) drawTable(corner string, table scorecard.Table) {
	depth, others := d.Depth, 0
	if depth == FittingDepth {
		table, others = table.Weightiest(d.rows)
		depth = view.Table{Tree: table.Tree}.DepthWithin(d.rows)
	}

	lines := view.Table{Tree: table.Tree}.Lines(depth)
	if others > 0 {
		rest := view.Row{Label: fmt.Sprintf("… %d more", others), Cells: make([]view.Cell, len(table.Firm.Cells))}
		lines = append(lines, view.Line{Row: rest, Depth: 1})
	}
	isFolded := func(line view.Line) bool { return line.Folded > 0 }
	d.hasFolded = d.hasFolded || others > 0 || slices.ContainsFunc(lines, isFolded)

	drawn := treeTable{
		header: append([]string{corner}, table.Columns...),
		tree:   treeRows(lines, math.MaxInt),
		totals: [][]string{table.Firm.Texts()},
	}
	if excess := drawn.width() - d.columns(); excess > 0 {
		drawn.tree = treeRows(lines, drawn.columnWidths()[0]-excess)
	}
	Table(d.w, 1, drawn.header, drawn.tree, drawn.totals)
}
