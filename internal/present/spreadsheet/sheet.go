package spreadsheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/internal/base/ooxml"
)

// sheetWriter makes one sheet's XML. Excel refuses elements that are not in the order of the schema.
type sheetWriter struct {
	*Sheet
	styles *styles
	texts  *pool

	data          strings.Builder
	merges, links pool
	columns       int
	deepest       int
}

func (w *sheetWriter) xml(isFirst bool) (string, error) {
	w.columns = 1
	for at, row := range w.Rows {
		if err := w.addRow(at+1, row); err != nil {
			return "", fmt.Errorf("sheet %q, row %d: %w", w.Name, at+1, err)
		}
	}
	if len(w.Rows) > mostRows || w.columns > mostColumns {
		return "", fmt.Errorf("sheet %q has %d rows and %d columns, and a workbook holds %d and %d",
			w.Name, len(w.Rows), w.columns, mostRows, mostColumns)
	}

	used := "A1:" + address(w.columns-1, max(1, len(w.Rows)))
	return `<worksheet xmlns="` + mainSpace + `">` +
		`<sheetPr>` + when(w.TabColour != "", `<tabColor rgb="FF`+w.TabColour+`"/>`) +
		`<outlinePr summaryBelow="0"/><pageSetUpPr fitToPage="1"/></sheetPr>` +
		`<dimension ref="` + used + `"/>` +
		w.view(isFirst) +
		fmt.Sprintf(`<sheetFormatPr defaultRowHeight="15" outlineLevelRow="%d"/>`, w.deepest) +
		w.widths() +
		`<sheetData>` + w.data.String() + `</sheetData>` +
		when(w.IsList, `<autoFilter ref="`+used+`"/>`) +
		when(len(w.merges.elements) > 0, w.merges.xml("mergeCells")) +
		when(len(w.links.elements) > 0, `<hyperlinks>`+strings.Join(w.links.elements, "")+`</hyperlinks>`) +
		w.page() +
		`<ignoredErrors><ignoredError sqref="` + used + `" numberStoredAsText="1"/></ignoredErrors></worksheet>`, nil
}

func address(column, line int) string { return ooxml.ColumnName(column) + strconv.Itoa(line) }

func (w *sheetWriter) addRow(line int, row Row) error {
	level := min(row.Level, DeepestLevel)
	w.deepest = max(w.deepest, level)

	height := w.height(row)
	fmt.Fprintf(&w.data, `<row r="%d"%s%s%s%s>`, line,
		when(height > 0, fmt.Sprintf(` ht="%g" customHeight="1"`, height)),
		when(row.Hidden, ` hidden="1"`),
		when(level > 0, fmt.Sprintf(` outlineLevel="%d"`, level)),
		when(row.Collapsed && level < DeepestLevel, ` collapsed="1"`))

	column := 0
	for _, cell := range row.Cells {
		if err := w.addCell(column, line, cell); err != nil {
			return err
		}
		column += cell.columns()
	}
	w.columns = max(w.columns, column)

	w.data.WriteString(`</row>`)
	return nil
}

func (w *sheetWriter) addCell(column, line int, cell Cell) error {
	at := address(column, line)
	style := cell.Style

	switch {
	case cell.Number != nil && (math.IsNaN(*cell.Number) || math.IsInf(*cell.Number, 0)):
		return fmt.Errorf("a cell cannot hold %v", *cell.Number)
	case cell.Number != nil:
		value := strconv.FormatFloat(*cell.Number, 'g', -1, 64)
		fmt.Fprintf(&w.data, `<c r="%s" s="%d"><v>%s</v></c>`, at, w.styles.place(style), value)
	case cell.Text != "":
		first, _ := utf8.DecodeRuneInString(cell.Text)
		style.isQuoted = !unicode.IsLetter(first)
		text := w.texts.place(`<si><t xml:space="preserve">` + cellText(cell.Text) + `</t></si>`)
		fmt.Fprintf(&w.data, `<c r="%s" s="%d" t="s"><v>%d</v></c>`, at, w.styles.place(style), text)
	case style != Style{}:
		w.addBlank(at, style)
	}

	if cell.Span > 1 {
		w.merges.place(fmt.Sprintf(`<mergeCell ref="%s:%s"/>`, at, address(column+cell.Span-1, line)))
		for covered := 1; covered < cell.Span; covered++ {
			w.addBlank(address(column+covered, line), cell.Style) // each draws its own part of the border
		}
	}
	if cell.Link != "" {
		w.links.place(fmt.Sprintf(`<hyperlink ref="%s" location="%s"/>`, at, reference(cell.Link, "A1")))
	}
	return nil
}

