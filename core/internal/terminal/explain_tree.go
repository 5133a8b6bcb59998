package terminal

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/jobs/explain"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

const (
	// explainedRows is how many rows of the tree an explanation shows on any screen.
	explainedRows = 16
	// linesAroundExplained is about what it takes beside them.
	linesAroundExplained = 44
	// mostInWords is how many of the largest changes get a sentence.
	mostInWords = 3
)

// sheet is some figures of every part of the firm.
type sheet struct {
	header  []string
	format  view.Format
	figures func(view.Part) []float64
	addsUp  int // so many of the first figures are sums over the members
	spare   int // the column that a narrow screen does without, or 0
	// weight decides who is shown where there is no room for all.
	weight func(view.Part) float64
}

// drawChanges puts the subject's change into words and, if namesMovers is set, the largest of its members' too.
func (x *explanation) drawChanges(a explain.Allocation, format view.Format, namesMovers bool) {
	if a.Change == nil {
		if a.NoChange != "" {
			x.sayOfRule(a, "there is no change to show", a.NoChange)
		}
		return
	}

	s := sheet{header: []string{a.Allocator, "before", "after", "change"}, format: format}
	if a.NoChange == "" {
		s.header = append(s.header, "positions", "market")
		s.spare = slices.Index(s.header[1:], "change") + 1
	}
	s.addsUp = len(s.header) - 1
	s.weight = func(part view.Part) float64 { return math.Abs(a.ChangeOf(part).After - a.ChangeOf(part).Before) }
	s.figures = func(part view.Part) []float64 {
		c := a.ChangeOf(part)
		if c.Positions == nil {
			return []float64{c.Before, c.After, c.After - c.Before}
		}
		return []float64{c.Before, c.After, c.After - c.Before, *c.Positions, *c.Market}
	}

	fmt.Fprintln(x.w)
	x.drawSheet(s, x.Subject)
	if a.NoChange != "" {
		x.sayOfRule(a, "the change is not split", a.NoChange)
	}

	if !x.isOfFirm() {
		x.say("The charge of %s %s", x.Subject.Label, changeInWords(a.ChangeOf(x.Subject), format))
	}
	for _, part := range heaviest(x.Subject.Divisions(), s.weight, mostInWords) {
		if namesMovers && !readsAsZero(format.Text(s.weight(part))) {
			x.say("%s %s", part.Label, changeInWords(a.ChangeOf(part), format))
		}
	}
}

func (x *explanation) drawIntervals(a explain.Allocation, format view.Format) {
	if a.Interval == nil {
		if a.NoInterval != "" {
			x.sayOfRule(a, "there are no intervals", a.NoInterval)
		}
		return
	}

	// Those who have left the firm have no share now.
	now := view.Outline(x.Now, nil).All()
	at := slices.IndexFunc(now, func(part view.Part) bool { return part.Label == x.Subject.Label })
	if at < 0 {
		return
	}

	s := sheet{header: []string{a.Allocator, "capital", "5%", "95%"}, format: format, addsUp: 1}
	s.figures = func(part view.Part) []float64 {
		capital, intervals := a.Capital, a.Interval
		if part.IsGroup {
			capital, intervals = a.Groups, a.GroupInterval
		}
		return []float64{capital[part.Name], intervals[part.Name][0], intervals[part.Name][1]}
	}
	s.weight = func(part view.Part) float64 { return math.Abs(s.figures(part)[0]) }

	x.heading("How far each share moves over %d resamples of the scenarios:", x.Resamples)
	x.drawSheet(s, now[at])
}

// heaviest returns the first few of the parts by weight, in a slice of the caller's own.
func heaviest(parts []view.Part, weight func(view.Part) float64, most int) []view.Part {
	byWeight := func(a, b view.Part) int { return cmp.Compare(weight(b), weight(a)) }
	return slices.SortedStableFunc(slices.Values(parts), byWeight)[:min(most, len(parts))]
}

