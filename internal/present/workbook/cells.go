package workbook

import (
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/spreadsheet"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

const (
	navy      = "1F3350"
	white     = "FFFFFF"
	grey      = "5C6675"
	paleGrey  = "EEF1F5"
	red       = "A61B1B"
	paleRed   = "FCE4E4"
	amber     = "7A4B00"
	paleAmber = "FFF3D6"
	green     = "1B6B3A"
	blue      = "1A56B0"
)

var (
	plainStyle   = spreadsheet.Style{}
	titleStyle   = spreadsheet.Style{Font: spreadsheet.Font{Size: 16, Bold: true, Colour: navy}}
	sectionStyle = spreadsheet.Style{Font: spreadsheet.Font{Size: 13, Bold: true, Colour: navy}}
	mutedStyle   = spreadsheet.Style{Font: spreadsheet.Font{Colour: grey}}
	goodStyle    = spreadsheet.Style{Font: spreadsheet.Font{Colour: green}}
	badStyle     = spreadsheet.Style{Font: spreadsheet.Font{Colour: red}}
	alarmStyle   = spreadsheet.Style{Font: spreadsheet.Font{Colour: red, Bold: true}, Fill: paleRed}
	cautionStyle = spreadsheet.Style{Font: spreadsheet.Font{Colour: amber}, Fill: paleAmber}
	headerStyle  = spreadsheet.Style{Font: spreadsheet.Font{Colour: white, Bold: true}, Fill: navy}
	totalStyle   = spreadsheet.Style{Font: spreadsheet.Font{Bold: true}, Fill: paleGrey}
	ruledStyle   = spreadsheet.Style{Border: spreadsheet.Border{Bottom: true}}
)

const percentFormat = "0.0%"

// text spells out control and direction characters, as the terminal does: they could hide or reorder what follows.
func text(content string, style spreadsheet.Style) spreadsheet.Cell {
	return spreadsheet.Text(phrase.Line(content), style)
}

func link(content, sheet string, style spreadsheet.Style) spreadsheet.Cell {
	style.Font.Colour = blue
	style.Font.Underline = true

	cell := text(content, style)
	cell.Link = sheet
	return cell
}

func right(style spreadsheet.Style) spreadsheet.Style {
	style.Align = spreadsheet.Right
	return style
}

func wrapped(style spreadsheet.Style) spreadsheet.Style {
	style.Wrap = true
	return style
}

// indented also sets a text apart from a number on its left.
func indented(style spreadsheet.Style, steps int) spreadsheet.Style {
	style.Align = spreadsheet.Left
	style.Indent = steps
	return style
}

// numberFormat shows the digits that the report shows.
func numberFormat(format view.Format) string {
	zero := format.Text(0)
	if mantissa, _, hasExponent := strings.Cut(zero, "e"); hasExponent {
		return mantissa + "E+00"
	}
	return "#,##" + zero
}

func amount(value float64, format view.Format, style spreadsheet.Style) spreadsheet.Cell {
	return spreadsheet.Number(value, numberFormat(format), style)
}

// figure draws a cell of a measure's table. A breach is marked by more than colour, which a printer may lack.
func figure(cell view.Cell, format view.Format, style spreadsheet.Style) spreadsheet.Cell {
	switch {
	case !cell.IsNumber:
		return text(cell.Text, right(style))
	case cell.Breached:
		style.Font = alarmStyle.Font
		style.Fill = alarmStyle.Fill
		digits := numberFormat(format)
		return spreadsheet.Number(cell.Value, `"! "`+digits+`;"! "\-`+digits, style)
	}
	return amount(cell.Value, format, style)
}

// share is blank where the report has no percentage either.
func share(part, whole float64, style spreadsheet.Style) spreadsheet.Cell {
	if view.ShareOf(part, whole) == "" {
		return text("", style)
	}
	return spreadsheet.Number(part/whole, percentFormat, style)
}

func toneStyle(tone view.Tone) spreadsheet.Style {
	switch tone {
	case view.Good:
		return goodStyle
	case view.Bad:
		return badStyle
	default:
		return plainStyle
	}
}

// fit returns the width of a column that shows each text, in bold too. A very long one is cut off.
func fit(least float64, texts ...string) float64 {
	const (
		margin = 3
		widest = 60
	)

	width := least
	for _, content := range texts {
		width = max(width, spreadsheet.Width(phrase.Line(content))+margin)
	}
	return min(width, widest)
}

// fitAmounts returns the width of a column that never shows ### for a measure's figures, their sum or a marked one.
func fitAmounts(format view.Format, values ...float64) float64 {
	const least = 13

	width := fit(least, "! "+format.Text(-format.Scale))
	for _, value := range values {
		width = fit(width, "! "+format.Text(value))
	}
	return width
}
