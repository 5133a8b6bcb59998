package browse

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/internal/present/report"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// history is a subject's points, in order of date.
type history struct {
	*subject
	points   []ledger.Point
	valued   []ledger.Point // those with a value in the currency
	currency string         // of the last value
	format   view.Format
}

func newHistory(s *subject) *history {
	h := &history{subject: s, points: s.pipeline.History(s.node, s.column, s.period)}
	for _, point := range h.points {
		if point.Value != nil {
			h.currency = point.Run.Figures.Currency
			h.format.Scale = max(h.format.Scale, math.Abs(*point.Value))
		}
	}

	h.valued = slices.DeleteFunc(slices.Clone(h.points), func(point ledger.Point) bool { return !h.isDrawn(point) })
	return h
}

func (h *history) isDrawn(point ledger.Point) bool {
	return point.Value != nil && point.Run.Figures.Currency == h.currency
}

// historyPage shows a node's amount over time, against its limit.
func (r *request) historyPage() (*content, error) {
	s, err := r.subject()
	if err != nil {
		return nil, err
	}

	start := r.query.Get("start")
	isComplete := r.query.Get("measure") != "" && (r.query.Get("rule") != "" || s.node.Kind == ledger.Firm)
	if err := r.redirectTo(addressOf(historyPath, with(s.query(), "start", start)), isComplete); err != nil {
		return nil, err
	}

	h := newHistory(s)
	answer := &content{name: s.pipeline.Name + " " + s.label(s.node) + " " + s.figureName(s.column), csv: h.csv}
	if !r.isCSV {
		answer.page, err = h.page(start)
	}
	return answer, err
}

func (h *history) page(start string) (*site.Page, error) {
	latestFirst := slices.Clone(h.points)
	slices.Reverse(latestFirst)

	dateOf := func(point ledger.Point) sdk.Date { return point.Date }
	key := func(point ledger.Point) string { return string(point.Date) }
	shown, pager, err := paging[ledger.Point]{historyPath, h.query(), key, dateOf}.cut(latestFirst, start)
	if err != nil {
		return nil, err
	}

	figure := h.figureName(h.column)
	chart, err := report.Timeline(figure, lists.Map(h.points, h.moment))
	if err != nil {
		return nil, err
	}

	var last *ledger.Run
	if len(h.valued) > 0 {
		last = h.valued[len(h.valued)-1].Run
	}

	choices := site.Block{Menus: periodMenus(h.pipeline, h.period, historyPath, h.query()), Form: h.form()}
	picture := site.Block{Notices: h.notices(), Figures: h.figures(), Drawing: chart}
	numbers := site.Block{Menus: h.relatives(last), Pager: pager}
	numbers.Notes = []string{"Each date shows the run that stands for it, with the tightest limit that this run had."}
	if len(shown) > 0 {
		numbers.Table = h.table(shown)
	}

	lead := "Capital " + periodText(h.period) + ": " + figure
	if h.currency != "" {
		lead += ", in " + h.currency
	}

	runs := addressOf(runsPath, withPeriod(pipelineQuery(h.pipeline.Name), h.period))
	return &site.Page{
		Crumbs:  []site.Link{pipelineLink(h.pipeline.Name)},
		Heading: h.label(h.node),
		Lead:    lead + ".",
		Actions: append([]site.Link{{Text: "The runs of this period", To: runs}}, h.difference()...),
		Blocks:  []site.Block{choices, picture, numbers},
	}, nil
}

func (h *history) difference() []site.Link {
	if len(h.valued) < 2 {
		return nil
	}

	first := h.valued[0].Run
	last := h.valued[len(h.valued)-1].Run
	return []site.Link{{Text: "Difference from first to last", To: diffAddress(first.ID, last.ID)}}
}

func (h *history) moment(point ledger.Point) report.Moment {
	if !h.isDrawn(point) {
		return report.Moment{Date: point.Date}
	}
	return report.Moment{Date: point.Date, Amount: point.Value, Limit: point.Limit, IsBreach: point.IsBreach}
}