// drawSheet writes a part's tree as deep as is asked for, or as fits.
func (x *explanation) drawSheet(s sheet, subject view.Part) {
	top := []view.Part{subject}
	if x.isOfFirm() {
		top = subject.Members
	}

	depth, mostRows := x.Depth, math.MaxInt
	if depth == FittingDepth {
		mostRows = max(explainedRows, x.Lines-linesAroundExplained)
	}
	tree := view.Table{Tree: s.rows(top, mostRows)}
	if depth == FittingDepth {
		depth = tree.DepthWithin(mostRows)
	}

	lines := tree.Lines(depth)
	parts := 0
	for _, part := range top {
		parts += len(part.All())
	}
	x.hasFolded = x.hasFolded || len(lines) < parts

	// The total is the players', since a group that has moved would count twice or not at all.
	var totals [][]string
	if len(top) > 1 {
		players := slices.DeleteFunc(subject.All(), func(part view.Part) bool { return part.IsGroup })
		totals = [][]string{s.sumOf("Total", players).Texts()}
	}

	for _, table := range x.narrowed(s, lines, totals) {
		Table(x.w, 1, table.header, table.tree, table.totals)
	}
}

// narrowed gives up the spare column, then the middle of long names, and then cuts the table in two, until it fits.
func (x *explanation) narrowed(s sheet, lines []view.Line, totals [][]string) []treeTable {
	var figures []int
	for column := 1; column < len(s.header); column++ {
		figures = append(figures, column)
	}

	tableOf := func(columns []int, nameWidth int) treeTable {
		cut := func(row []string) []string {
			return append(row[:1:1], lists.Map(columns, func(column int) string { return row[column] })...)
		}
		header := cut(s.header)
		header[0] = clipMiddle(header[0], max(shortestName, nameWidth))
		return treeTable{header, lists.Map(treeRows(lines, nameWidth), cut), lists.Map(totals, cut)}
	}
	clipped := func(columns []int) treeTable {
		whole := tableOf(columns, math.MaxInt)
		return tableOf(columns, whole.columnWidths()[0]-max(0, whole.width()-x.columns()))
	}

	if tableOf(figures, math.MaxInt).width() > x.columns() {
		figures = slices.DeleteFunc(figures, func(column int) bool { return column == s.spare })
	}
	if table := clipped(figures); table.width() <= x.columns() {
		return []treeTable{table}
	}
	return []treeTable{clipped(figures[:len(figures)/2]), clipped(figures[len(figures)/2:])}
}

// rows keeps the heaviest of more members than there is room for, in their order, and sums the rest.
func (s sheet) rows(parts []view.Part, most int) []view.Row {
	kept := map[string]bool{}
	for _, part := range heaviest(parts, s.weight, most-1) {
		kept[part.Label] = true
	}

	var rows []view.Row
	var rest []view.Part
	for _, part := range parts {
		if len(parts) > most && !kept[part.Label] {
			rest = append(rest, part)
			continue
		}

		row := s.row(part.Label, s.figures(part))
		row.Members = s.rows(part.Members, most)
		row.Players = len(part.Players())
		rows = append(rows, row)
	}

	if len(rest) > 0 {
		rows = append(rows, s.sumOf(fmt.Sprintf("… %d more", len(rest)), rest))
	}
	return rows
}

func (s sheet) sumOf(label string, parts []view.Part) view.Row {
	sums := make([]float64, s.addsUp)
	players := 0
	for _, part := range parts {
		for k, figure := range s.figures(part)[:s.addsUp] {
			sums[k] += figure
		}
		players += len(part.Players())
	}

	row := s.row(label, sums)
	row.Players = players
	return row
}

// row leaves blank the columns past its figures.
func (s sheet) row(label string, figures []float64) view.Row {
	cells := make([]view.Cell, len(s.header)-1)
	for k, figure := range figures {
		cells[k].Text = s.format.Text(figure)
	}
	return view.Row{Label: label, Alone: cells[0], Cells: cells[1:]}
}
