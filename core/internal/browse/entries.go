package browse

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/jobs/ledger"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/internal/present/site"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// trouble is a state that is counted, and that a list can be narrowed to.
type trouble struct {
	state ledger.State
	name  string
	tone  site.Tone
}

var troubles = [...]trouble{
	{ledger.Breached, "Dates breached", site.Alarm},
	{ledger.Failed, "Failed runs", site.Alarm},
	{ledger.Unended, "Runs never ended", site.Caution},
	{ledger.Missing, "Missing dates", site.Caution},
}

func inState(entries []ledger.Entry, state ledger.State) []ledger.Entry {
	return slices.DeleteFunc(slices.Clone(entries), func(entry ledger.Entry) bool { return entry.State() != state })
}

// troubleFigures counts each trouble among a period's entries, and leads to its list.
func troubleFigures(pipeline string, entries []ledger.Entry, period ledger.Period) []site.Figure {
	return lists.Map(troubles[:], func(t trouble) site.Figure {
		found := inState(entries, t.state)
		figure := site.Figure{Name: t.name, Value: site.Link{Text: count(len(found))}}
		if len(found) > 0 {
			query := with(withPeriod(pipelineQuery(pipeline), period), "show", string(t.state))
			figure.Value.To = addressOf(runsPath, query)
			figure.Aside = "last " + string(found[0].Date)
			figure.Tone = t.tone
		}
		return figure
	})
}

func outcomeOf(entry ledger.Entry) site.Cell {
	switch state := entry.State(); state {
	case ledger.Finished:
		return site.Cell{Text: string(state), Tone: site.Good}
	case ledger.Breached:
		return site.Cell{Text: string(state), Tone: site.Alarm}
	case ledger.Failed:
		return site.Cell{Text: string(entry.Run.Status), Tone: site.Alarm}
	case ledger.Unended:
		return site.Cell{Text: "never ended", Tone: site.Caution}
	case ledger.Missing:
		return site.Cell{Text: string(state), Tone: site.Caution}
	default:
		return site.Cell{Text: string(state), Tone: site.Muted}
	}
}

// notesOn tells an entry's story, the most important first.
func notesOn(entry ledger.Entry) []string {
	run := entry.Run
	if run == nil {
		return []string{"no finished run"}
	}

	var notes []string
	if entry.Later != nil && run.Figures != nil {
		notes = append(notes, fmt.Sprintf("superseded by %.8s", entry.Later.ID))
	} else if entry.Later != nil {
		notes = append(notes, fmt.Sprintf("the later run %.8s finished", entry.Later.ID))
	}
	if run.AsOf == "" {
		notes = append(notes, "no as-of date, so listed on the day it started")
	}
	if run.Status == sdk.RunStarted {
		notes = append(notes, view.Unended)
	}
	if run.Error != "" {
		notes = append(notes, strings.Join(strings.Fields(run.Error), " "))
	}

	if run.Figures != nil {
		notes = append(notes, lists.Map(run.Figures.Breaches, view.Breach)...)
		for _, column := range run.Figures.Columns {
			if run.Figures.Amount(ledger.Node{}, column).Undefined != "" {
				notes = append(notes, column.Measure+": "+column.Rule+" is undefined")
			}
		}
	}
	return notes
}

// shorten gives each note a line, as far as a row has room. It never cuts a word, since half a number is a wrong one.
func shorten(notes []string) string {
	const mostLines, longest = 3, 160

	lines := lists.Map(notes[:min(len(notes), mostLines)], func(note string) string {
		letters := []rune(note)
		if len(letters) <= longest {
			return note
		}

		start := string(letters[:longest])
		return start[:strings.LastIndex(start, " ")+1] + "…"
	})
	if len(notes) > mostLines {
		lines = append(lines, "and "+count(len(notes)-mostLines)+" more")
	}
	return strings.Join(lines, "\n")
}

