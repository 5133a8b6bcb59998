// Package backtest holds each evening's forecasts against the next day's losses.
package backtest

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

// Request is what to test.
type Request struct {
	Span book.Span // of the outcomes
	// Actual, if not nil, is a pipeline whose one source is the table of profits that gives the outcomes.
	Actual *config.File
}

type backtest struct {
	engine *engine.Engine
	job    engine.Job
	span   book.Span
	shared *engine.Preloaded // its dates start before the span does
	actual *book.Table
}

// Run tests a job's measures on each scenario date of a span. It starts no sink, and stops at the first
// date that fails: a count of exceptions that leaves out the days of bad data would flatter the model.
func Run(ctx context.Context, e *engine.Engine, job engine.Job, request Request) (*scorecard.Backtest, error) {
	job.NoSinks = true
	plan, err := e.Prepare(ctx, job.On(request.Span.To))
	if err != nil {
		return nil, err
	}
	if err := checkTestable(plan); err != nil {
		return nil, err
	}

	b := &backtest{engine: e, job: job, span: request.Span}
	if err := b.preload(ctx, plan); err != nil {
		return nil, err
	}

	results := newTally(plan)
	if request.Actual != nil {
		if err := b.readActual(ctx, request.Actual, results); err != nil {
			return nil, err
		}
	}

	ctx, done := e.Track(ctx, "backtesting")
	defer done()

	if err := b.testAll(ctx, results); err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	if len(results.daily) == 0 {
		return nil, b.noDates(plan)
	}
	if err := results.warnings.addOnce(b.doubtEnd(results.daily)); err != nil {
		return nil, err
	}
	return results.finish(b.actual != nil), nil
}

func checkTestable(plan *engine.Plan) error {
	if horizon := plan.Scenarios.Horizon; horizon > 1 {
		return plan.ErrorAt([]string{"scenarios", "horizon"}, "a backtest holds each forecast against one step's "+
			"loss, so the horizon must be 1, not %d; make it a variable, and give the backtest --set", horizon)
	}
	if len(testsOf(plan)) == 0 {
		return plan.ErrorAt([]string{"measures"}, "no measure says that it is a quantile or a tail mean, so no loss "+
			"can prove one wrong; add var or es, or give your own measure's traits a tail and a confidence")
	}

	// Below this, the tail is all of the distribution to within rounding, and no statistic has a value.
	const leastConfidence = 1e-6
	for _, t := range testsOf(plan) {
		if confidence := t.measure.MeasureTraits().Confidence; confidence < leastConfidence {
			return t.measure.Blame(sdk.BadInput("its confidence of %g is below a backtest's limit of %g; "+
				"give the level, such as 0.99", confidence, leastConfidence))
		}
	}
	return nil
}

func (b *backtest) noDates(plan *engine.Plan) error {
	return plan.ErrorAt([]string{"sources"},
		"the data has no scenario date from %s to %s; check --from and --to", b.span.From, b.span.To)
}

// readActual reads the table as any pipeline's source would.
func (b *backtest) readActual(ctx context.Context, file *config.File, results *tally) error {
	survey, err := b.engine.Survey(ctx, engine.Job{File: file})
	if err != nil {
		return err
	}

	source := survey.Sources[0]
	if source.Failure != nil {
		return source.Failure
	}

	b.actual = source.Tables[0]
	b.actual.Step = "--actual"
	noticed := slices.Clone(b.actual.Warnings)
	for k := range noticed {
		noticed[k].Step = b.actual.Step
	}
	return results.warnings.addOnce(noticed)
}

// doubtEnd warns of a test that ends before the data does, or well before the date asked for.
func (b *backtest) doubtEnd(daily []scorecard.Day) []sdk.Warning {
	longestStep := 7
	for _, day := range daily {
		longestStep = max(longestStep, daysBetween(day.AsOf, day.Date))
	}

	last := daily[len(daily)-1].Date
	if last >= b.shared.Dates[len(b.shared.Dates)-1] && daysBetween(last, b.span.To) <= longestStep {
		return nil
	}
	return []sdk.Warning{sdk.Warnf("short-period", "the backtest ends on %s, since no later date up to %s has "+
		"a value for all that is held", last, b.span.To)}
}
