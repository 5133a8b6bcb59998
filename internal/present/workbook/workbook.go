// Package workbook draws the view of a run as a spreadsheet for a risk manager.
package workbook

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/spreadsheet"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// The sheets that keep their names, whatever the measures are called.
const (
	summaryName    = "Summary"
	limitsName     = "Limits"
	warningsName   = "Warnings"
	worstName      = "Worst scenarios"
	provenanceName = "Provenance"
	dataName       = "Data"
)

// content is what the sheets are drawn from.
type content struct {
	*view.Run
	limits  []view.LimitUse
	sheets  map[string]string      // by measure
	formats map[string]view.Format // by measure
}

// XLSX renders a finished run.
func XLSX(run *sdk.Run) ([]byte, error) {
	c := newContent(run)

	sheets := []*spreadsheet.Sheet{c.summary()}
	for _, measure := range c.Result.Measures {
		sheets = append(sheets, c.measureSheet(measure))
	}
	sheets = append(sheets, c.limitsSheet(), c.warningsSheet())
	if c.Worst != nil {
		sheets = append(sheets, c.worstSheet())
	}
	sheets = append(sheets, c.provenanceSheet(), c.dataSheet(run))

	for _, sheet := range sheets {
		sheet.Footer = string(c.AsOf) + ", run " + phrase.Line(c.ID)
	}
	return spreadsheet.Write(sheets)
}

func newContent(run *sdk.Run) *content {
	c := &content{
		Run:     view.OfRun(run),
		limits:  view.LimitUses(run),
		sheets:  map[string]string{},
		formats: map[string]view.Format{},
	}

	var names spreadsheet.Names
	for _, fixed := range []string{summaryName, limitsName, warningsName, worstName, provenanceName, dataName} {
		names.Take(fixed)
	}
	for _, measure := range c.Result.Measures {
		c.sheets[measure.ID] = names.Take(measure.ID)
		c.formats[measure.ID] = measure.Format
	}
	return c
}

// titled starts a sheet with its title and the run's basis.
func (c *content) titled(name, title string, widths []float64) *spreadsheet.Sheet {
	sheet := &spreadsheet.Sheet{Name: name, Widths: widths}
	sheet.Add(text(title, titleStyle))
	sheet.Add(text(c.Pipeline+", "+c.Result.Basis, mutedStyle))
	sheet.Add()
	return sheet
}

// addHeader adds the row that heads a sheet's table, and keeps it in view.
func addHeader(sheet *spreadsheet.Sheet, cells ...spreadsheet.Cell) {
	sheet.Add(cells...)
	sheet.FrozenRows = len(sheet.Rows)
}

// addSentence adds a text that is wrapped across the sheet's first columns, so that it can be read without scrolling.
func addSentence(sheet *spreadsheet.Sheet, sentence string, style spreadsheet.Style) {
	const longestLine = 130 // digits

	style.Wrap = true
	cell := text(sentence, style)

	width := 0.0
	for ; cell.Span < len(sheet.Widths) && width < longestLine; cell.Span++ {
		width += sheet.Widths[cell.Span]
	}
	sheet.Add(cell)
}
