package workbook

import (
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/spreadsheet"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// How much the summary shows of what other sheets have in full.
const (
	mostAlerts    = 5
	mostDivisions = 12
	rulesPerTable = 3 // with the stand-alone risk, as wide as the totals
)

// summary leads with what may need action, then gives each measure's total, and then how it is divided.
func (c *content) summary() *spreadsheet.Sheet {
	sheet := &spreadsheet.Sheet{Name: summaryName, Widths: c.summaryWidths(), TabColour: navy}
	title := text(c.Pipeline, titleStyle)
	title.Span = len(sheet.Widths) - 1
	sheet.Add(title, spreadsheet.Date(string(c.AsOf), right(titleStyle)))
	sheet.Add(text("Risk capital "+c.Result.Basis, mutedStyle))
	sheet.Add()

	c.addBreaches(sheet)
	c.addDoubts(sheet)
	sheet.Add()
	c.addTotals(sheet)

	for _, measure := range c.Result.Measures {
		sheet.Add()
		sheet.Add(text(titleOf(measure), sectionStyle))
		if measure.Makeup != "" {
			addSentence(sheet, measure.Makeup, mutedStyle)
		}
		for _, finding := range measure.Findings {
			addSentence(sheet, finding.Text, toneStyle(finding.Tone))
		}
		c.addDivisions(sheet, measure)
	}
	return sheet
}

func (c *content) summaryWidths() []float64 {
	const (
		leastLabel  = 32
		leastFigure = 20
	)

	labels, figures := float64(leastLabel), float64(leastFigure)
	for _, measure := range c.Result.Measures {
		labels = fit(labels, measure.ID)
		figures = fit(max(figures, fitAmounts(measure.Format, measure.Apart.Value)), columnsOf(measure.Table)...)

		for _, line := range divisionsOf(measure.Table) {
			labels = fit(labels, "   "+line.Label)
			figures = max(figures, fitRow(line.Row, measure.Format))
		}
	}
	return append([]float64{labels}, slices.Repeat([]float64{figures}, 1+rulesPerTable)...)
}

func (c *content) addBreaches(sheet *spreadsheet.Sheet) {
	breaches := c.Result.Breaches
	switch {
	case len(breaches) > 0:
		addAlerts(sheet, phrase.Count(len(breaches), "limit")+" breached", breaches, limitsName, alarmStyle)
	case len(c.limits) > 0:
		addSentence(sheet, "No limit is breached.", goodStyle)
	default:
		addSentence(sheet, noLimits, mutedStyle)
	}
}

func (c *content) addDoubts(sheet *spreadsheet.Sheet) {
	doubts, notes := c.Result.WarningsByWeight()
	if len(doubts) > 0 {
		heading := phrase.Count(len(doubts), "warning") + " that the numbers may be wrong"
		addAlerts(sheet, heading, doubts, warningsName, cautionStyle)
	}

	if len(notes) > 0 {
		sheet.Add(link(phrase.Count(len(notes), "note")+" on the run", warningsName, plainStyle))
	} else if len(doubts) == 0 {
		addSentence(sheet, noWarnings, mutedStyle)
	}
}

// addAlerts lists the first few, and links to the sheet that has them all.
func addAlerts(sheet *spreadsheet.Sheet, heading string, alerts []string, more string, style spreadsheet.Style) {
	style.Font.Bold = true
	addSentence(sheet, heading, style)

	style.Font.Bold = false
	for _, alert := range alerts[:min(len(alerts), mostAlerts)] {
		addSentence(sheet, alert, style)
	}
	if others := len(alerts) - mostAlerts; others > 0 {
		sheet.Add(link(fmt.Sprintf("%d more on the sheet %s", others, more), more, plainStyle))
	}
}

func (c *content) addTotals(sheet *spreadsheet.Sheet) {
	header := []spreadsheet.Cell{text("measure", headerStyle)}
	for _, heading := range []string{"the firm needs", "its players alone", "diversification", "as a percentage"} {
		header = append(header, text(heading, right(headerStyle)))
	}
	sheet.Add(header...)

	strong := ruledStyle
	strong.Font.Bold = true
	for _, measure := range c.Result.Measures {
		sheet.Add(
			link(measure.ID, c.sheets[measure.ID], ruledStyle),
			figure(c.firmRow(measure).Alone, measure.Format, strong),
			figure(measure.Apart, measure.Format, ruledStyle),
			figure(measure.Benefit, measure.Format, ruledStyle),
			share(measure.Benefit.Value, measure.Apart.Value, ruledStyle),
		)
	}
}

// divisionsOf lists the top of a tree, or nothing if even that is too long for a summary.
func divisionsOf(table view.Table) []view.Line {
	lines := table.Lines(table.DepthWithin(mostDivisions))
	if len(lines) > 2*mostDivisions {
		return nil
	}
	return lines
}

func (c *content) addDivisions(sheet *spreadsheet.Sheet, measure view.Measure) {
	for _, table := range measure.Table.Split(rulesPerTable) {
		lines := divisionsOf(table)
		if lines == nil {
			break
		}

		header := []spreadsheet.Cell{text(cornerOf(table), headerStyle)}
		for _, heading := range columnsOf(table) {
			header = append(header, text(heading, right(headerStyle)))
		}
		sheet.Add()
		sheet.Add(header...)

		for _, line := range lines {
			sheet.Add(shortRow(line.Row, measure.Format, ruledStyle, line.Depth-1)...)
		}
		for _, row := range table.Totals {
			sheet.Add(shortRow(row, measure.Format, totalStyle, 0)...)
		}
	}

	name := c.sheets[measure.ID]
	sheet.Add(link("Every player, with shares and any standard errors: sheet "+name, name, plainStyle))
}

// columnsOf marks the rules whose figures are estimates, since a summary has no room for their standard errors.
func columnsOf(table view.Table) []string {
	headings := table.Header("")[1:]
	for k := range table.Rules {
		if isSampled(table, k) {
			headings[1+k] += " (estimate)"
		}
	}
	return headings
}

func shortRow(row view.Row, format view.Format, style spreadsheet.Style, indent int) []spreadsheet.Cell {
	cells := []spreadsheet.Cell{text(row.Label, indented(style, indent)), figure(row.Alone, format, style)}
	for _, cell := range row.Cells {
		cells = append(cells, figure(cell, format, style))
	}
	return cells
}
