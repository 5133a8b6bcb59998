package backfill

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// Rerun says which finished dates are run again.
type Rerun int

// The choices of finished dates.
const (
	RerunNone Rerun = iota
	RerunChanged
	RerunAll
)

// date is one date of the span, and what is to be done about it.
type date struct {
	*Outcome
	pending bool
	plan    *engine.Plan // nil unless it was kept for the date's run
	// lacking marks a finished date that a sink is without. It runs again if that gives the same numbers.
	lacking bool
	// doubted is a finished result that only computing the date can confirm.
	doubted *sdk.Result
}

// survey looks at what the sinks hold of each date, and compares that with today's pipeline and book.
func (b *backfill) survey(ctx context.Context, dates []*date) error {
	ctx, done := b.engine.Track(ctx, "comparing")
	defer done()

	var surveyed atomic.Int64
	lanes, ctx := errgroup.WithContext(ctx)
	lanes.SetLimit(engine.Lanes())
	for _, d := range dates {
		lanes.Go(func() error {
			err := b.surveyDate(engine.Quiet(ctx), d)
			parallel.Report(ctx, float64(surveyed.Add(1))/float64(len(dates)))
			return err
		})
	}
	return lanes.Wait()
}

func (b *backfill) surveyDate(ctx context.Context, d *date) error {
	hasFirstPlansFiles := !b.job.File.Uses("as_of")
	plan, err := b.planOf(ctx, d, hasFirstPlansFiles)
	if engine.IsBadInput(err) {
		return nil // it fails in its turn, and the others go on
	}
	if err != nil {
		return err
	}

	held, err := b.holdingOf(ctx, plan, d.AsOf)
	if err != nil || !held.finished {
		return err
	}

	d.pending = false
	d.lacking = held.lacking
	if held.run == nil || held.run.Run.Result == nil {
		d.Unchecked = true
		return nil
	}

	d.count(held.run.Run.Result)
	if held.run.BookSHA256 == "" {
		d.doubted = held.run.Run.Result
		return nil
	}
	return b.compare(ctx, d, plan, held.run)
}

// compare notes how a recorded run differs from today's. Data that has gone since is no change.
func (b *backfill) compare(ctx context.Context, d *date, plan *engine.Plan, held *sdk.HeldRun) error {
	var book *sdk.Book
	_, assembly, err := b.engine.Assemble(ctx, b.trial().On(d.AsOf), b.shared)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err == nil {
		book = assembly.Book
	}
	d.Unchecked = book == nil

	d.Changes, err = changesSince(held, plan, book)
	if len(d.Changes) > 0 || d.lacking && book != nil {
		d.doubted = held.Run.Result
	}
	return err
}

// trial is the job for a computation that is only compared.
func (b *backfill) trial() engine.Job {
	job := b.job
	job.NoSinks = true
	job.Unjudged = true
	return job
}

// confirm computes the doubted dates without writing them, and marks those that would come out otherwise today.
// One such date stops a backfill, so the others that have changes are taken to be like it, and are spared the work.
func (b *backfill) confirm(ctx context.Context, dates []*date) error {
	unexplained := filter(dates, func(d *date) bool { return d.doubted != nil && len(d.Changes) == 0 })
	changed := filter(dates, func(d *date) bool { return d.doubted != nil && len(d.Changes) > 0 })
	if err := b.runAll(ctx, "checking", b.trial(), unexplained, (*date).judge); err != nil {
		return err
	}

	for batch := 1; len(changed) > 0 && !slices.ContainsFunc(dates, (*date).isStale); batch *= 4 {
		next := changed[:min(batch, len(changed))]
		changed = changed[len(next):]
		if err := b.runAll(ctx, "checking", b.trial(), next, (*date).judge); err != nil {
			return err
		}
	}
	return nil
}

func (d *date) isStale() bool { return d.Stale }

// judge compares today's outcome of a finished date with the one that is held.
func (d *date) judge(today *sdk.Result, err error) {
	switch {
	case err != nil:
		d.Unchecked = len(d.Changes) == 0
		d.Stale = len(d.Changes) > 0 // nothing shows that the change is harmless
	case sameNumbers(d.doubted, today):
		d.count(today) // by today's limits
	default:
		d.Stale = true
		if len(d.Changes) == 0 {
			d.Changes = []Change{NumbersChanged}
		}
	}
}

// decide leaves the dates pending that are to run. If a stale date would stay, none is.
func (b *backfill) decide(ctx context.Context, dates []*date, rerun Rerun) error {
	if rerun == RerunAll {
		return nil
	}
	if err := b.survey(ctx, dates); err != nil {
		return err
	}

	if rerun == RerunChanged {
		for _, d := range filter(dates, (*date).hasChanges) {
			d.doubted = nil // it runs whatever its numbers are
		}
	}
	if err := b.confirm(ctx, dates); err != nil {
		return err
	}

	wouldMix := slices.ContainsFunc(dates, (*date).isStale)
	for _, d := range dates {
		switch {
		case rerun == RerunChanged && d.hasChanges():
			d.pending = true
			*d.Outcome = Outcome{AsOf: d.AsOf, Status: Skipped, Changes: d.Changes}
		case rerun == RerunNone && wouldMix && d.pending:
			d.pending = false
			d.Status = HeldBack
		case d.lacking && !d.Unchecked && (rerun == RerunChanged || !wouldMix):
			d.pending = true
			*d.Outcome = Outcome{AsOf: d.AsOf, Status: Skipped, Changes: d.Changes}
		}
	}
	return nil
}

func (d *date) hasChanges() bool { return len(d.Changes) > 0 }

func filter(dates []*date, keep func(*date) bool) []*date {
	return slices.DeleteFunc(slices.Clone(dates), func(d *date) bool { return !keep(d) })
}
