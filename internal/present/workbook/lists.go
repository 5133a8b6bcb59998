package workbook

import (
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/spreadsheet"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

const (
	noLimits   = "No figure of this run has a limit."
	noWarnings = "There are no warnings."
)

// sentenceWidth is that of a column of prose, in digits.
const sentenceWidth = 110

func (c *content) limitsSheet() *spreadsheet.Sheet {
	sheet := c.titled(limitsName, "Limits", c.limitWidths())
	if len(c.limits) == 0 {
		addSentence(sheet, noLimits, plainStyle)
		return sheet
	}
	if len(c.Result.Breaches) > 0 {
		sheet.TabColour = red
	}

	var header []spreadsheet.Cell
	for _, heading := range []string{"status", "measure", "of", "figure"} {
		header = append(header, text(heading, headerStyle))
	}
	for _, heading := range []string{"value", "limit", "headroom", "used"} {
		header = append(header, text(heading, right(headerStyle)))
	}
	addHeader(sheet, header...)

	for _, use := range c.limits {
		sheet.Add(limitRow(use, c.formatOf(use))...)
	}
	return sheet
}

// formatOf is the measure's, unless a limit is so much larger that it has another size of number.
func (c *content) formatOf(use view.LimitUse) view.Format {
	const farLarger = 1e6

	format := c.formats[use.Measure]
	if size := math.Abs(use.Max); size > farLarger*format.Scale {
		format.Scale = size
	}
	return format
}

func (c *content) limitWidths() []float64 {
	const least = 11

	var measure, of, figure, amounts float64
	for _, use := range c.limits {
		measure = fit(measure, use.Measure)
		of = fit(of, use.Of)
		figure = fit(figure, use.Figure)
		amounts = max(amounts, fitAmounts(c.formatOf(use), use.Value, use.Max, use.Max-use.Value))
	}

	widths := []float64{least, measure, of, figure, amounts, amounts, amounts, least}
	return lists.Map(widths, func(width float64) float64 { return max(least, width) })
}

func limitRow(use view.LimitUse, format view.Format) []spreadsheet.Cell {
	status, style := "within", ruledStyle
	if use.Breached {
		status, style = "breached", alarmStyle
		style.Border = ruledStyle.Border
	}

	return []spreadsheet.Cell{
		text(status, style),
		text(use.Measure, style),
		text(use.Of, style),
		text(use.Figure, style),
		amount(use.Value, format, style),
		amount(use.Max, format, style),
		amount(use.Max-use.Value, format, style),
		share(use.Value, use.Max, style),
	}
}

func (c *content) warningsSheet() *spreadsheet.Sheet {
	const weightWidth = 28

	sheet := c.titled(warningsName, "Warnings", []float64{weightWidth, sentenceWidth})
	if len(c.Result.Warnings) == 0 {
		addSentence(sheet, noWarnings, plainStyle)
		return sheet
	}
	addHeader(sheet, text("weight", headerStyle), text("warning", headerStyle))

	doubts, notes := c.Result.WarningsByWeight()
	caution := wrapped(cautionStyle)
	caution.Border = ruledStyle.Border
	for _, doubt := range doubts {
		sheet.TabColour = amber
		sheet.Add(text("the numbers may be wrong", caution), text(doubt, caution))
	}
	for _, note := range notes {
		sheet.Add(text("a note, or allowed", ruledStyle), text(note, wrapped(ruledStyle)))
	}
	return sheet
}

func (c *content) worstSheet() *spreadsheet.Sheet {
	const (
		leastLabel       = 14
		probabilityWidth = 13
		losersWidth      = 90
	)

	format := view.Format{}
	labels := float64(leastLabel)
	for _, scenario := range c.Worst.Scenarios {
		format.Scale = max(format.Scale, math.Abs(scenario.Loss.Value))
		labels = fit(labels, scenario.Label)
	}

	const lossHeading = "the firm's loss"
	widths := []float64{labels, fit(fitAmounts(format), lossHeading), losersWidth}
	header := []spreadsheet.Cell{
		text("scenario", headerStyle),
		text(lossHeading, right(headerStyle)),
		text("who lost most", indented(headerStyle, 2)),
	}
	if c.Worst.Weighted {
		widths = append(widths, probabilityWidth)
		header = append(header, text("probability", right(headerStyle)))
	}

	sheet := c.titled(worstName, "The worst scenarios", widths)
	addHeader(sheet, header...)
	for _, scenario := range c.Worst.Scenarios {
		sheet.Add(worstRow(scenario, format)[:len(header)]...)
	}
	if c.Worst.Scaling != "" {
		sheet.Add()
		addSentence(sheet, c.Worst.Scaling, mutedStyle)
	}
	return sheet
}

func worstRow(scenario view.WorstRow, format view.Format) []spreadsheet.Cell {
	label := spreadsheet.Date(scenario.Label, indented(ruledStyle, 0))
	if label.Number == nil {
		label = text(scenario.Label, ruledStyle)
	}

	losers := lists.Map(scenario.Losers, func(loser view.LoserRow) string { return loser.Label + " " + loser.Loss })
	return []spreadsheet.Cell{
		label,
		figure(scenario.Loss, format, ruledStyle),
		text(strings.Join(losers, ";  "), wrapped(indented(ruledStyle, 2))),
		spreadsheet.Number(scenario.Likelihood, "0.00####%", ruledStyle),
	}
}

func (c *content) provenanceSheet() *spreadsheet.Sheet {
	const leastName = 24

	facts := append([]view.Fact{{Name: "Run", Value: c.ID}}, c.Provenance...)
	names := fit(leastName, lists.Map(facts, func(fact view.Fact) string { return fact.Name })...)

	name := ruledStyle
	name.Font = mutedStyle.Font
	sheet := c.titled(provenanceName, "Provenance", []float64{names, sentenceWidth})
	for _, fact := range facts {
		sheet.Add(text(fact.Name, name), text(fact.Value, wrapped(ruledStyle)))
	}

	sheet.Add()
	sheet.Add(text("The pipeline as it ran", sectionStyle))
	code := spreadsheet.Style{Font: spreadsheet.Font{Size: 9, Monospace: true}}
	for line := range strings.SplitSeq(c.Definition, "\n") {
		sheet.Add(text(line, code))
	}
	return sheet
}
