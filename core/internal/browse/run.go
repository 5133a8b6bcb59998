package browse

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/internal/present/report"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// load reads a run whole, and holds it to its hashes.
func (r *request) load(ctx context.Context, run *ledger.Run) (entry *audit.Entry, err error) {
	err = r.server.monitor.follower.Read(ctx, func(trail *audit.Trail) (err error) {
		entry, err = trail.Load(ctx, run.ID)
		return err
	})
	if err != nil {
		return nil, err
	}

	entry.Run = audit.WithoutUserNames(entry.Run)
	return entry, nil
}

// runPage is a run's report.
func (r *request) runPage(ctx context.Context) (*content, error) {
	run, err := r.run("id")
	if err != nil {
		return nil, err
	}
	if err := r.redirectTo(runAddress(run.ID), r.query.Get("id") == run.ID); err != nil {
		return nil, err
	}

	entry, err := r.load(ctx, run)
	if errors.Is(err, audit.ErrAltered) {
		return alteredRun(run, err), nil
	}
	if err != nil {
		return nil, err
	}

	answer := &content{
		name: entry.Pipeline + " " + string(entry.AsOf) + " " + entry.ID,
		csv:  func() [][]string { return runCSV(&entry.Run) },
	}
	if r.isCSV {
		return answer, nil
	}

	past := report.Past{RecordHash: entry.Hash}
	if entry.SupersededBy != nil {
		past.SupersededBy = *entry.SupersededBy
	}
	drawing, err := report.Part(&entry.Run, past, historyLinks(&entry.Run))
	if err != nil {
		return nil, err
	}

	answer.page = &site.Page{
		Crumbs:  runCrumbs(run),
		Heading: runHeading(run),
		Lead:    "This run has no result.",
		Actions: r.runActions(run, entry),
		Blocks:  []site.Block{{Notices: failureNotices(&entry.Run), Drawing: drawing}},
	}
	if entry.Result != nil {
		answer.page.Lead = "Capital " + view.Basis(entry.Result) + "."
	}
	return answer, nil
}

func runCrumbs(run *ledger.Run) []site.Link {
	return []site.Link{pipelineLink(run.Pipeline), monthLink(run.Pipeline, run.Date())}
}

func runHeading(run *ledger.Run) string {
	return run.Pipeline + ", " + cmp.Or(string(run.AsOf), "on an unknown date")
}

// alteredRun stands in for a report that cannot be trusted.
func alteredRun(run *ledger.Run, why error) *content {
	notice := site.Notice{Tone: site.Alarm, Title: "This run has been altered", Text: why.Error()}
	page := &site.Page{
		Crumbs:  runCrumbs(run),
		Heading: runHeading(run),
		Lead:    "Its figures are withheld.",
		Blocks:  []site.Block{{Notices: []site.Notice{notice}}},
	}

	bare := &sdk.Run{ID: run.ID, Pipeline: run.Pipeline, AsOf: run.AsOf, Status: ledger.Unreadable, Error: why.Error()}
	return &content{page: page, name: run.ID, csv: func() [][]string { return runCSV(bare) }}
}

func failureNotices(run *sdk.Run) []site.Notice {
	switch run.Status {
	case sdk.RunFinished:
		return nil
	case sdk.RunStarted:
		return []site.Notice{{Tone: site.Caution, Title: "The run never ended", Text: "It is " + view.Unended + "."}}
	case sdk.RunInterrupted:
		return []site.Notice{{Tone: site.Alarm, Title: "The run was interrupted", Text: run.Error}}
	}
	return []site.Notice{{Tone: site.Alarm, Title: "The run failed", Text: run.Error}}
}

func (r *request) runActions(run *ledger.Run, entry *audit.Entry) []site.Link {
	before, on, after := r.known.ledger.Pipeline(run.Pipeline).Around(run.Date())
	isFinished := entry.Result != nil

	var links []site.Link
	add := func(text, to string) { links = append(links, site.Link{Text: text, To: to}) }

	if before != nil {
		add("← "+string(before.AsOf), runAddress(before.ID))
	}
	if after != nil {
		add(string(after.AsOf)+" →", runAddress(after.ID))
	}
	if before != nil && isFinished {
		add("Difference from "+string(before.AsOf), diffAddress(before.ID, run.ID))
	}

	if on != nil && on.ID != run.ID && run.AsOf != "" {
		add("The run that stands for this date", runAddress(on.ID))
	}
	if entry.Supersedes != nil {
		add("The run it supersedes", runAddress(*entry.Supersedes))
		add("What the rerun changed", diffAddress(*entry.Supersedes, run.ID))
	}
	return links
}

// nodesByLabel maps what a run's tables call its firm, groups and players to their nodes.
func nodesByLabel(run *sdk.Run) map[string]ledger.Node {
	nodes := map[string]ledger.Node{"": {}}
	if run.Result == nil {
		return nodes
	}

	for name, label := range treenames.InResult(run.Result) {
		nodes[label] = ledger.Node{Kind: ledger.Group, Name: name}
	}
	for _, name := range run.Result.Players {
		nodes[name] = ledger.Node{Kind: ledger.Player, Name: name}
	}
	return nodes
}

func historyLinks(run *sdk.Run) report.Links {
	nodes := nodesByLabel(run)
	return func(measure, label string) string {
		node, isKnown := nodes[label]
		if !isKnown {
			return ""
		}
		return addressOf(historyPath, nodeQuery(run.Pipeline, node, measure))
	}
}

// runCSV has the firm, each group and each player, alone and under each rule. A run without a result has one row.
func runCSV(run *sdk.Run) [][]string {
	if run.Result == nil {
		line := lists.Map([]string{run.ID, run.Pipeline, string(run.AsOf), string(run.Status), run.Error}, flat.Text)
		return [][]string{{"run_id", "pipeline", "as_of", "status", "error"}, line}
	}

	lines := [][]string{append(amountHeader(), "note")}
	figures := ledger.FiguresOf(run)
	for _, column := range figures.Columns {
		for _, place := range figures.Places {
			if place.Kind == ledger.Firm && column.Rule != "" {
				continue // no rule changes its total
			}

			amount := figures.Amount(place.Node, column)
			line := amountLine{run.ID, run.Pipeline, run.AsOf, figures.Currency, column, place, amount}
			lines = append(lines, append(line.cells(), flat.Text(amount.Undefined)))
		}
	}
	return lines
}

// amountLine is a row of a report's CSV, and of a history's.
type amountLine struct {
	runID, pipeline string
	asOf            sdk.Date
	currency        string
	column          ledger.Column
	place           ledger.Place
	amount          ledger.Amount
}

func amountHeader() []string {
	return []string{
		"run_id", "pipeline", "as_of", "measure", "figure", "allocator", "kind", "name", "parent", "currency",
		"value", "std_error", "limit", "breached",
	}
}

func (l amountLine) cells() []string {
	figure := "capital"
	if l.place.Kind == ledger.Firm {
		figure = "total"
	} else if l.column.Rule == "" {
		figure = "standalone"
	}

	words := []string{
		l.runID, l.pipeline, string(l.asOf), l.column.Measure, figure, l.column.Rule,
		l.place.Kind.String(), l.place.Name, l.place.Parent, l.currency,
	}
	cells := lists.Map(words, flat.Text)
	cells = append(cells, flat.Number(l.amount.Value), flat.Number(l.amount.StdError), flat.Number(l.amount.Limit))

	if l.amount.Value == nil {
		return append(cells, "")
	}
	return append(cells, strconv.FormatBool(l.amount.IsBreach))
}
