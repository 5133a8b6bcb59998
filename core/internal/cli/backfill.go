package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backfill"
	"github.com/riskpipe/riskpipe/core/internal/terminal"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// BackfillCommand returns the command backfill.
func (a *App) BackfillCommand(setup Setup) *cobra.Command {
	command := a.WithFormat(&cobra.Command{
		Use:     "backfill FILE --from DATE --to DATE",
		Short:   "Run a pipeline once for each date with data, resuming where it stopped",
		Example: "  pipeline backfill daily.yaml --from 2024-01-01 --to 2024-06-28",
	})

	var from, to dateFlag
	command.Flags().Var(&from, "from", "the first date")
	command.Flags().Var(&to, "to", "the last date")
	again := command.Flags().Bool("again", false, "also rerun the dates that are finished, superseding them")
	changed := command.Flags().Bool("rerun-changed", false,
		"also rerun the finished dates whose pipeline, variables, seed or book differ from today's")
	flags := AddJobFlags(command, false)
	setup = setup.alerting(nil)

	command.RunE = a.jobAction(flags, setup, func(ctx context.Context, e *engine.Engine, job engine.Job) error {
		if from == "" || from > to {
			return sdk.BadInput("give --from and --to, the first on or before the second")
		}

		rerun := backfill.RerunNone
		switch {
		case *again:
			rerun = backfill.RerunAll
		case *changed:
			rerun = backfill.RerunChanged
		}

		span := book.Span{From: sdk.Date(from), To: sdk.Date(to)}
		dates, err := backfill.Run(ctx, e, job, span, rerun)
		if err != nil {
			return err
		}

		if a.forScheduler() {
			for _, line := range terminal.BackfillChanges(dates) {
				a.Log().Warn(line)
			}
		}

		report := newBackfillReport(dates)
		if refusal := report.refusal(); refusal != nil {
			backfill.AlertStop(ctx, e, job, span, refusal)
		}

		a.exitCode = report.exitCode()
		err = a.Print(report, report.write)
		return cmp.Or(report.refusal(), report.failure(), err)
	})
	return command
}

type backfillReport struct {
	Finished int                `json:"finished"`
	Skipped  int                `json:"skipped"`
	Failed   int                `json:"failed"`
	HeldBack int                `json:"held_back"`
	Changed  int                `json:"changed"` // of those that were finished before
	Dates    []backfill.Outcome `json:"dates"`
}

func newBackfillReport(dates []backfill.Outcome) *backfillReport {
	r := &backfillReport{Dates: dates}
	for _, date := range dates {
		switch date.Status {
		case backfill.Skipped:
			r.Skipped++
		case backfill.Failed:
			r.Failed++
		case backfill.HeldBack:
			r.HeldBack++
		default:
			r.Finished++
		}

		if len(date.Changes) > 0 {
			r.Changed++
		}
	}
	return r
}

// exitCode is that of a backfill in which no date failed. Skipped dates count.
func (r *backfillReport) exitCode() int {
	code := 0
	for _, date := range r.Dates {
		if date.Breaches > 0 {
			return exitBreach
		}
		if date.Undefined > 0 {
			code = exitUndefined
		}
	}
	return code
}

// refusal returns the error of a backfill that ran nothing, because finished dates are stale.
func (r *backfillReport) refusal() error {
	if !slices.ContainsFunc(r.Dates, func(date backfill.Outcome) bool { return date.Stale }) {
		return nil
	}

	changed := terminal.DatesWhere(r.Dates, func(date backfill.Outcome) bool { return len(date.Changes) > 0 })
	return sdk.BadInput("nothing was run, since %s (%s) had other inputs or numbers than today's; "+
		"add --rerun-changed to run just those again, or leave them out with --from and --to",
		phrase.Count(len(changed), "finished date"), phrase.List(changed, terminal.MostDatesListed))
}

// failure returns the error of the first date that failed, where any other failure outranks bad input.
func (r *backfillReport) failure() error {
	var worst error
	for _, date := range r.Dates {
		if date.Failure == nil {
			continue
		}
		if worst == nil || engine.IsBadInput(worst) && !engine.IsBadInput(date.Failure) {
			worst = fmt.Errorf("on %s: %w", date.AsOf, date.Failure)
		}
	}
	if worst == nil {
		return nil
	}

	failed := terminal.DatesWhere(r.Dates, func(date backfill.Outcome) bool { return date.Failure != nil })
	return fmt.Errorf("%s failed (%s); %w",
		phrase.Count(r.Failed, "date"), phrase.List(failed, terminal.MostDatesListed), worst)
}

func (r *backfillReport) write(w io.Writer) { terminal.Backfill(w, r.Dates) }
