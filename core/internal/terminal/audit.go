package terminal

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/riskpipe/riskpipe/core/internal/jobs/review"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// Runs writes one row per run.
func Runs(w io.Writer, runs []audit.Summary) {
	header := []string{"run", "pipeline", "as of", "status", "started (UTC)", "user", "note"}
	Table(w, len(header), header, lists.Map(runs, runRow))
}

func runRow(run audit.Summary) []string {
	toTheSecond := fmt.Sprintf("%.19s", run.Started)
	started := strings.Replace(toTheSecond, "T", " ", 1)
	return []string{run.RunID, run.Pipeline, string(run.AsOf), run.Status, started, run.User, runNote(run)}
}

func runNote(run audit.Summary) string {
	switch {
	case run.SupersededBy != nil:
		return fmt.Sprintf("superseded by %.8s", *run.SupersededBy)
	case run.Status == string(sdk.RunStarted):
		return view.Unended
	}

	oneLine := strings.Join(strings.Fields(run.Error), " ")
	return fmt.Sprintf("%.60s", oneLine)
}

// Entry writes a recorded run.
func Entry(w io.Writer, entry *audit.Entry, screen Screen) {
	run := view.OfRun(&entry.Run)
	if run.Result != nil {
		screen.drawResult(w, run.Result)
	} else {
		asOf := cmp.Or(string(run.AsOf), "an unknown date")
		Line(w, "%s, as of %s: no result. Run %s %s.", run.Pipeline, asOf, run.ID, run.Status)
		fmt.Fprintln(w, phrase.Lines(run.Error))
	}

	facts := lists.Map(run.Provenance, func(fact view.Fact) string { return fact.Name + ": " + fact.Value })
	Section(w, "Provenance", append(facts, placeInTrail(entry)...))
	Section(w, "Pipeline", strings.Split(run.Definition, "\n"))
}

// placeInTrail lists what the trail knows of a run, beyond the run itself.
func placeInTrail(entry *audit.Entry) []string {
	var lines []string
	if entry.Supersedes != nil {
		lines = append(lines, "Supersedes: "+*entry.Supersedes)
	}
	if entry.SupersededBy != nil {
		lines = append(lines, "SUPERSEDED BY: "+*entry.SupersededBy)
	}
	if entry.BookHash != nil {
		lines = append(lines, "Book: "+*entry.BookHash)
	}
	return append(lines, "Record: "+entry.Hash)
}

// Verdict writes what a verification found.
func Verdict(w io.Writer, verdict *audit.Verdict) {
	if !verdict.OK {
		Section(w, "THE TRAIL IS NOT INTACT", verdict.Faults)
		return
	}

	Line(w, "The trail is intact: %s.", phrase.Count(verdict.Records, "record"))
	if verdict.KeptAt != nil {
		Line(w, "The head given is that of record %d, so nothing up to there has changed.", *verdict.KeptAt)
	}
	Line(w, "Head: %s", verdict.Head)
}

// Replayed writes how a replay compares.
func Replayed(w io.Writer, replay *review.Replayed) {
	switch {
	case replay.Identical:
		Line(w, "Run %s replays: all %d numbers are identical.", replay.RunID, replay.Compared)
	case replay.Matches:
		Line(w, "Run %s replays: all %d numbers agree, some only up to rounding.", replay.RunID, replay.Compared)
	default:
		Section(w, "RUN "+replay.RunID+" DOES NOT REPLAY", replay.Differences)
	}

	const mostShown = 30
	Section(w, "Not in the record, so not compared", cutShort(replay.Unrecorded, mostShown))
	Section(w, "Worded or chosen otherwise", cutShort(replay.Remarks, mostShown))
	Section(w, "Asked for and not lent with --env", replay.Withheld)
	Section(w, "Changed since the run", replay.ChangedPlugins)
}
