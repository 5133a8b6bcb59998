package engine

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Run runs a job from its sources to its sinks.
func (e *Engine) Run(ctx context.Context, job Job) (*sdk.Result, error) {
	run := e.NewRun(job)
	assembly, err := run.Begin(ctx, nil)
	if err != nil {
		return run.End(ctx, nil, err)
	}

	result, err := run.plan.Compute(ctx, assembly)
	return run.End(ctx, result, err)
}

// Assemble returns a job's book, with its warnings judged, and the plan to compute it by.
// It starts no sink. shared may be nil.
func (e *Engine) Assemble(ctx context.Context, job Job, shared *Preloaded) (*Plan, *book.Assembly, error) {
	job.NoSinks = true
	run := e.NewRun(job)
	assembly, err := run.Begin(ctx, shared)
	if err != nil {
		return nil, nil, err
	}
	return run.plan, assembly, nil
}

// Run is one run and its dealings with the sinks. Call Begin, compute the book, and call End whatever came of those.
type Run struct {
	// SinksWait, if set before Begin, keeps the sinks from hearing of the run until End.
	// A run that may never be computed then stays out of the trail.
	SinksWait bool

	engine *Engine
	job    Job
	plan   *Plan // nil if the pipeline file is wrong, and then nothing is recorded
	record sdk.Run
	opened map[string]bool // by sink id

	described *Plan // the one that the record tells of
	refused   *Plan // as far as a wrong pipeline file was planned, for the sake of its alerts

	itemisable *book.Assembly // kept only if a sink shows the largest holdings
}

// NewRun gives a run its id and its starting time.
func (e *Engine) NewRun(job Job) *Run {
	id := make([]byte, 12)
	_, _ = rand.Read(id) // never fails

	record := sdk.Run{
		ID:      hex.EncodeToString(id),
		Started: time.Now().UTC(),
		Seed:    job.Seed,
		AsOf:    job.AsOf,
		Inputs:  []sdk.Input{},
	}
	return &Run{engine: e, job: job, record: record, opened: map[string]bool{}}
}

// Adopt spares a run that has not begun the planning of its job. The plan, which may be nil, serves no other run.
func (r *Run) Adopt(plan *Plan) {
	if plan == nil {
		return
	}

	r.plan = plan
	for _, step := range plan.steps() {
		step.spent = 0
	}
}

// Plan returns the plan of a run that has begun without an error.
func (r *Run) Plan() *Plan { return r.plan }

// Begin opens the sinks, assembles the book and judges its warnings. A sink whose options
// depend on an as-of date that the data has yet to give is opened afterwards. shared may be nil.
func (r *Run) Begin(ctx context.Context, shared *Preloaded) (*book.Assembly, error) {
	if err := r.start(ctx); err != nil {
		return nil, err
	}

	assembly, err := r.assemble(ctx, shared)
	if err != nil {
		return nil, err
	}

	if !r.job.AsOfGiven && r.job.File.Uses("as_of") {
		if err := r.learnDate(ctx, assembly.AsOf); err != nil {
			return nil, err
		}
	}
	if err := r.plan.checkUndeclaredInputs(r.record.Inputs); err != nil {
		return nil, err
	}
	if err := r.openSinks(ctx); err != nil {
		return nil, err
	}

	if err := r.plan.Warnings.Check(assembly.Warnings); err != nil {
		return nil, err
	}
	if err := r.checkBookFits(); err != nil {
		return nil, err
	}
	return assembly, nil
}

// learnDate plans the run anew with the date that the data gave. If that fails, the sinks that wait for it wait on.
func (r *Run) learnDate(ctx context.Context, asOf sdk.Date) error {
	job := r.job
	job.AsOf = asOf
	plan, err := r.engine.Prepare(ctx, job)
	if err != nil {
		return err
	}

	r.job = job
	r.plan = plan
	return nil
}

