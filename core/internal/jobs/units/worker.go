package units

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backtest"
	"github.com/riskpipe/riskpipe/core/internal/jobs/study"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// ErrRefused marks a worker that could not be trusted to compute what the submitter would.
var ErrRefused = errors.New("refuses the work")

func refuse(reason error) error { return fmt.Errorf("%w: %w", ErrRefused, reason) }

// Worker does units with an engine. It is safe for concurrent use.
type Worker struct {
	Engine *engine.Engine

	jobs sync.Map // the hash of a checked recipe to its engine.Job
}

// Work does a unit, and returns its outcome, in parts, for the cluster that made it. An error
// that wraps [ErrRefused] is about this worker; any other is what a local run would have said.
func (w *Worker) Work(ctx context.Context, store Store, unit Unit) ([][]byte, error) {
	ctx = engine.Quiet(ctx)
	job, err := w.follow(ctx, store, unit.Recipe)
	if err != nil {
		return nil, err
	}

	var o outcome
	if unit.Trials != nil {
		o.Tallies, err = study.RunBlock(ctx, w.Engine, job, *unit.Trials)
	} else {
		o, err = w.workOnBook(ctx, store, job, unit)
	}
	if err != nil {
		return nil, err
	}
	return o.encode()
}

func (w *Worker) workOnBook(ctx context.Context, store Store, job engine.Job, unit Unit) (outcome, error) {
	b, err := loadBook(store, unit.Book)
	if err != nil {
		return outcome{}, refuse(err)
	}
	plan, err := w.Engine.Prepare(ctx, job)
	if err != nil {
		return outcome{}, err
	}

	switch {
	case unit.Shard != nil:
		shard, err := plan.ComputeShard(ctx, b, *unit.Shard)
		return outcome{Terms: shard.Terms, Details: shard.Details, Warnings: shard.Warnings, costs: shard.Costs}, err
	case unit.Date != nil && unit.Losses != nil:
		unit.Date.Book = b
		forecasts, err := backtest.Forecast(ctx, backtest.Day{Plan: plan, Assembly: unit.Date, Losses: unit.Losses})
		return outcome{Forecasts: forecasts}, err
	case unit.Date != nil:
		unit.Date.Book = b
		result, err := plan.ComputeAmongOthers(ctx, unit.Date)
		return outcome{Result: result}, err
	}
	return outcome{}, refuse(errors.New("the unit is of an unknown kind; upgrade the worker"))
}

func loadBook(store Store, hash string) (*sdk.Book, error) {
	data, err := store.Get(hash)
	if err != nil {
		return nil, err
	}
	return bookfile.Decode(data)
}

// follow returns a recipe's job, after checking once that this machine would compute the same.
func (w *Worker) follow(ctx context.Context, store Store, hash string) (engine.Job, error) {
	if known, ok := w.jobs.Load(hash); ok {
		return known.(engine.Job), nil
	}

	r, err := loadRecipe(w.Engine, store, hash)
	if err != nil {
		return engine.Job{}, refuse(err)
	}
	job, err := r.job()
	if err != nil {
		return engine.Job{}, err
	}

	err = w.tryOut(ctx, job, r)
	if engine.IsCrash(err) {
		return engine.Job{}, err // another attempt may pass
	}
	if err != nil {
		return engine.Job{}, refuse(err)
	}

	w.jobs.Store(hash, job)
	return job, nil
}

// tryOut repeats what has worked for the submitter, so that a failure is this machine's.
func (w *Worker) tryOut(ctx context.Context, job engine.Job, r recipe) error {
	if _, err := w.Engine.Prepare(ctx, job); err != nil {
		return err
	}
	if !r.runsSources() {
		return nil
	}

	_, found, err := firstBook(ctx, w.Engine, job)
	if err == nil && found != r.FirstBook {
		err = errors.New("they give other data than the submitter's")
	}
	if err != nil {
		return fmt.Errorf(
			"a study runs its sources on each worker, and here: %w; put the same files at the same paths", err)
	}
	return nil
}