// totalsIn lists the measures of some entries, in the order in which they first come.
func totalsIn(entries []ledger.Entry) []ledger.Column {
	var totals []ledger.Column
	for _, entry := range entries {
		if entry.Run == nil || entry.Run.Figures == nil {
			continue
		}
		for _, total := range entry.Run.Figures.Totals() {
			if !slices.Contains(totals, total) {
				totals = append(totals, total)
			}
		}
	}
	return totals
}

func totalOf(entry ledger.Entry, total ledger.Column) *float64 {
	if entry.Run == nil || entry.Run.Figures == nil {
		return nil
	}
	return entry.Run.Figures.Amount(ledger.Node{}, total).Value
}

func entryTable(name string, entries []ledger.Entry) *site.Table {
	const mostTotals = 3 // a report and the CSV have all

	totals := totalsIn(entries)
	totals = totals[:min(len(totals), mostTotals)]

	formats := make([]view.Format, len(totals))
	for k, total := range totals {
		for _, entry := range entries {
			if value := totalOf(entry, total); value != nil {
				formats[k].Scale = max(formats[k].Scale, math.Abs(*value))
			}
		}
	}

	table := &site.Table{Name: name, Columns: slices.Concat(
		columns(site.Word, "as of", "outcome"),
		columns(site.Number, lists.Map(totals, func(total ledger.Column) string { return total.Measure })...),
		columns(site.Prose, "note"),
		columns(site.Detail, "started (UTC)", "run"),
	)}

	for _, entry := range entries {
		cells := []site.Cell{{Text: string(entry.Date)}, outcomeOf(entry)}
		for k, total := range totals {
			var text string
			if value := totalOf(entry, total); value != nil {
				text = strings.TrimSpace(formats[k].Text(*value) + " " + entry.Run.Figures.Currency)
			}
			cells = append(cells, site.Cell{Text: text})
		}

		var started, id string
		if run := entry.Run; run != nil {
			cells[0].To = runAddress(run.ID)
			started = run.Started.Format("2006-01-02 15:04")
			id = fmt.Sprintf("%.8s", run.ID)
		}

		cells = append(cells, site.Cell{Text: shorten(notesOn(entry))}, site.Cell{Text: started}, site.Cell{Text: id})
		table.Rows = append(table.Rows, site.Row{Cells: cells, IsFaded: entry.State() == ledger.Superseded})
	}
	return table
}

func entryHeader(totals []ledger.Column) []string {
	header := []string{"pipeline", "as_of", "outcome", "run_id", "started", "user", "currency"}
	for _, total := range totals {
		header = append(header, "total "+total.Measure)
	}
	return append(header, "note")
}

func entryLine(pipeline string, entry ledger.Entry, totals []ledger.Column) []string {
	asOf := entry.Date
	var id, started, user, currency string
	if run := entry.Run; run != nil {
		asOf = run.AsOf
		id = run.ID
		started = run.Started.Format(time.RFC3339)
		user = run.User
		if run.Figures != nil {
			currency = run.Figures.Currency
		}
	}

	line := lists.Map([]string{pipeline, string(asOf), outcomeOf(entry).Text, id, started, user, currency}, flat.Text)
	for _, total := range totals {
		line = append(line, flat.Number(totalOf(entry, total)))
	}
	return append(line, flat.Text(strings.Join(notesOn(entry), "; ")))
}

// overdueNotices says that a pipeline has stopped, if it has.
func overdueNotices(pipeline *ledger.Pipeline, today sdk.Date) []site.Notice {
	overdue := pipeline.Overdue(today)
	if overdue == 0 {
		return nil
	}

	title := "Nothing has finished for a date after " + string(pipeline.Latest().AsOf)
	text := fmt.Sprintf("At its rhythm, it is %s behind.", phrase.Count(overdue, "date"))
	return []site.Notice{{Tone: site.Caution, Title: title, Text: text}}
}

// missingNotes gives the rule for missing dates.
func (r *request) missingNotes() []string {
	holidays := "The trail has no calendar, so a holiday counts as missing unless the server is given --holidays."
	if n := len(r.server.monitor.holidays); n > 0 {
		holidays = "The server was given " + phrase.Count(n, "holiday") + ", on which no daily run is expected."
	}
	return []string{ledger.MissingRule + " " + holidays}
}