func (r *Run) start(ctx context.Context) error {
	if r.plan == nil && !r.job.NoSinks && r.job.File.HasSinks() {
		go r.engine.Catalog.RunnerChecksum() //nolint:errcheck // read while the plugins start; describe gets the result
	}

	if err := r.prepare(ctx); err != nil {
		return err
	}

	r.engine.Log.Info("run started", "run_id", r.record.ID, "pipeline", r.plan.Name)
	return r.openSinks(ctx)
}

func (r *Run) prepare(ctx context.Context) error {
	if r.plan != nil {
		return nil
	}

	plan, err := r.engine.Prepare(ctx, r.job)
	if IsBadInput(err) {
		r.refused = plan
	} else {
		r.plan = plan
	}
	return err
}

// assemble builds the book, and notes in the record what it is made of.
func (r *Run) assemble(ctx context.Context, shared *Preloaded) (*book.Assembly, error) {
	var tables loaded
	if shared != nil {
		tables = shared.tables
		r.plan.earlier = shared.data
	}

	assembly, inputs, err := r.plan.assemble(ctx, tables)
	r.record.Inputs = inputs
	if err != nil {
		// A garbled name in the pipeline file is a likely cause, and a failed run shows no warnings.
		for _, warning := range r.job.File.Warnings {
			err = fmt.Errorf("%w\n%s", err, warnings.Line(warning))
		}
		return nil, err
	}

	assembly.Warnings = slices.Concat(r.job.File.Warnings, assembly.Warnings)
	r.record.AsOf = assembly.AsOf
	r.record.Book = assembly.Book
	if r.plan.wantedHoldings() > 0 {
		r.itemisable = assembly
	}
	return assembly, nil
}

// End judges the result's warnings, and writes the outcome to the sinks.
// If one fails, so does the run, and the sinks that remain hear of that. The alerts hear last.
func (r *Run) End(ctx context.Context, result *sdk.Result, err error) (*sdk.Result, error) {
	result, err = r.store(ctx, result, err)
	r.alert(ctx)
	return result, err
}

// store leaves the run's last word in its record, and holds no lock when it returns.
func (r *Run) store(ctx context.Context, result *sdk.Result, err error) (*sdk.Result, error) {
	if r.plan == nil {
		r.record.Ended = time.Now().UTC()
		return nil, r.fail(ctx, nil, err)
	}

	return r.deliver(ctx, r.conclude(ctx, result, err))
}

// conclude puts a result that stands into the record, or returns why there is none.
func (r *Run) conclude(ctx context.Context, result *sdk.Result, err error) error {
	if r.SinksWait {
		r.SinksWait = false
		err = cmp.Or(r.openSinks(ctx), err)
	}
	if err == nil {
		err = r.plan.Warnings.Check(warnings.Of(result))
	}
	if err == nil {
		r.record.LargestHoldings = r.largestHoldings(ctx, result)
		err = context.Cause(ctx)
	}

	r.record.Ended = time.Now().UTC()
	if err != nil {
		return err
	}

	result.RunID = r.record.ID
	r.record.Status = sdk.RunFinished
	r.record.Result = result
	return nil
}

// deliver writes a concluded run to its sinks.
func (r *Run) deliver(ctx context.Context, failure error) (*sdk.Result, error) {
	if failure != nil {
		return nil, r.fail(ctx, r.sinks(), failure)
	}
	if err := r.publish(ctx, r.sinks()); err != nil {
		return nil, err
	}

	r.logFinish()
	return r.record.Result, nil
}

func (r *Run) logFinish() {
	r.engine.Log.Info("run finished",
		"run_id", r.record.ID, "as_of", r.record.AsOf, "seconds", time.Since(r.record.Started).Seconds())
}

// fail tells sinks why the run has no result, and returns that reason without its secrets.
func (r *Run) fail(ctx context.Context, sinks []*Step, err error) error {
	r.record.Status = sdk.RunFailed
	if ctx.Err() != nil {
		r.record.Status = sdk.RunInterrupted
		err = context.Cause(ctx)
	}

	err = r.engine.Redact(err)
	r.record.Result = nil
	r.record.LargestHoldings = nil
	r.record.Error = err.Error()
	for _, sink := range sinks {
		r.writeFarewell(ctx, sink)
	}
	return err
}
