package browse

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/site"
)

// latestEntries always has the latest result, however many failures have come since.
func latestEntries(pipeline *ledger.Pipeline) []ledger.Entry {
	const aWeek = 5

	latest := slices.Clone(pipeline.Entries[:min(len(pipeline.Entries), aWeek)])
	isResult := func(entry ledger.Entry) bool { return entry.Run != nil && entry.Run == pipeline.Latest() }
	if k := slices.IndexFunc(pipeline.Entries, isResult); k >= aWeek {
		latest = append(latest, pipeline.Entries[k])
	}
	return latest
}

// overviewPage shows each pipeline's troubles and latest runs.
func (r *request) overviewPage() *content {
	pipelines := r.known.ledger.Pipelines
	page := &site.Page{
		Heading: "Pipelines",
		Lead:    filepath.Base(r.server.path) + " holds the runs of " + phrase.Count(len(pipelines), "pipeline") + ".",
	}

	for _, pipeline := range pipelines {
		page.Blocks = append(page.Blocks, site.Block{
			Heading: pipelineLink(pipeline.Name),
			Lead:    spanOf(pipeline),
			Notices: overdueNotices(pipeline, r.today()),
			Figures: troubleFigures(pipeline.Name, pipeline.Entries, ledger.Period{}),
			Table:   entryTable("The latest runs of "+pipeline.Name, latestEntries(pipeline)),
		})

		all := site.Link{Text: "All runs, by month", To: pipelineLink(pipeline.Name).To}
		more := site.Menu{Name: "More", Links: append([]site.Link{all}, pipelineActions(pipeline, ledger.Period{})...)}
		page.Blocks = append(page.Blocks, site.Block{Menus: []site.Menu{more}})
	}

	if len(pipelines) > 0 {
		page.Blocks = append(page.Blocks, noteSection("Missing dates", r.missingNotes()...))
	}
	return &content{page: page, name: overviewPath, csv: r.overviewCSV}
}

func spanOf(pipeline *ledger.Pipeline) string {
	runs := pipeline.Current
	switch len(runs) {
	case 0:
		return "no run has finished"
	case 1:
		return "1 date"
	}

	span := fmt.Sprintf("%s dates from %s to %s", count(len(runs)), runs[0].AsOf, pipeline.Latest().AsOf)
	if rhythm := pipeline.Rhythm(); rhythm != "" {
		return span + ", " + rhythm
	}
	return span + ", without a rhythm"
}

// pipelineActions leads to what a pipeline has enough runs for.
func pipelineActions(pipeline *ledger.Pipeline, period ledger.Period) []site.Link {
	query := pipelineQuery(pipeline.Name)

	var links []site.Link
	if len(pipeline.Current) > 0 {
		firm := addressOf(historyPath, withPeriod(query, period))
		links = append(links, site.Link{Text: "Capital over time", To: firm})
	}

	isOutside := func(run *ledger.Run) bool { return !period.Has(run.AsOf) }
	if runs := slices.DeleteFunc(slices.Clone(pipeline.Current), isOutside); len(runs) > 1 {
		lastTwo := diffAddress(runs[len(runs)-2].ID, runs[len(runs)-1].ID)
		links = append(links, site.Link{Text: "Compare two dates", To: lastTwo})
	}
	return links
}

// overviewCSV has the latest runs, each with its pipeline's counts.
func (r *request) overviewCSV() [][]string {
	var shown []ledger.Entry
	for _, pipeline := range r.known.ledger.Pipelines {
		shown = append(shown, latestEntries(pipeline)...)
	}
	totals := totalsIn(shown)

	header := append(entryHeader(totals), "pipeline_rhythm", "pipeline_overdue")
	for _, t := range troubles {
		header = append(header, "pipeline_"+string(t.state))
	}

	lines := [][]string{header}
	for _, pipeline := range r.known.ledger.Pipelines {
		counts := []string{pipeline.Rhythm(), strconv.Itoa(pipeline.Overdue(r.today()))}
		for _, t := range troubles {
			counts = append(counts, strconv.Itoa(len(inState(pipeline.Entries, t.state))))
		}
		for _, entry := range latestEntries(pipeline) {
			lines = append(lines, append(entryLine(pipeline.Name, entry, totals), counts...))
		}
	}
	return lines
}