func (h *history) notices() []site.Notice {
	if len(h.valued) == 0 {
		return []site.Notice{{Tone: site.Muted, Title: "There is no value in this period"}}
	}

	isForeign := func(point ledger.Point) bool { return point.Value != nil && !h.isDrawn(point) }
	if !slices.ContainsFunc(h.points, isForeign) {
		return nil
	}

	const text = "The chart and the figures above it leave out the dates in another currency than the last. " +
		"The table has them."
	return []site.Notice{{Tone: site.Caution, Title: "The currency changes in this period", Text: text}}
}

func (h *history) figures() []site.Figure {
	if len(h.valued) == 0 {
		return nil
	}

	dated := func(name string, point ledger.Point) site.Figure {
		return site.Figure{Name: name, Value: site.Link{Text: h.format.Text(*point.Value)}, Aside: string(point.Date)}
	}
	last := h.valued[len(h.valued)-1]
	highest := slices.MaxFunc(h.valued, func(a, b ledger.Point) int { return cmp.Compare(*a.Value, *b.Value) })

	limit := site.Figure{Name: "Last limit", Value: site.Link{Text: "none"}}
	if last.Limit != nil {
		limit.Value.Text = h.format.Text(*last.Limit)
	}
	if used := usedOf(last.Amount); used != "" {
		limit.Aside = used + " used"
	}

	breached := slices.DeleteFunc(slices.Clone(h.valued), func(point ledger.Point) bool { return !point.IsBreach })
	breaches := site.Figure{
		Name:  "Dates breached",
		Value: site.Link{Text: count(len(breached))},
		Aside: "of " + count(len(h.valued)),
	}
	if len(breached) > 0 {
		breaches.Tone = site.Alarm
	}
	return []site.Figure{dated("Last", last), dated("Highest", highest), limit, breaches}
}

// usedOf is empty where a share of the limit would mean nothing.
func usedOf(amount ledger.Amount) string {
	if amount.Value == nil || amount.Limit == nil || *amount.Limit <= 0 {
		return ""
	}
	return fmt.Sprintf("%.1f%%", *amount.Value / *amount.Limit * 100)
}

func (h *history) table(points []ledger.Point) *site.Table {
	table := &site.Table{Name: "Each date", Columns: slices.Concat(
		columns(site.Word, "as of"),
		columns(site.Number, h.figureName(h.column), "limit", "used"),
		columns(site.Prose, "note"),
	)}

	for _, point := range points {
		date := site.Cell{Text: string(point.Date)}
		if point.Run != nil {
			date.To = runAddress(point.Run.ID)
		}

		value := site.Cell{Text: "-"}
		if point.Value != nil {
			value.Text = h.format.Estimate(*point.Value, point.StdError)
		}
		if point.Value != nil && !h.isDrawn(point) {
			value.Text += " " + cmp.Or(point.Run.Figures.Currency, "(no currency)")
		}

		notes := point.Notes
		if point.IsBreach {
			value.Tone = site.Alarm
			notes = append([]string{"over its limit"}, notes...)
		}

		var limit site.Cell
		if point.Limit != nil {
			limit.Text = h.format.Text(*point.Limit)
		}

		cells := []site.Cell{date, value, limit, {Text: usedOf(point.Amount)}, {Text: shorten(notes)}}
		table.Rows = append(table.Rows, site.Row{Cells: cells})
	}
	return table
}

func (h *history) csv() [][]string {
	lines := [][]string{append(amountHeader(), "note")}
	for _, point := range h.points {
		line := amountLine{
			pipeline: h.pipeline.Name,
			asOf:     point.Date,
			column:   h.column,
			place:    ledger.Place{Node: h.node, Parent: point.Parent},
			amount:   point.Amount,
		}
		if point.Run != nil {
			line.runID = point.Run.ID
			line.currency = point.Run.Figures.Currency
		}
		lines = append(lines, append(line.cells(), flat.Text(strings.Join(point.Notes, "; "))))
	}
	return lines
}
