// Package backfill runs a pipeline once for each date of a span, and resumes where it stopped.
package backfill

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// mostPlanBytes bounds the plans that wait for their dates: some thirty years of a usual pipeline.
const mostPlanBytes = 64 << 20

type backfill struct {
	engine *engine.Engine
	job    engine.Job
	shared *engine.Preloaded
	listed sync.Map // by sink, options and pipeline: the dates that are held

	planBytes atomic.Int64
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

	outcomes := make([]Outcome, len(shared.Dates))
	dates := make([]*date, len(outcomes))
	for i, asOf := range shared.Dates {
		outcomes[i] = Outcome{AsOf: asOf, Status: Skipped}
		dates[i] = &date{Outcome: &outcomes[i], pending: true}
	}

	b := &backfill{engine: e, job: job, shared: shared}
	if err := b.checkFiles(ctx, dates); err != nil {
		return nil, err
	}
	if err := b.decide(ctx, dates, rerun); err != nil {
		return nil, err
	}

	pending := filter(dates, func(d *date) bool { return d.pending })
	return outcomes, b.runAll(ctx, "backfilling", job, pending, (*date).record)
}

// checkFiles guards the files of all dates together, since one date may write what another reads.
func (b *backfill) checkFiles(ctx context.Context, dates []*date) error {
	if !b.job.File.Uses("as_of") {
		return nil // each date has the files that were checked with the first plan
	}

	var guard engine.Guard
	for _, d := range dates {
		plan, _ := b.planOf(ctx, d, true) // any other fault fails that date alone, in its turn
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if plan != nil {
			guard.Add(plan)
		}
	}
	return guard.Check()
}

// planOf plans a date's run, and keeps the plan for it while there is room.
// guarded says that the plan's files are checked elsewhere.
func (b *backfill) planOf(ctx context.Context, d *date, guarded bool) (*engine.Plan, error) {
	if d.plan != nil {
		return d.plan, nil
	}

	job := b.job.On(d.AsOf)
	job.Guarded = guarded
	plan, err := b.engine.Prepare(ctx, job)
	if err == nil && b.planBytes.Add(bytesOf(plan)) <= mostPlanBytes {
		d.plan = plan
	}
	return plan, err
}

// bytesOf estimates the memory that a plan takes. Its options may hold inline data.
func bytesOf(plan *engine.Plan) int64 {
	const stepBytes = 1 << 10

	size := 0
	for _, step := range plan.Steps() {
		size += stepBytes + len(step.With)
	}
	for _, members := range plan.Groups {
		size += 32 * len(members)
	}
	return int64(size)
}

// newRun returns a date's run, with the plan that was kept for it. A run without sinks, as a trial is,
// plans for itself.
func (b *backfill) newRun(ctx context.Context, job engine.Job, d *date) *engine.Run {
	run := b.engine.NewRun(job.On(d.AsOf))
	if job.NoSinks {
		return run
	}

	plan := d.plan
	d.plan = nil
	if plan == nil {
		var err error
		plan, err = b.engine.Prepare(ctx, job.On(d.AsOf))
		if err != nil {
			return run // which meets the fault again, and records it
		}
	}

	run.Adopt(plan)
	return run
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

	recorder := startRecorder(ctx, take, len(dates))

	var err error
	if cluster, ok := job.Cluster.(Cluster); ok {
		err = b.spreadAll(ctx, &waves{cluster: cluster, recorder: recorder}, job, dates)
	} else {
		b.overlap(ctx, job, dates, recorder)
	}

	recorder.finish()
	return cmp.Or(context.Cause(ctx), err)
}
