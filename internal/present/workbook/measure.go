package workbook

import (
	"slices"

	"github.com/riskpipe/riskpipe/internal/present/spreadsheet"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// openRows is about how many rows of an outline are unfolded at first.
const openRows = 40

// tree is a measure's table as it is being drawn.
type tree struct {
	view.Measure
	sheet     *spreadsheet.Sheet
	openDepth int
}

func (c *content) measureSheet(measure view.Measure) *spreadsheet.Sheet {
	table := measure.Table
	t := &tree{Measure: measure, openDepth: table.DepthWithin(openRows)}
	t.sheet = c.titled(c.sheets[measure.ID], titleOf(measure), t.widths())
	t.sheet.FrozenColumns = 1
	t.addHeaders()

	t.sheet.Add(t.cells(c.firmRow(measure), totalStyle, 0)...)
	for _, row := range table.Tree {
		t.addBranch(row, 0, false)
	}
	t.addTotals()
	t.addNotes()
	return t.sheet
}

func titleOf(measure view.Measure) string {
	if measure.About == "" {
		return measure.ID
	}
	return measure.ID + " (" + measure.About + ")"
}

// firmRow heads a tree with the firm's own risk, and with what each rule's shares add up to.
func (c *content) firmRow(measure view.Measure) view.Row {
	row := view.Row{Label: view.FirmLabel, Alone: measure.Total, Cells: measure.Table.Totals[0].Cells}
	row.Alone.Breached = c.totalIsBreached(measure.ID)
	return row
}

func (c *content) totalIsBreached(measure string) bool {
	return slices.ContainsFunc(c.limits, func(use view.LimitUse) bool {
		return use.Breached && use.Measure == measure && use.IsOnTotal
	})
}

// headings names the columns of a rule.
func (t *tree) headings(k int) []string {
	switch {
	case !t.Table.Rules[k].Defined:
		return []string{"undefined"}
	case isSampled(t.Table, k):
		return []string{"capital", "share", "std. error"}
	}
	return []string{"capital", "share"}
}

// isSampled asks the first player, since a rule gives standard errors for all or for none.
func isSampled(table view.Table, k int) bool {
	return len(table.Players) > 0 && table.Players[0].Cells[k].StdError != nil
}

func (t *tree) widths() []float64 {
	const (
		leastLabel  = 30
		shareWidth  = 10
		indentWidth = 1.5
	)

	labels := float64(leastLabel)
	amounts := fitAmounts(t.Format, t.Apart.Value)
	for _, line := range t.Table.Lines(t.Table.Depth()) {
		labels = max(labels, fit(0, line.Label)+indentWidth*float64(line.Depth))
		amounts = max(amounts, fitRow(line.Row, t.Format))
	}

	widths := []float64{labels, amounts}
	for k, rule := range t.Table.Rules {
		own := []float64{amounts, shareWidth, amounts}[:len(t.headings(k))]

		others := 0.0
		for _, width := range own[1:] {
			others += width
		}
		own[0] = max(own[0], fit(0, rule.Name)-others)
		widths = append(widths, own...)
	}
	return widths
}

func fitRow(row view.Row, format view.Format) float64 {
	values := []float64{row.Alone.Value}
	for _, cell := range row.Cells {
		values = append(values, cell.Value)
	}
	return fitAmounts(format, values...)
}

func (t *tree) addHeaders() {
	rules := []spreadsheet.Cell{text("", headerStyle), text("", headerStyle)}
	columns := []spreadsheet.Cell{text(cornerOf(t.Table), headerStyle), text(view.AloneHeading, right(headerStyle))}

	for k, rule := range t.Table.Rules {
		name := text(rule.Name, divided(headerStyle))
		name.Span = len(t.headings(k))
		name.Style.Align = spreadsheet.Centre
		rules = append(rules, name)

		style := right(divided(headerStyle))
		for _, heading := range t.headings(k) {
			columns = append(columns, text(heading, style))
			style = right(headerStyle)
		}
	}

	t.sheet.Add(rules...)
	addHeader(t.sheet, columns...)
}

func cornerOf(table view.Table) string {
	if table.HasGroups() {
		return "group or player"
	}
	return "player"
}

// divided draws a line between one rule's columns and the last's.
func divided(style spreadsheet.Style) spreadsheet.Style {
	style.Border.Left = true
	return style
}

// addBranch adds a row above its members. Deep groups start folded, unless that would hide a breach.
func (t *tree) addBranch(row view.Row, level int, isHidden bool) {
	isGroup := len(row.Members) > 0
	isFolded := isGroup && level+1 >= t.openDepth && level < spreadsheet.DeepestLevel && !row.BreachedBelow()

	style := plainStyle
	style.Font.Bold = isGroup && (level == 0 || !isFolded)
	style.Border.Top = level == 0 && t.Table.HasGroups()
	if isGroup {
		style.Font.Colour = navy
	}

	t.sheet.Rows = append(t.sheet.Rows, spreadsheet.Row{
		Cells:     t.cells(row, style, level+1),
		Level:     level,
		Hidden:    isHidden,
		Collapsed: isFolded,
	})
	for _, member := range row.Members {
		t.addBranch(member, level+1, isHidden || isFolded)
	}
}

func (t *tree) cells(row view.Row, style spreadsheet.Style, indent int) []spreadsheet.Cell {
	cells := []spreadsheet.Cell{text(row.Label, indented(style, indent)), figure(row.Alone, t.Format, style)}

	aside := style
	aside.Font.Colour = grey
	for k, cell := range row.Cells {
		own := []spreadsheet.Cell{figure(cell, t.Format, divided(style)), text("", aside), text("", aside)}
		if cell.IsNumber {
			own[1] = share(cell.Value, t.Total.Value, aside)
		}
		if cell.StdError != nil {
			own[2] = amount(*cell.StdError, t.Format, aside)
		}
		cells = append(cells, own[:len(t.headings(k))]...)
	}
	return cells
}

func (t *tree) addTotals() {
	for _, row := range t.Table.Totals {
		t.sheet.Add(t.cells(row, totalStyle, 0)...)
	}
}

func (t *tree) addNotes() {
	t.sheet.Add()
	if t.Makeup != "" {
		addSentence(t.sheet, t.Makeup, plainStyle)
	}
	addSentence(t.sheet, t.Diversification, plainStyle)

	for _, finding := range t.Findings {
		addSentence(t.sheet, finding.Text, toneStyle(finding.Tone))
		if finding.Coalition != "" {
			addSentence(t.sheet, "The whole set: "+finding.Coalition, mutedStyle)
			foldLastRow(t.sheet)
		}
	}

	if t.Table.HasGroups() {
		const note = "A group's capital is the sum of its members', so do not add up a column. Its stand-alone risk " +
			"is what it would need as a firm of its own. The buttons in the left margin unfold it."
		addSentence(t.sheet, note, mutedStyle)
	}
}

// foldLastRow folds a row away under the one before it.
func foldLastRow(sheet *spreadsheet.Sheet) {
	last := len(sheet.Rows) - 1
	sheet.Rows[last-1].Collapsed = true
	sheet.Rows[last].Level = 1
	sheet.Rows[last].Hidden = true
}
