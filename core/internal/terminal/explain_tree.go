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
	// weight decides who is shown where there is no room for all.
	weight func(view.Part) float64
}

func (x explanation) drawChanges(a explain.Allocation, format view.Format) {
	if a.Change == nil {
		if a.NoChange != "" {
			x.sayOfRule(a, "there is no change to show", a.NoChange)
		}
		return
	}

	s := sheet{header: []string{a.Allocator, "before", "after", "change"}, format: format}
	if a.NoChange == "" {
		s.header = append(s.header, "positions", "market")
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
	x.drawSheet(s)
	if a.NoChange != "" {
		x.sayOfRule(a, "the change is not split", a.NoChange)
	}

	movers := heaviest(x.subject.Divisions(), s.weight, mostInWords)
	movers = slices.DeleteFunc(movers, func(part view.Part) bool { return readsAsZero(format.Text(s.weight(part))) })
	if !x.isOfFirm() {
		movers = slices.Insert(movers, 0, x.subject)
	}
	for _, part := range movers {
		x.say("The charge of %s %s", part.Label, changeInWords(a.ChangeOf(part), format))
	}
}

func (x explanation) drawIntervals(a explain.Allocation, format view.Format) {
	if a.Interval == nil {
		if a.NoInterval != "" {
			x.sayOfRule(a, "there are no intervals", a.NoInterval)
		}
		return
	}

	// Those who have left the firm have no share now.
	now := view.Outline(x.Now, nil).All()
	at := slices.IndexFunc(now, func(part view.Part) bool { return part.Label == x.subject.Label })
	if at < 0 {
		return
	}
	x.subject = now[at]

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
	x.drawSheet(s)
}

// heaviest returns the first few of the parts by weight, in a slice of the caller's own.
func heaviest(parts []view.Part, weight func(view.Part) float64, most int) []view.Part {
	byWeight := func(a, b view.Part) int { return cmp.Compare(weight(b), weight(a)) }
	return slices.SortedStableFunc(slices.Values(parts), byWeight)[:min(most, len(parts))]
}

// drawSheet writes the subject's tree as deep as is asked for, or as fits.
func (x explanation) drawSheet(s sheet) {
	top := []view.Part{x.subject}
	if x.isOfFirm() {
		top = x.subject.Members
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
	table := treeTable{header: s.header, tree: treeRows(lines, math.MaxInt)}
	if x.isOfFirm() && len(top) > 1 {
		table.totals = [][]string{s.sumOf("Total", top).Texts()}
	}
	if excess := table.width() - x.columns(); excess > 0 {
		nameWidth := table.columnWidths()[0] - excess
		table.tree = treeRows(lines, nameWidth)
		table.header[0] = clipMiddle(table.header[0], max(shortestName, nameWidth))
	}

	x.drawWholeOrHalved(table)
	if len(lines) < len(x.subject.All())-1 {
		x.say("[n] counts the players in a row. --depth all shows them all, and --for NAME explains one part.")
	}
}

// drawWholeOrHalved cuts a table in two before it would let a line wrap.
func (x explanation) drawWholeOrHalved(table treeTable) {
	if table.width() <= x.columns() {
		Table(x.w, 1, table.header, table.tree, table.totals)
		return
	}

	// Each half keeps the names.
	half := 1 + len(table.header)/2
	for _, columns := range [][2]int{{1, half}, {half, len(table.header)}} {
		cut := func(row []string) []string { return slices.Concat(row[:1], row[columns[0]:columns[1]]) }
		Table(x.w, 1, cut(table.header), lists.Map(table.tree, cut), lists.Map(table.totals, cut))
	}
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
