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
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

var (
	//go:embed report.html
	layout string
	//go:embed tree.html
	treeLayout string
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
	IsPart   bool // of another page, which has the head and the heading
	Run      *view.Run
	Breaches []string
	Warnings []string // the doubts first
	Past     Past
	Style    template.CSS
	Sections []section
}

// section is a measure with its charts.
type section struct {
	view.Measure
	Link      string
	Parts     []part
	Maps      []capitalMap // by rule
	Histogram *histogram
}

// part is a measure under a few of its rules.
type part struct {
	Table        view.Table
	Tree         *tree // in place of the rows, where the table has groups
	Rows, Totals []linkedRow
	Chart        barChart
	History      *history
}

type linkedRow struct {
	view.Row
	Link string
}

// Links says where a player or a group leads under a measure, by its label. The firm's label is empty.
type Links func(measure, label string) string

// HTML renders a finished run.
func HTML(run *sdk.Run, past Past) ([]byte, error) {
	nowhere := func(_, _ string) string { return "" }
	content := newPage(run, past, nowhere)
	content.Style = template.CSS(style)
	return fillPage(layout, content)
}

// Part renders what stands below a report's heading, for a page that has the [Style]. The run need not have finished.
func Part(run *sdk.Run, past Past, links Links) (template.HTML, error) {
	content := newPage(run, past, links)
	content.IsPart = true
	html, err := fillPage(layout, content)
	return template.HTML(html), err
}

// Style returns the style sheet of a [Part] and of a [Timeline].
func Style() string { return style + backtestStyle }

func newPage(run *sdk.Run, past Past, links Links) page {
	content := page{Run: view.OfRun(run), Past: past}
	result := content.Run.Result
	if result == nil {
		return content
	}

	content.Breaches = result.Breaches
	content.Warnings = slices.Concat(result.WarningsByWeight())
	for _, measure := range result.Measures {
		to := func(label string) string { return links(measure.ID, label) }
		content.Sections = append(content.Sections, newSection(measure, past.History, to))
	}
	return content
}

// fillPage puts content into a template.
func fillPage[Content any](source string, content Content) ([]byte, error) {
	// Parsing here, not in init, spares every plugin process that draws no page.
	parsed, err := template.New("page").Parse(treeLayout)
	if err == nil {
		parsed, err = parsed.Parse(source)
	}
	if err != nil {
		return nil, err
	}
	return Fill(parsed, content)
}

// Fill puts content into a template, with any direction marks in it spelled out.
func Fill[Content any](parsed *template.Template, content Content) ([]byte, error) {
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
		if r >= utf8.RuneSelf && unicode.Is(unicode.Bidi_Control, r) {
			spelled = append(spelled, phrase.Line(string(r))...)
		} else {
			spelled = utf8.AppendRune(spelled, r)
		}
	}
	return spelled
}

func newSection(measure view.Measure, points []audit.Point, to func(label string) string) section {
	drawn := section{
		Measure:   measure,
		Link:      to(""),
		Maps:      newCapitalMaps(measure.Table.Defined()),
		Histogram: newHistogram(measure),
	}

	for _, table := range measure.Table.Split(rulesPerTable) {
		folded := newTree(table)
		if folded != nil {
			link(folded.Branches, to)
		}

		charted := table.Defined()
		drawn.Parts = append(drawn.Parts, part{
			Table:   table,
			Tree:    folded,
			Rows:    lists.Map(table.Tree, func(row view.Row) linkedRow { return linkedRow{row, to(row.Label)} }),
			Totals:  lists.Map(table.Totals, func(row view.Row) linkedRow { return linkedRow{Row: row} }),
			Chart:   newBarChart(charted, measure.Format),
			History: newHistory(measure, charted, points),
		})
	}
	return drawn
}
