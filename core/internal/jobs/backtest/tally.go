package backtest

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

// mostCharted is how many nodes may hang from the firm for each to keep its days for a chart.
const mostCharted = 12

// tally adds up the steps, which come in order.
type tally struct {
	plan     *engine.Plan
	tests    []test
	firm     *subject
	nodes    forest
	shares   []*shares
	daily    []scorecard.Day
	currency string
	warnings summary
}

// record is one subject's days under one measure.
type record struct {
	count       exceptions.Count
	dates       []sdk.Date
	ratios      float64 // of the loss to the forecast, over the exceptions
	notPositive bool    // some forecast was not
	points      []scorecard.Point
}

func newTally(plan *engine.Plan) *tally {
	t := &tally{plan: plan, tests: testsOf(plan), warnings: summary{policy: plan.Warnings}}
	t.firm = &subject{records: make([]record, len(t.tests))}
	t.nodes = forest{tests: len(t.tests), byName: map[nodeName]*subject{}}

	for _, test := range t.tests {
		for _, rule := range plan.Allocators {
			if rule.AppliesTo(test.measure.ID) {
				t.shares = append(t.shares, &shares{measure: test.measure.ID, rule: rule.ID})
			}
		}
	}
	return t
}

func (t *tally) add(s *step) error {
	if err := t.warnings.add(s.evening, slices.Concat(s.warnings, s.forecasts.Warnings)); err != nil {
		return onEvening(s.evening, err)
	}

	b := s.Assembly.Book
	if len(t.daily) > 0 && b.Currency != t.currency && b.Currency != "" && t.currency != "" {
		return onEvening(s.evening, t.plan.ErrorAt([]string{"scenarios"},
			"the book is in %s, and earlier ones are in %s; set scenarios.currency", b.Currency, t.currency))
	}
	t.currency = max(t.currency, b.Currency) // either may be unknown

	subjects := append([]*subject{t.firm}, t.nodes.place(b)...)
	members := subjectsOf(b)
	t.addRecords(s, subjects, members)

	for _, allocation := range s.forecasts.Allocations {
		at := slices.IndexFunc(t.shares, func(own *shares) bool {
			return own.measure == allocation.Measure && own.rule == allocation.Allocator
		})
		t.shares[at].add(s, allocation, subjects, members)
	}
	return nil
}

func (t *tally) addRecords(s *step, subjects []*subject, members [][]int) {
	onTop := 0
	for _, own := range subjects[1:] {
		if own.parent == nil {
			onTop++
		}
	}

	day := scorecard.Day{Date: s.date, AsOf: s.evening, Forecasts: map[string]float64{}}
	for k, figures := range s.forecasts.Measures {
		day.Forecasts[t.tests[k].measure.ID] = figures.Forecasts[0] + 0 // which turns −0 into 0
		day.Loss, _ = figures.outcomeOf(members[0], s.Losses)

		for at, own := range subjects {
			loss, rounding := figures.outcomeOf(members[at], s.Losses)
			point := scorecard.Point{
				Date: s.date, Loss: loss, Threshold: figures.Thresholds[at], Forecast: figures.Forecasts[at],
				IsException: loss > figures.Thresholds[at]+rounding,
			}

			r := &own.records[k]
			r.add(point, rounding)
			if own == t.firm || own.parent == nil && onTop <= mostCharted {
				r.points = append(r.points, point)
			}
		}
	}

	t.daily = append(t.daily, day)
}

func (r *record) add(point scorecard.Point, rounding float64) {
	r.count.Add(point.IsException)
	r.notPositive = r.notPositive || point.Forecast <= rounding
	if point.IsException {
		r.dates = append(r.dates, point.Date)
		r.ratios += point.Loss / point.Forecast
	}
}

func (t *tally) finish(isActual bool) *scorecard.Backtest {
	result := &scorecard.Backtest{
		Pipeline:    t.plan.Name,
		Days:        len(t.daily),
		First:       t.daily[0].Date,
		Last:        t.daily[len(t.daily)-1].Date,
		Outcomes:    scorecard.Hypothetical,
		Untested:    untestedOf(t.plan),
		Allocations: []scorecard.Allocation{},
		Warnings:    t.warnings.list(),
		Daily:       t.daily,
		Policy:      t.plan.Warnings,
	}

	result.Top, result.Tree = t.nodes.tree()
	if isActual {
		result.Outcomes = scorecard.Actual
	}
	if t.currency != "" {
		result.Currency = &t.currency
	}

	for k := range t.tests {
		result.Measures = append(result.Measures, t.measure(k))
	}
	for _, own := range t.shares {
		result.Allocations = append(result.Allocations, own.means(t.firm, t.nodes.all))
	}
	return result
}

func untestedOf(plan *engine.Plan) []scorecard.Untested {
	untested := []scorecard.Untested{}
	for _, measure := range plan.MeasureSteps() {
		if measure.MeasureTraits().Tail == "" {
			const reason = "it does not say that it is a quantile or a tail mean, so no loss is an exception to it"
			untested = append(untested, scorecard.Untested{ID: measure.ID, Reason: reason})
		}
	}
	return untested
}

func (t *tally) measure(k int) scorecard.Measure {
	test := t.tests[k]
	traits := test.measure.MeasureTraits()
	scorer := scorer{tail: traits.Tail, alpha: 1 - traits.Confidence, limits: map[int]exceptions.Z2Limits{}}

	m := scorecard.Measure{
		ID:         test.measure.ID,
		Plugin:     test.measure.PluginName(),
		Tail:       traits.Tail,
		Confidence: traits.Confidence,
		Firm:       scorer.score(&t.firm.records[k]),
		ByNode:     scorecard.NewByNode[*scorecard.Score](),
	}
	if test.quantile != "" {
		m.Quantile = &test.quantile
	}

	for _, own := range t.nodes.all {
		m.Like(own.isGroup)[own.name] = scorer.score(&own.records[k])
	}
	return m
}
