// Package report draws the view of a run as one self-contained HTML page.
package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

var (
	//go:embed report.html
	layout string
	//go:embed report.css
	style string
)

// More rules than this go on in another table and chart, so that they fit a printed page.
// The style sheet has a colour for each.
const rulesPerTable = 5

// Past is what the audit trail adds to a run's report.
type Past struct {
	History      []audit.Point
	RecordHash   string
	SupersededBy string
}

// page is what the template is given.
type page struct {
	Run      *view.Run
	Warnings []string // the doubts first
	Past     Past
	Style    template.CSS
	Sections []section
}

// section is a measure with its charts.
type section struct {
	view.Measure
	Parts     []part
	Maps      []capitalMap // by rule
	Histogram *histogram
}

// part is a measure under a few of its rules.
type part struct {
	Table   view.Table
	Tree    *tree // in place of the table, where that has groups
	Chart   barChart
	History *history
}

// HTML renders a finished run.
func HTML(run *sdk.Run, past Past) ([]byte, error) {
	content := page{Run: view.OfRun(run), Past: past, Style: template.CSS(style)}
	content.Warnings = slices.Concat(content.Run.Result.WarningsByWeight())
	for _, measure := range content.Run.Result.Measures {
		content.Sections = append(content.Sections, newSection(measure, past.History))
	}

	return fillPage(layout, content)
}

// fillPage puts content into a template.
func fillPage[Content any](source string, content Content) ([]byte, error) {
	// Parsing here, not in init, spares every plugin process that draws no page.
	parsed, err := template.New("page").Parse(source)
	if err != nil {
		return nil, err
	}

	var html bytes.Buffer
	if err := parsed.Execute(&html, content); err != nil {
		return nil, err
	}
	return spellOutDirections(html.Bytes()), nil
}

// spellOutDirections writes direction marks and overrides as the terminal does. The page has none of its
// own, and one in a name would reverse the numbers after it. Markup could not fence it in a title.
func spellOutDirections(html []byte) []byte {
	spelled := make([]byte, 0, len(html))
	for _, r := range string(html) {
		if unicode.Is(unicode.Bidi_Control, r) {
			spelled = append(spelled, phrase.Line(string(r))...)
		} else {
			spelled = utf8.AppendRune(spelled, r)
		}
	}
	return spelled
}

func newSection(measure view.Measure, points []audit.Point) section {
	drawn := section{
		Measure:   measure,
		Maps:      newCapitalMaps(measure.Table.Defined()),
		Histogram: newHistogram(measure),
	}
	for _, table := range measure.Table.Split(rulesPerTable) {
		charted := table.Defined()
		drawn.Parts = append(drawn.Parts, part{
			Table:   table,
			Tree:    newTree(table),
			Chart:   newBarChart(charted, measure.Format),
			History: newHistory(measure, charted, points),
		})
	}
	return drawn
}
