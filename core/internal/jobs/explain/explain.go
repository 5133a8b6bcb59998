// Package explain says what lies behind a run's capital: the scenarios and the holdings, the
// causes of its change since another date, and how much of it is the luck of the sample.
package explain

import (
	"context"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Options asks for the parts that take more than one book. A zero value leaves its part out.
type Options struct {
	Since     sdk.Date
	Resamples int
	Subject   string // a player or a group; by default the firm
}

// explainer is a job at work.
type explainer struct {
	engine *engine.Engine
	job    engine.Job
	shared *engine.Preloaded
	report *Report
}

// priced is a book with its capital.
type priced struct {
	plan     *engine.Plan
	assembly *book.Assembly
	result   *sdk.Result
}

// Run explains a job's capital. It starts no sink.
func Run(ctx context.Context, e *engine.Engine, job engine.Job, options Options) (*Report, error) {
	report, err := run(ctx, e, job, options)
	return report, e.Redact(err)
}

func run(ctx context.Context, e *engine.Engine, job engine.Job, options Options) (*Report, error) {
	job.NoSinks = true
	job.KeepsOrigin = true
	x := &explainer{engine: e, job: job}
	if options.Since != "" {
		if err := x.readOnce(ctx); err != nil {
			return nil, err
		}
	}

	now, err := x.price(ctx, job)
	if err != nil {
		return nil, err
	}
	if err := options.check(now.result); err != nil {
		return nil, err
	}
	x.job = job.On(now.result.AsOf)
	x.report = newReport(now)

	if err := x.addHoldings(ctx, now); err != nil {
		return nil, err
	}
	if options.Since != "" {
		if err := x.addChanges(ctx, now, options.Since); err != nil {
			return nil, err
		}
	}

	x.report.Subject, err = x.report.part(options.Subject)
	if err != nil {
		return nil, err
	}
	if options.Resamples > 0 {
		if err := x.addIntervals(ctx, now, options.Resamples); err != nil {
			return nil, err
		}
	}
	return x.report, nil
}

func (o Options) check(now *sdk.Result) error {
	if o.Since > now.AsOf {
		return sdk.BadInput("--since %s is after the as-of date %s; give an earlier date, or a later --as-of",
			o.Since, now.AsOf)
	}
	return checkResamples(o.Resamples, now)
}

func (x *explainer) readOnce(ctx context.Context) error {
	plan, err := x.engine.Prepare(ctx, x.job)
	if err != nil {
		return err
	}

	x.shared, err = plan.ReadFixedFiles(ctx)
	return err
}

// price computes a date as a run would, without the diagnostics, and judges its warnings.
func (x *explainer) price(ctx context.Context, job engine.Job) (priced, error) {
	plan, assembly, err := x.engine.Assemble(ctx, job, x.shared)
	if err != nil {
		return priced{}, err
	}

	plan.Diagnostics = "off"
	result, err := plan.Compute(ctx, assembly)
	if err != nil {
		return priced{}, err
	}
	return priced{plan, assembly, result}, plan.Warnings.Check(warnings.Of(result))
}

func newReport(now priced) *Report {
	result := now.result
	report := &Report{
		Pipeline:      result.Pipeline,
		AsOf:          result.AsOf,
		Currency:      result.Currency,
		Players:       result.Players,
		Tree:          result.Tree,
		ScenarioCount: result.ScenarioCount,
		Period:        result.Period,
		Worst:         view.WorstScenarios(now.assembly.Book),
		Allocations:   []Allocation{},
		Notes:         []string{},
		Warnings:      append([]sdk.Warning{}, warnings.Of(result)...),
		Now:           result,
	}

	for _, measure := range result.Measures {
		report.Measures = append(report.Measures, Measure{ID: measure.ID, Total: measure.Total})
	}
	for _, a := range result.Allocations {
		report.Allocations = append(report.Allocations, Allocation{
			Measure: a.Measure, Allocator: a.Allocator, Status: a.Status, Reason: a.Reason,
			Capital: a.Capital, Groups: a.Groups,
		})
	}

	if result.ScenarioCount == 0 {
		report.note("This book has no scenarios, so none is the worst, and there is nothing to resample.")
	}
	return report
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// warnOnce adds the warnings of another book that are of a kind not yet given, and says which book that is.
func (r *Report) warnOnce(where string, more []sdk.Warning) {
	known := slices.Clone(r.Warnings)
	for _, warning := range more {
		isSame := func(other sdk.Warning) bool { return other.Code == warning.Code && other.Step == warning.Step }
		if !slices.ContainsFunc(known, isSame) {
			warning.Message = where + ": " + warning.Message
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

func (x *explainer) addHoldings(ctx context.Context, now priced) error {
	holdings, err := x.engine.Holdings(ctx, x.job, now.assembly, now.result)
	if err != nil {
		return err
	}

	for k, shares := range holdings.Measures {
		measure := &x.report.Measures[k]
		measure.NoHoldings = shares.Reason
		x.report.warnOnce("by holding", shares.Warnings)
		if shares.Capital == nil {
			continue
		}

		measure.Holdings = map[string]map[string]float64{}
		for _, player := range now.result.Players {
			measure.Holdings[player] = map[string]float64{}
		}
		for at, item := range holdings.Items {
			measure.Holdings[now.result.Players[item.Player]][item.Instrument] = shares.Capital[at]
		}
	}
	return nil
}
