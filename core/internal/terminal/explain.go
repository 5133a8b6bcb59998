package terminal

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/explain"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// The holdings and scenarios that are listed: fewer where the reader came for a change or an interval.
const usualListed, fewListed = 10, 5

const foldingNote = "[n] counts the players in a row. --depth all shows every row, and --for NAME explains one."

// explanation is a report being written for one part of the firm.
type explanation struct {
	*explain.Report
	Screen
	w         io.Writer
	listed    int
	hasFolded bool // some table leaves parts out
}

// Explanation writes why the capital of the firm, or of a part of it, is what it is.
func Explanation(w io.Writer, report *explain.Report, policy warnings.Policy, screen Screen) {
	x := &explanation{Report: report, Screen: screen, w: w, listed: usualListed}
	if report.Since != "" || report.Resamples > 0 {
		x.listed = fewListed
	}

	var doubts, others []string
	for _, warning := range report.Warnings {
		if policy.Doubts(warning.Code) {
			doubts = append(doubts, warnings.Line(warning))
		} else {
			others = append(others, warnings.Line(warning))
		}
	}

	proseWidth := min(width, x.columns())
	x.say("%s, %s", report.Pipeline, view.Basis(report.Now))
	paragraphsWithin(w, proseWidth, doubtsHeading, doubts)

	for k, measure := range report.Measures {
		x.drawMeasure(measure, view.Format{Scale: x.scaleOf(k)})
	}
	x.drawWorst()

	notes := report.Notes
	if x.hasFolded {
		notes = append(slices.Clip(notes), foldingNote)
	}
	paragraphsWithin(w, proseWidth, "Notes", notes)
	paragraphsWithin(w, proseWidth, "Warnings", others)
}

func (x *explanation) say(format string, args ...any) { x.sentence(x.w, fmt.Sprintf(format, args...)) }

func (x *explanation) heading(format string, args ...any) {
	fmt.Fprintln(x.w)
	x.say(format, args...)
}

func (x *explanation) isOfFirm() bool { return x.Subject.Label == "" }

func (x *explanation) scaleOf(measure int) float64 {
	scale := view.Scale(x.Now.Measures[measure])
	if x.Before != nil {
		scale = max(scale, view.Scale(x.Before.Measures[measure]))
	}
	return scale
}

func (x *explanation) drawMeasure(measure explain.Measure, format view.Format) {
	if measure.Change != nil {
		x.heading("%s: since %s the firm's capital %s", measure.ID, x.Since, changeInWords(*measure.Change, format))
	} else {
		x.heading("%s: the firm's capital is %s.", measure.ID, format.Text(measure.Total))
	}
	if ends := measure.Interval; ends != nil {
		x.say("In nine of ten resamples it lies between %s and %s.", format.Text(ends[0]), format.Text(ends[1]))
	}

	isOfAnother := func(a explain.Allocation) bool { return a.Measure != measure.ID }
	allocations := slices.DeleteFunc(slices.Clone(x.Allocations), isOfAnother)
	for k, allocation := range allocations {
		x.drawChanges(allocation, format, k == 0)
	}
	for _, allocation := range allocations {
		x.drawIntervals(allocation, format)
		if allocation.IsUndefined() && x.Since == "" && allocation.NoInterval == "" {
			x.sayOfRule(allocation, "there are no shares", allocation.Reason)
		}
	}
	x.drawHoldings(measure, format)
}

// holding is one player's share in one instrument.
type holding struct {
	player, instrument string
	capital            float64
}

func (x *explanation) drawHoldings(measure explain.Measure, format view.Format) {
	if measure.Holdings == nil {
		x.heading("%s is not divided among holdings: %s.", measure.ID, measure.NoHoldings)
		return
	}

	var all []holding
	for _, player := range x.Subject.Players() {
		for _, instrument := range slices.Sorted(maps.Keys(measure.Holdings[player])) {
			all = append(all, holding{player, instrument, measure.Holdings[player][instrument]})
		}
	}
	if len(all) == 0 {
		return
	}
	slices.SortStableFunc(all, func(a, b holding) int { return cmp.Compare(math.Abs(b.capital), math.Abs(a.capital)) })

	row := func(player, instrument string, holdings ...holding) []string {
		sum := 0.0
		for _, h := range holdings {
			sum += h.capital
		}
		return []string{player, instrument, format.Text(sum), view.ShareOf(sum, measure.Total)}
	}

	shown := len(all)
	if shown > x.listed+1 {
		shown = x.listed
	}
	rows := lists.Map(all[:shown], func(h holding) []string { return row(h.player, h.instrument, h) })
	if rest := all[shown:]; len(rest) > 0 {
		rows = append(rows, row(fmt.Sprintf("… %d more", len(rest)), "", rest...))
	}

	x.heading("The largest holdings under %s, by Aumann-Shapley; a hedge is negative:", measure.ID)
	header := []string{"player", "instrument", "capital", "of the firm's"}
	x.fittedTable(2, header, rows, [][]string{row("Total", "", all...)})
}

