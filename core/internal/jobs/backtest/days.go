package backtest

import (
	"context"
	"slices"
	"sync"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// Day is an evening's book, the plan to compute it by, and what its players lost on the next scenario date.
type Day struct {
	Plan     *engine.Plan
	Assembly *book.Assembly
	Losses   []float64
}

// step is the way from an evening to the next scenario date.
type step struct {
	Day
	evening, date sdk.Date // the date is empty if the span has none
	warnings      []sdk.Warning
	forecasts     *Forecasts // nil while they are left to a cluster
	failure       error
}

// testAll hands each step of the span to the tally, in order.
func (b *backtest) testAll(ctx context.Context, results *tally) error {
	first, err := b.firstEvening(engine.Quiet(ctx))
	if err != nil {
		return err
	}

	take := func(s *step) error {
		left := float64(len(b.datesAfter(s.date))) / float64(len(b.datesAfter(first)))
		parallel.Report(ctx, 1-left)
		return results.add(s)
	}

	cluster, isSpread := b.job.Cluster.(Cluster)
	if !isSpread {
		return b.walk(engine.Quiet(ctx), first, take)
	}

	w := &waves{cluster: cluster, take: take}
	if err := b.walk(engine.Quiet(ctx), first, func(s *step) error { return w.add(engine.Quiet(ctx), s) }); err != nil {
		return err
	}
	return w.spread(engine.Quiet(ctx))
}

// walk goes from each evening to the next scenario date, which is the next evening. Which date that is depends on
// what is held, so every date of the data is worked on ahead, and the few that turn out to be passed over are dropped.
func (b *backtest) walk(ctx context.Context, first sdk.Date, take func(*step) error) error {
	var working sync.WaitGroup
	defer working.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	type begun struct {
		evening sdk.Date
		step    chan *step
	}
	begin := func(evening sdk.Date) begun {
		work := begun{evening, make(chan *step, 1)}
		working.Go(func() { work.step <- b.stepFrom(ctx, evening) })
		return work
	}

	var ahead []begun
	for evening := first; ; {
		ahead = slices.DeleteFunc(ahead, func(work begun) bool { return work.evening < evening })
		if len(ahead) == 0 || ahead[0].evening != evening {
			ahead = slices.Insert(ahead, 0, begin(evening))
		}
		for _, date := range b.datesAfter(ahead[len(ahead)-1].evening) {
			if len(ahead) > engine.Lanes() {
				break
			}
			ahead = append(ahead, begin(date))
		}

		s := <-ahead[0].step
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case s.failure != nil && evening == first:
			return b.explainStart(ctx, evening, s.failure)
		case s.failure != nil:
			return onEvening(evening, s.failure)
		case s.date == "":
			return nil
		}

		if err := take(s); err != nil {
			return err
		}
		evening = s.date
	}
}

func (b *backtest) stepFrom(ctx context.Context, evening sdk.Date) *step {
	s := &step{evening: evening}
	s.failure = b.findOutcome(ctx, s)

	if _, isSpread := b.job.Cluster.(Cluster); s.failure == nil && s.date != "" && !isSpread {
		s.forecasts, s.failure = Forecast(ctx, s.Day)
	}
	return s
}

func (b *backtest) findOutcome(ctx context.Context, s *step) error {
	move, err := b.moveAfter(ctx, s.evening)
	if move == nil || err != nil {
		return err
	}
	plan, a, err := b.engine.Evening(ctx, b.job.On(s.evening), b.shared)
	if err != nil {
		return err
	}

	var outcome *book.Outcome
	if b.actual != nil {
		outcome, err = a.Actual(b.actual, move.Date)
	} else {
		outcome, err = a.Hypothetical(move)
	}
	if err != nil {
		return err
	}

	// Without its origin, a day that waits for a cluster holds on to no table.
	assembly := &book.Assembly{Book: a.Book, AsOf: a.AsOf, Period: a.Period}

	s.date = move.Date
	s.Day = Day{Plan: plan, Assembly: assembly, Losses: outcome.Losses}
	s.warnings = slices.Concat(a.Warnings, outcome.Warnings)
	return plan.Warnings.Check(s.warnings)
}
