package backfill

import (
	"context"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	// A wave of dates ends when its books hold this many numbers, which wait in memory for their results.
	waveNumbers = 1 << 26
	// What a date's plan and labels take beside its book, in numbers.
	dateNumbers = 1 << 13
)

// Cluster is an [engine.Cluster] that also computes whole dates.
type Cluster interface {
	// StoreDates puts dates where the workers find them. An error, here or later, ends the backfill.
	StoreDates(dates []Date) (Spread, error)
}

// Spread has stored dates computed, and hands what became of each to take, in order.
type Spread func(ctx context.Context, take func(result *sdk.Result, failure error)) error

// Date is a book and the plan to compute it by.
type Date struct {
	Plan     *engine.Plan
	Assembly *book.Assembly
}

// waitingDate is a run whose book is assembled, unless that failed, and whose sinks have not heard of it yet.
type waitingDate struct {
	Date
	run     *engine.Run
	failure error
	of      *date
}

// numbersOf is the memory that a date takes while it waits. The assembly is nil if that failed.
func numbersOf(assembly *book.Assembly) int {
	if assembly == nil {
		return 0
	}

	b := assembly.Book
	return dateNumbers + len(b.Costs) + len(b.Players)*b.Scenarios() + assembly.KeptNumbers()
}

// tooLarge reports whether no one worker can compute the date, so that its tables must be spread instead.
func (d *waitingDate) tooLarge() bool {
	return d.failure == nil && d.Plan.ExceedsOneMachine(d.Assembly.Book)
}

// waves gathers dates for a cluster, and ends their runs in order.
type waves struct {
	cluster  Cluster
	recorder *recorder
	waiting  []*waitingDate
	numbers  int // of the waiting dates
}

// spreadAll is overlap with the dates computed on the cluster, wave by wave. The sinks are written from here alone.
func (b *backfill) spreadAll(ctx context.Context, w *waves, job engine.Job, pending []*date) error {
	for _, d := range pending {
		date := &waitingDate{run: b.newRun(ctx, job, d), of: d}
		date.run.SinksWait = true
		date.Assembly, date.failure = date.run.Begin(engine.Quiet(ctx), b.shared)
		date.Plan = date.run.Plan()
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}

		if err := w.add(ctx, date); err != nil {
			return err
		}
	}
	return w.spread(ctx)
}

func (w *waves) add(ctx context.Context, date *waitingDate) error {
	if date.tooLarge() {
		if err := w.spread(ctx); err != nil {
			return err
		}
		result, err := date.Plan.Compute(engine.Quiet(ctx), date.Assembly)
		w.end(date, result, err)
		return nil
	}

	w.waiting = append(w.waiting, date)
	w.numbers += numbersOf(date.Assembly)
	if w.numbers >= waveNumbers {
		return w.spread(ctx)
	}
	return nil
}

// spread computes and ends all waiting dates.
func (w *waves) spread(ctx context.Context) error {
	wave := w.waiting
	w.waiting = nil
	w.numbers = 0

	var dates []Date
	for _, date := range wave {
		if date.failure == nil {
			dates = append(dates, date.Date)
		}
	}

	// Storing comes first, so that a pipeline that cannot go to the workers leaves no record.
	spread, err := w.cluster.StoreDates(dates)
	if err != nil {
		return err
	}

	// A date without a book is ended in its turn, between those that have one.
	endFailed := func() {
		for len(wave) > 0 && wave[0].failure != nil {
			w.end(wave[0], nil, wave[0].failure)
			wave = wave[1:]
		}
	}

	endFailed()
	return spread(ctx, func(result *sdk.Result, failure error) {
		w.end(wave[0], result, failure)
		wave = wave[1:]
		endFailed()
	})
}

func (w *waves) end(date *waitingDate, result *sdk.Result, err error) {
	ending := &engine.Ending{Run: date.run, Result: result, Err: err}
	w.recorder.add(computed{Ending: ending, of: date.of, numbers: numbersOf(date.Assembly)})
}
