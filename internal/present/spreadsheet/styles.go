package spreadsheet

import (
	"cmp"
	"fmt"
	"html"
	"strings"
)

const (
	usualFontSize = 11
	deepestIndent = 15
	lineColour    = "BFC5CE"
	firstOwnID    = 164 // of a number format; those below are Excel's
)

// pool numbers the XML elements of one kind, each distinct one once.
type pool struct {
	elements []string
	places   map[string]int
}

func (p *pool) place(element string) int {
	if at, isKnown := p.places[element]; isKnown {
		return at
	}

	if p.places == nil {
		p.places = map[string]int{}
	}
	p.places[element] = len(p.elements)
	p.elements = append(p.elements, element)
	return len(p.elements) - 1
}

func (p *pool) xml(name string) string {
	return fmt.Sprintf(`<%s count="%d">%s</%[1]s>`, name, len(p.elements), strings.Join(p.elements, ""))
}

// styles collects those that a workbook uses.
type styles struct {
	formats, fonts, fills, borders, cells pool
	known                                 map[Style]int
}

func newStyles() *styles {
	s := &styles{known: map[Style]int{}}

	// Excel takes the first two fills, and the first of everything else, for its defaults.
	s.fills.place(`<fill><patternFill patternType="none"/></fill>`)
	s.fills.place(`<fill><patternFill patternType="gray125"/></fill>`)
	s.place(Style{})
	return s
}

func (s *styles) place(style Style) int {
	if at, isKnown := s.known[style]; isKnown {
		return at
	}

	format, fill := 0, 0
	if style.Format != "" {
		format = firstOwnID + s.formats.place(style.Format)
	}
	if style.Fill != "" {
		const solid = `<fill><patternFill patternType="solid"><fgColor rgb="FF%s"/></patternFill></fill>`
		fill = s.fills.place(fmt.Sprintf(solid, style.Fill))
	}

	const element = `<xf numFmtId="%d" fontId="%d" fillId="%d" borderId="%d" xfId="0"%s applyNumberFormat="1" ` +
		`applyFont="1" applyFill="1" applyBorder="1" applyAlignment="1">%s</xf>`
	font := s.fonts.place(style.Font.xml())
	border := s.borders.place(style.Border.xml())
	quoted := when(style.isQuoted, ` quotePrefix="1"`)

	s.known[style] = s.cells.place(fmt.Sprintf(element, format, font, fill, border, quoted, style.alignment()))
	return s.known[style]
}

func (s Style) alignment() string {
	return `<alignment vertical="top"` +
		when(s.Align != "", fmt.Sprintf(` horizontal="%s"`, s.Align)) +
		when(s.Indent > 0, fmt.Sprintf(` indent="%d"`, min(s.Indent, deepestIndent))) +
		when(s.Wrap, ` wrapText="1"`) + `/>`
}

func (f Font) size() int { return cmp.Or(f.Size, usualFontSize) }

func (f Font) xml() string {
	name := `<name val="Calibri"/><family val="2"/>`
	if f.Monospace {
		name = `<name val="Courier New"/><family val="3"/>`
	}
	return `<font>` + when(f.Bold, `<b/>`) + when(f.Underline, `<u/>`) + fmt.Sprintf(`<sz val="%d"/>`, f.size()) +
		when(f.Colour != "", `<color rgb="FF`+f.Colour+`"/>`) + name + `</font>`
}

func (b Border) xml() string {
	side := func(name string, isDrawn bool) string {
		if !isDrawn {
			return "<" + name + "/>"
		}
		return fmt.Sprintf(`<%s style="thin"><color rgb="FF%s"/></%[1]s>`, name, lineColour)
	}
	return `<border>` + side("left", b.Left) + `<right/>` + side("top", b.Top) + side("bottom", b.Bottom) +
		`<diagonal/></border>`
}

func (s *styles) xml() string {
	var formats pool
	for at, code := range s.formats.elements {
		formats.place(fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, firstOwnID+at, html.EscapeString(code)))
	}

	return `<styleSheet xmlns="` + mainSpace + `">` +
		when(len(formats.elements) > 0, formats.xml("numFmts")) +
		s.fonts.xml("fonts") + s.fills.xml("fills") + s.borders.xml("borders") +
		`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
		s.cells.xml("cellXfs") +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`
}

// when returns a piece of XML, or nothing.
func when(isWanted bool, xml string) string {
	if isWanted {
		return xml
	}
	return ""
}
