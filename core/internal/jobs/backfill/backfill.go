// Package backfill runs a pipeline once for each date of a span, and resumes where it stopped.
package backfill

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

type backfill struct {
	engine *engine.Engine
	job    engine.Job
	shared *engine.Preloaded
	listed sync.Map // by sink, options and pipeline: the dates that are held
}

// Run runs a job once for each date of a span on which there is data, and goes on past a date that fails.
// Dates that the sinks hold are skipped, but for those that rerun selects. If that would leave a stale
// date among the others, nothing is run.
func Run(ctx context.Context, e *engine.Engine, job engine.Job, span book.Span, rerun Rerun) ([]Outcome, error) {
	job = job.On(span.To)
	job.Series = &engine.Series{}

	outcomes, err := runSpan(ctx, e, job, span, rerun)
	if err != nil {
		AlertStop(ctx, e, job, span, err)
	}
	return outcomes, err
}

// AlertStop tells the pipeline's alerts of a failure that is the whole backfill's, and no one date's.
func AlertStop(ctx context.Context, e *engine.Engine, job engine.Job, span book.Span, err error) {
	e.AlertFailure(ctx, job.On(span.To), fmt.Errorf("the backfill from %s to %s stopped: %w", span.From, span.To, err))
}

func runSpan(ctx context.Context, e *engine.Engine, job engine.Job, span book.Span, rerun Rerun) ([]Outcome, error) {
	plan, err := e.Prepare(ctx, job)
	if err != nil {
		return nil, err
	}
	shared, err := preload(ctx, plan, span)
	if err != nil {
		return nil, err
	}

	b := &backfill{engine: e, job: job, shared: shared}
	if err := b.checkFiles(ctx); err != nil {
		return nil, err
	}

	outcomes := make([]Outcome, len(shared.Dates))
	dates := make([]*date, len(outcomes))
	for i, asOf := range shared.Dates {
		outcomes[i] = Outcome{AsOf: asOf, Status: Skipped}
		dates[i] = &date{Outcome: &outcomes[i], pending: true}
	}
	if err := b.decide(ctx, dates, rerun); err != nil {
		return nil, err
	}

	pending := filter(dates, func(d *date) bool { return d.pending })
	return outcomes, b.runAll(ctx, "backfilling", job, pending, (*date).record)
}

// checkFiles guards the files of all dates together, since one date may write what another reads.
func (b *backfill) checkFiles(ctx context.Context) error {
	if !b.job.File.Uses("as_of") {
		return nil // each date has the files that were checked with the first plan
	}

	var guard engine.Guard
	for _, asOf := range b.shared.Dates {
		plan, _ := b.engine.Prepare(ctx, b.job.On(asOf)) // any other fault fails that date alone, in its turn
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if plan != nil {
			guard.Add(plan)
		}
	}
	return guard.Check()
}

// preload reads what the dates share, and refuses a span without any.
func preload(ctx context.Context, plan *engine.Plan, span book.Span) (*engine.Preloaded, error) {
	shared, err := plan.Preload(ctx, span)
	switch {
	case err != nil:
		return nil, err
	case shared.Undated:
		return nil, plan.ErrorAt([]string{"sources"}, "the data has no dates, so there is nothing to backfill; use run")
	case len(shared.Dates) == 0:
		return nil, plan.ErrorAt([]string{"sources"},
			"the data has no date from %s to %s; check --from and --to", span.From, span.To)
	}
	return shared, nil
}

// taker is handed what became of a date.
type taker func(d *date, result *sdk.Result, err error)

// runAll runs a job for dates, here or on its cluster, as a task that shows its progress.
func (b *backfill) runAll(ctx context.Context, task string, job engine.Job, dates []*date, take taker) error {
	if len(dates) == 0 {
		return context.Cause(ctx)
	}

	ctx, done := b.engine.Track(ctx, task)
	defer done()

	var err error
	if cluster, ok := job.Cluster.(Cluster); ok {
		err = b.spreadAll(ctx, &waves{cluster: cluster, take: take, total: len(dates)}, job, dates)
	} else {
		b.overlap(ctx, job, dates, take)
	}
	return cmp.Or(context.Cause(ctx), err)
}

// overlap overlaps the dates' work, but ends them in order: a file that every date writes is left with the last.
func (b *backfill) overlap(ctx context.Context, job engine.Job, pending []*date, take taker) {
	lanes := make(chan struct{}, engine.Lanes())
	lastEnded := make(chan struct{})
	close(lastEnded) // the first date waits for none

	for k, d := range pending {
		lanes <- struct{}{}
		if ctx.Err() != nil {
			break
		}

		previousEnded := lastEnded
		ended := make(chan struct{})
		lastEnded = ended

		go func() {
			run := b.engine.NewRun(job.On(d.AsOf))
			result, err := b.compute(engine.Quiet(ctx), run)

			<-previousEnded
			result, err = run.End(ctx, result, err)
			take(d, result, err)
			parallel.Report(ctx, float64(k+1)/float64(len(pending)))

			<-lanes
			close(ended)
		}()
	}
	<-lastEnded
}

func (b *backfill) compute(ctx context.Context, run *engine.Run) (*sdk.Result, error) {
	assembly, err := run.Begin(ctx, b.shared)
	if err != nil {
		return nil, err
	}
	return run.Plan().ComputeAmongOthers(ctx, assembly)
}
