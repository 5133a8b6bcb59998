package backtest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// test is a measure that can be tested, and the quantile that says which days are its exceptions.
type test struct {
	measure  *engine.Step
	quantile string // the id of one of the pipeline's measures, or empty for a historical VaR
}

func testsOf(plan *engine.Plan) []test {
	var tests []test
	for _, measure := range plan.MeasureSteps() {
		switch measure.MeasureTraits().Tail {
		case sdk.Quantile:
			tests = append(tests, test{measure, measure.ID})
		case sdk.TailMean:
			tests = append(tests, test{measure, quantileFor(plan, measure)})
		}
	}
	return tests
}

// quantileFor returns the id of a quantile that has a tail mean's confidence, if there is one:
// the first that also sees its scenarios, or else the first.
func quantileFor(plan *engine.Plan, tailMean *engine.Step) string {
	const sameConfidence = 1e-12

	first := ""
	for _, measure := range plan.MeasureSteps() {
		traits := measure.MeasureTraits()
		gap := math.Abs(traits.Confidence - tailMean.MeasureTraits().Confidence)
		if traits.Tail != sdk.Quantile || gap > sameConfidence {
			continue
		}

		if measure.Sees() == tailMean.Sees() {
			return measure.ID
		}
		first = cmp.Or(first, measure.ID)
	}
	return first
}

// Forecasts is what an evening said of the next day.
type Forecasts struct {
	Measures []Figures // by test
	// Allocations are those of the measures for which the day is an exception of the firm's.
	Allocations []sdk.AllocationResult
	Warnings    []sdk.Warning
}

// Figures are by subject: the firm, each group of the book, and each player.
type Figures struct{ Forecasts, Thresholds []float64 }

// subjectsOf lists the players of each subject.
func subjectsOf(b *sdk.Book) [][]int {
	everyone := make([]int, len(b.Players))
	for i := range everyone {
		everyone[i] = i
	}

	subjects := [][]int{everyone}
	for _, node := range b.Nodes() {
		subjects = append(subjects, node.Players)
	}
	for i := range everyone {
		subjects = append(subjects, everyone[i:i+1])
	}
	return subjects
}

// outcomeOf returns a subject's loss, and how far rounding may have moved that or its threshold. Without
// this margin, a loss that equals its VaR, or a perfect hedge, could be an exception by the order of a sum.
func (f Figures) outcomeOf(players []int, losses []float64) (loss, rounding float64) {
	const relativeRounding = 1e-12

	alone := f.Thresholds[len(f.Thresholds)-len(losses):]
	for _, i := range players {
		loss += losses[i]
		rounding += relativeRounding * (math.Abs(losses[i]) + math.Abs(alone[i]))
	}
	return loss, rounding
}

// Forecast measures a day's book, and allocates it under the measures that the firm's loss exceeds.
// The losses decide only that: they reach no plugin.
func Forecast(ctx context.Context, day Day) (*Forecasts, error) {
	tests := testsOf(day.Plan)
	subjects := subjectsOf(day.Assembly.Book)
	f, err := measure(ctx, day, tests, subjects)
	if err != nil {
		return nil, err
	}

	var exceeded []string
	for k, figures := range f.Measures {
		if loss, rounding := figures.outcomeOf(subjects[0], day.Losses); loss > figures.Thresholds[0]+rounding {
			exceeded = append(exceeded, tests[k].measure.ID)
		}
	}

	plan := day.Plan.Allocating(exceeded)
	if plan == nil {
		return f, nil
	}

	result, err := plan.ComputeAmongOthers(ctx, day.Assembly)
	if err != nil {
		return nil, err
	}

	f.Allocations = result.Allocations
	for _, allocation := range result.Allocations {
		f.Warnings = append(f.Warnings, warnings.OfAllocation(allocation)...)
	}
	return f, nil
}

// measure asks each measure once for the stand-alone risk of all subjects.
func measure(ctx context.Context, day Day, tests []test, subjects [][]int) (*Forecasts, error) {
	plan, tests, err := withQuantiles(ctx, day.Plan, tests)
	if err != nil {
		return nil, err
	}

	session := plan.Open(plan.Slim(day.Assembly.Book))
	defer session.Close()

	f := &Forecasts{}
	costs := map[string][]float64{}
	for _, game := range session.Games() {
		if game.MeasureTraits().Tail == "" {
			continue
		}

		costs[game.ID], err = game.Costs(ctx, subjects)
		if err != nil {
			return nil, err
		}
		f.Warnings = append(f.Warnings, game.Warnings()...)
	}

	for _, t := range tests {
		f.Measures = append(f.Measures, Figures{Forecasts: costs[t.measure.ID], Thresholds: costs[t.quantile]})
	}
	return f, nil
}

// withQuantiles adds a historical VaR for each tail mean that the pipeline has no quantile for.
func withQuantiles(ctx context.Context, plan *engine.Plan, tests []test) (*engine.Plan, []test, error) {
	tests = slices.Clone(tests)

	for k, t := range tests {
		if t.quantile != "" {
			continue
		}

		id := "the VaR for " + t.measure.ID
		for slices.ContainsFunc(plan.MeasureSteps(), func(other *engine.Step) bool { return other.ID == id }) {
			id += "'"
		}
		tests[k].quantile = id

		var err error
		options := fmt.Appendf(nil, `{"confidence":%v}`, t.measure.MeasureTraits().Confidence)
		plan, err = plan.WithMeasure(ctx, t.measure, id, "var", options)
		if err != nil {
			return nil, nil, err
		}
	}

	return plan, tests, nil
}