func (x *explanation) drawWorst() {
	if len(x.Worst) == 0 {
		return
	}

	worst := x.Worst[:min(len(x.Worst), x.listed)]
	format := view.Format{}
	for _, scenario := range worst {
		format.Scale = max(format.Scale, math.Abs(scenario.Loss))
	}

	header := []string{"scenario", "firm's loss"}
	if !x.isOfFirm() {
		header = append(header, clipMiddle(x.Subject.Label, shortestName))
	}
	parts := x.Subject.Divisions()
	if len(parts) > 0 {
		header = append(header, "who lost most", "its loss")
	}

	// The other columns leave a name about this much.
	nameWidth := max(shortestName, x.columns()-15*(len(header)-1))

	rows := lists.Map(worst, func(scenario view.Scenario) []string {
		cells := []string{scenario.Label, format.Text(scenario.Loss)}
		if !x.isOfFirm() {
			cells = append(cells, format.Text(scenario.LossOf(x.Subject)))
		}
		if len(parts) > 0 {
			loser := scenario.Losers(parts)[0]
			cells = append(cells, clipMiddle(loser.Label, nameWidth), format.Text(loser.Loss))
		}
		return cells
	})

	x.heading("The firm's worst scenarios:")
	x.fittedTable(1, header, rows)
	if scaling := view.ScalingOf(x.Period); scaling != "" {
		x.say("%s", scaling)
	}
}

// fittedTable is [Table], with the widest names cut until it fits the screen.
func (x *explanation) fittedTable(textColumns int, header []string, sections ...[][]string) {
	table := treeTable{header: header, tree: slices.Concat(sections...)}
	widths := table.columnWidths()[:textColumns]
	for excess := table.width() - x.columns(); excess > 0 && slices.Max(widths) > shortestName; excess-- {
		widths[slices.Index(widths, slices.Max(widths))]--
	}

	for _, row := range table.tree {
		for c, most := range widths {
			row[c] = clipMiddle(row[c], most)
		}
	}
	Table(x.w, textColumns, header, sections...)
}

// changeInWords ends a sentence whose subject is a capital.
func changeInWords(change explain.Change, format view.Format) string {
	difference := change.After - change.Before
	size := format.Text(math.Abs(difference))
	span := fmt.Sprintf("from %s to %s", format.Text(change.Before), format.Text(change.After))

	words := "rose by " + size + ", " + span
	if readsAsZero(size) {
		words = "stayed at " + format.Text(change.After)
	} else if difference < 0 {
		words = "fell by " + size + ", " + span
	}
	if change.Positions == nil {
		return words + "."
	}

	byTrading := !readsAsZero(format.Text(*change.Positions))
	byMarket := !readsAsZero(format.Text(*change.Market))
	switch {
	case !byTrading && !byMarket:
		return words + "."
	case !byTrading:
		return words + ", all by the market."
	case !byMarket:
		return words + ", all by trading."
	}

	causes := []string{effect("trading", *change.Positions, format), effect("the market", *change.Market, format)}
	if math.Abs(*change.Market) > math.Abs(*change.Positions) {
		slices.Reverse(causes)
	}
	return words + ": " + strings.Join(causes, ", and ") + "."
}

func effect(cause string, amount float64, format view.Format) string {
	if amount < 0 {
		return cause + " took off " + format.Text(-amount)
	}
	return cause + " added " + format.Text(amount)
}

func readsAsZero(amount string) bool { return !strings.ContainsAny(amount, "123456789") }

func (x *explanation) sayOfRule(a explain.Allocation, lack, reason string) {
	x.say("Under %s %s: %s.", a.Allocator, lack, strings.TrimSuffix(phrase.Line(reason), "."))
}
