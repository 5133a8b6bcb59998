package browse

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/internal/jobs/review"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

const noIncentiveCheck = "The incentive check is left out, since it runs the measures' plugins again " +
	"and this server starts none. \"pipeline audit diff %s %s\" makes it."

// difference is that of two runs, with the runs.
type difference struct {
	*review.Difference
	from, to *audit.Entry
}

// diffPage shows how one run differs from another.
func (r *request) diffPage(ctx context.Context) (*content, error) {
	from, to, err := r.compared()
	if err != nil {
		return nil, err
	}

	isByID := r.query.Get("from") == from.ID && r.query.Get("to") == to.ID
	if err := r.redirectTo(diffAddress(from.ID, to.ID), isByID); err != nil {
		return nil, err
	}

	var d difference
	d.from, err = r.load(ctx, from)
	if err != nil {
		return nil, err
	}
	d.to, err = r.load(ctx, to)
	if err != nil {
		return nil, err
	}
	d.Difference, err = review.DiffOnRecord(&d.from.Run, &d.to.Run)
	if err != nil {
		return nil, err
	}

	name := fmt.Sprintf("%s %s to %s", to.Pipeline, from.AsOf, to.AsOf)
	return &content{page: d.page(), name: name, csv: d.csv}, nil
}

// compared returns the runs that the address names, or else the last two dates of its pipeline.
func (r *request) compared() (from, to *ledger.Run, err error) {
	if r.query.Get("from") == "" && r.query.Get("to") == "" {
		pipeline, err := r.pipeline()
		if err != nil {
			return nil, nil, err
		}

		runs := pipeline.Current
		if len(runs) < 2 {
			tooFew := notFound("%s has no two dates to compare.", pipeline.Name)
			return nil, nil, tooFew.with(pipelineLink(pipeline.Name))
		}
		return runs[len(runs)-2], runs[len(runs)-1], nil
	}

	from, err = r.finishedRun("from")
	if err != nil {
		return nil, nil, err
	}
	to, err = r.finishedRun("to")
	return from, to, err
}

func (r *request) finishedRun(parameter string) (*ledger.Run, error) {
	run, err := r.run(parameter)
	if err == nil && run.Figures == nil {
		refusal := badRequest("Run %s has no result to compare, since its status is %s.", run.ID, run.Status)
		return nil, refusal.with(site.Link{Text: "That run", To: runAddress(run.ID)})
	}
	return run, err
}

func (d difference) page() *site.Page {
	const mostChanges = 100

	side := func(run review.Side) string { return fmt.Sprintf("%.8s (%s, %s)", run.RunID, run.Pipeline, run.AsOf) }
	page := &site.Page{
		Crumbs:  []site.Link{pipelineLink(d.To.Pipeline), monthLink(d.To.Pipeline, d.To.AsOf)},
		Heading: d.heading(),
		Lead:    "How run " + side(d.To) + " differs from run " + side(d.From) + ".",
		Actions: []site.Link{
			{Text: "The first run", To: runAddress(d.From.RunID)},
			{Text: "The second run", To: runAddress(d.To.RunID)},
		},
		Blocks: []site.Block{{Notices: d.notices(), Form: d.form()}},
	}

	for _, table := range d.Tables() {
		page.Blocks = append(page.Blocks, d.moveBlocks(table)...)
	}

	var hasCause bool
	for _, cause := range d.Changed.Causes() {
		if len(cause.Changes) > 0 {
			page.Blocks = append(page.Blocks, cutList(cause.Title, cause.Changes, mostChanges))
			hasCause = true
		}
	}
	if !hasCause {
		const same = "The runs have the same positions, data, reading, options and plugins."
		page.Blocks = append(page.Blocks, noteSection("No input changed", same))
	}

	left := fmt.Sprintf(noIncentiveCheck, d.From.RunID, d.To.RunID)
	page.Blocks = append(page.Blocks, site.Block{Notes: []string{left}})
	return page
}

func (d difference) heading() string {
	if d.From.AsOf == d.To.AsOf {
		return "Two runs of " + string(d.To.AsOf)
	}
	return fmt.Sprintf("%s to %s", d.From.AsOf, d.To.AsOf)
}

func currencyOf(run *sdk.Run) string {
	if run.Result.Currency == nil {
		return ""
	}
	return *run.Result.Currency
}

func (d difference) notices() []site.Notice {
	var notices []site.Notice
	before := cmp.Or(currencyOf(&d.from.Run), "no currency")
	after := cmp.Or(currencyOf(&d.to.Run), "no currency")
	if before != after {
		text := fmt.Sprintf("The first run is in %s and the second in %s. Nothing is converted.", before, after)
		notices = append(notices, site.Notice{Tone: site.Caution, Title: "The currencies differ", Text: text})
	}

	for _, entry := range slices.CompactFunc([]*audit.Entry{d.from, d.to}, isSameRun) {
		if entry.SupersededBy != nil && *entry.SupersededBy != d.to.ID {
			text := fmt.Sprintf("The later run %.8s replaces run %.8s.", *entry.SupersededBy, entry.ID)
			notices = append(notices, site.Notice{Tone: site.Caution, Title: "Superseded", Text: text})
		}
	}
	return notices
}