func (w *sheetWriter) addBlank(at string, style Style) {
	fmt.Fprintf(&w.data, `<c r="%s" s="%d"/>`, at, w.styles.place(style))
}

// height estimates the points that a row of large or of merged and wrapped text needs. For others it is 0:
// every program fits those by itself.
func (w *sheetWriter) height(row Row) float64 {
	const (
		tallest     = 409
		lineSpacing = 1.36
		padding     = 2
		letterWidth = 0.95 // in digits, with room for the ragged ends of lines
	)

	height, column := 0.0, 0
	for _, cell := range row.Cells {
		size := float64(cell.Style.Font.size())
		if cell.Span > 1 && cell.Style.Wrap {
			lines := math.Ceil(letterWidth * Width(cell.Text) * size / usualFontSize / w.widthOf(column, cell.Span))
			height = max(height, math.Round(max(1, lines)*size*lineSpacing)+padding)
		} else if size > usualFontSize {
			height = max(height, math.Round(size*lineSpacing)+padding)
		}
		column += cell.columns()
	}
	return min(height, tallest)
}

func (s *Sheet) widthOf(first, count int) float64 {
	const usual = 9

	total := 0.0
	for column := first; column < first+count; column++ {
		if column < len(s.Widths) {
			total += s.Widths[column]
		} else {
			total += usual
		}
	}
	return total
}

func (s *Sheet) widths() string {
	var columns strings.Builder
	for at, width := range s.Widths {
		fmt.Fprintf(&columns, `<col min="%d" max="%[1]d" width="%g" customWidth="1"/>`, at+1, width)
	}
	return when(len(s.Widths) > 0, `<cols>`+columns.String()+`</cols>`)
}

func (s *Sheet) view(isFirst bool) string {
	pane := ""
	if s.FrozenRows > 0 {
		body := "bottomLeft"
		if s.FrozenColumns > 0 {
			body = "bottomRight"
		}
		pane = fmt.Sprintf(`<pane%s ySplit="%d" topLeftCell="%s" activePane="%s" state="frozen"/>`,
			when(s.FrozenColumns > 0, fmt.Sprintf(` xSplit="%d"`, s.FrozenColumns)),
			s.FrozenRows, address(s.FrozenColumns, s.FrozenRows+1), body)
	}

	return `<sheetViews><sheetView workbookViewId="0"` + when(!s.IsList, ` showGridLines="0"`) +
		when(isFirst, ` tabSelected="1"`) + `>` + pane + `</sheetView></sheetViews>`
}

// page leaves the size of the paper to the reader's printer.
func (s *Sheet) page() string {
	const (
		widestUpright = 115 // digits
		widestPage    = 220 // more would print too small to read
		longestFooter = 80
	)

	width := s.widthOf(0, max(1, len(s.Widths)))
	pages := math.Ceil(width / widestPage)
	orientation := "portrait"
	if width > widestUpright {
		orientation = "landscape"
	}

	footer := "&L" + strings.ReplaceAll(cut(s.Footer, longestFooter), "&", "&&") + "&R&A, page &P of &N"
	return `<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.7" header="0.3" footer="0.3"/>` +
		fmt.Sprintf(`<pageSetup fitToWidth="%g" fitToHeight="0" orientation="%s"/>`, pages, orientation) +
		`<headerFooter><oddFooter>` + cellText(footer) + `</oddFooter></headerFooter>`
}

// definedNames tells Excel what to print on every page, and where the filter is.
func (w *sheetWriter) definedNames(place int) string {
	const element = `<definedName name="_xlnm.%s" localSheetId="%d"%s>%s</definedName>`

	names := ""
	if w.IsList {
		cells := fmt.Sprintf("$A$1:$%s$%d", ooxml.ColumnName(w.columns-1), max(1, len(w.Rows)))
		names += fmt.Sprintf(element, "_FilterDatabase", place, ` hidden="1"`, reference(w.Name, cells))
	}

	if w.FrozenRows > 0 {
		titles := reference(w.Name, fmt.Sprintf("$1:$%d", w.FrozenRows))
		if w.FrozenColumns > 0 {
			titles = reference(w.Name, "$A:$"+ooxml.ColumnName(w.FrozenColumns-1)) + "," + titles
		}
		names += fmt.Sprintf(element, "Print_Titles", place, "", titles)
	}
	return names
}