func isSameRun(a, b *audit.Entry) bool { return a.ID == b.ID }

func (d difference) form() *site.Form {
	if d.From.Pipeline != d.To.Pipeline {
		return nil
	}

	dates := periodFields(ledger.Period{From: d.From.AsOf, To: d.To.AsOf})
	return &site.Form{Action: diffPath, Button: "Compare", Fields: append(dates, pipelineField(d.To.Pipeline))}
}

// moveBlocks shows a table's groups and its players, the largest moves first. A long tail is folded.
func (d difference) moveBlocks(table review.MoveTable) []site.Block {
	const unfolded = 15

	tableOf := func(kind ledger.Kind, moves []review.Move) *site.Table {
		corner := kind.String()
		drawn := &site.Table{Name: table.Title + ": " + corner}
		drawn.Columns = append(columns(site.Prose, corner), columns(site.Even, "from", "to", "change")...)
		drawn.Rows = lists.Map(moves, func(move review.Move) site.Row { return d.moveRow(table, kind, move) })
		return drawn
	}

	total := table.Texts(table.Total)
	blocks := []site.Block{{Heading: site.Link{Text: table.Title}, Figures: []site.Figure{
		{Name: "The firm, first run", Value: site.Link{Text: total[1]}, Aside: currencyOf(&d.from.Run)},
		{Name: "Second run", Value: site.Link{Text: total[2]}, Aside: currencyOf(&d.to.Run)},
		{Name: "Change", Value: site.Link{Text: total[3]}},
	}}}

	for kind, moves := range [...][]review.Move{ledger.Group: table.Groups, ledger.Player: table.Players} {
		kind := ledger.Kind(kind)
		moves = review.LargestFirst(moves)
		shown := min(len(moves), unfolded)
		if shown > 0 {
			blocks = append(blocks, site.Block{Table: tableOf(kind, moves[:shown])})
		}
		if rest := moves[shown:]; len(rest) > 0 {
			heading := site.Link{Text: fmt.Sprintf("The %ss that moved less: %s", kind, count(len(rest)))}
			blocks = append(blocks, site.Block{Heading: heading, IsFolded: true, Table: tableOf(kind, rest)})
		}
	}
	return blocks
}

func (d difference) moveRow(table review.MoveTable, kind ledger.Kind, move review.Move) site.Row {
	cells := lists.Map(table.Texts(move), func(text string) site.Cell { return site.Cell{Text: text} })

	pipeline := d.To.Pipeline
	if move.To == nil {
		pipeline = d.From.Pipeline
	}

	column := ledger.Column{Measure: move.Measure, Rule: move.Allocator}
	cells[0].To = addressOf(historyPath, columnQuery(pipeline, d.nodeOf(kind, move.Player), column))
	return site.Row{Cells: cells}
}

// nodeOf undoes the suffix that tells a group from a player of its name.
func (d difference) nodeOf(kind ledger.Kind, label string) ledger.Node {
	if kind == ledger.Group && strings.HasSuffix(label, treenames.GroupSuffix) {
		nodes := nodesByLabel(&d.from.Run)
		maps.Copy(nodes, nodesByLabel(&d.to.Run))
		return nodes[label]
	}
	return ledger.Node{Kind: kind, Name: label}
}

// csv has the moves, and then a row for each change of the inputs.
func (d difference) csv() [][]string {
	lines := [][]string{{"from_run", "to_run", "kind", "measure", "allocator", "name", "from", "to", "change", "note"}}
	add := func(kind string, move review.Move, note string) {
		words := []string{d.From.RunID, d.To.RunID, kind, move.Measure, move.Allocator, move.Player}
		numbers := lists.Map([]*float64{move.From, move.To, move.Change}, flat.Number)
		lines = append(lines, slices.Concat(lists.Map(words, flat.Text), numbers, []string{flat.Text(note)}))
	}

	byKind := [...][]review.Move{ledger.Firm: d.Totals, ledger.Group: d.GroupMoves, ledger.Player: d.Moves}
	for kind, moves := range byKind {
		for _, move := range moves {
			add(ledger.Kind(kind).String(), move, "")
		}
	}

	for _, notice := range d.notices() {
		add("notice", review.Move{}, notice.Text)
	}
	for _, cause := range d.Changed.Causes() {
		for _, change := range cause.Changes {
			add(strings.ToLower(cause.Title), review.Move{}, change)
		}
	}
	return lines
}
