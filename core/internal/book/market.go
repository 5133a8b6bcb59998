package book

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// assemblePortfolio builds the book from positions and their instruments' histories.
// It returns the group that the positions give each player.
func (d *Data) assemblePortfolio(a *Assembly) (map[string]string, error) {
	p, h, err := d.settleDate(a)
	if err != nil {
		return nil, err
	}
	var returns [][]float64
	var probabilities []float64
	if h == nil {
		returns, probabilities, err = d.simulatedReturns(a, p.needed())
	} else {
		returns, err = d.historicalReturns(a, h)
	}
	if err != nil {
		return nil, err
	}
	needed := p.needed()
	for k, held := range p.assets {
		if held.returns = returns[k]; held.rate.series != nil {
			moves := returns[slices.Index(needed, held.rate.series)]
			held.returns = make([]float64, len(moves))
			for s, move := range moves {
				held.returns[s] = held.rate.convert(returns[k][s], move)
			}
		}
	}
	if err := p.value(a); err != nil {
		return nil, err
	}
	if err := d.weigh(a.Book, probabilities); err != nil {
		return nil, err
	}
	return p.groups()
}

// settleDate fixes the as-of date and the positions that count. Without a given date the
// two depend on each other: the date is the last usable one for the instruments held on it.
// The history is nil where the returns have no dates.
func (d *Data) settleDate(a *Assembly) (*portfolio, *history, error) {
	given := a.AsOf != ""
	for {
		p, err := d.portfolioOn(a.AsOf)
		if err != nil {
			return nil, nil, err
		}
		needed := p.needed()
		if slices.ContainsFunc(needed, func(s *series) bool { return s.days == nil }) {
			a.AsOf = cmp.Or(a.AsOf, p.newest, Today())
			return p, nil, nil
		}
		until := dayOr(a.AsOf, lastDay)
		h := newHistory(needed, until, d.rules.Missing == "carry")
		if err := d.checkHistory(h, until, given); err != nil {
			return nil, nil, err
		}
		if given {
			return p, h, nil
		}
		last, _ := h.lastUsable(d.maxAge())
		if a.AsOf = last.date(); p.newest <= a.AsOf {
			d.warnIfStale(a, h, last)
			return p, h, nil
		}
	}
}

func (d *Data) checkHistory(h *history, until day, given bool) error {
	var latestStart, earliestEnd *series
	start, end := -lastDay, lastDay
	for _, s := range h.series {
		if s.conflict != nil && s.conflictDay <= until {
			return s.conflict
		}
		last := s.latest(s.values, until)
		if last < 0 && given {
			return ShortHistoryError{sdk.BadInput("%s has no value for %s on or before %s; add its history, or choose a later date", s.table.Origin, s.name, until.date())}
		} else if last < 0 {
			return sdk.BadInput("%s has no value for %s; add its history", s.table.Origin, s.name)
		}
		if first := s.days[slices.IndexFunc(s.values, func(v float64) bool { return !math.IsNaN(v) })]; first > start {
			latestStart, start = s, first
		}
		if s.days[last] < end {
			earliestEnd, end = s, s.days[last]
		}
	}
	if given {
		if err := d.checkAge(fmt.Sprintf("%s in %s", earliestEnd.name, earliestEnd.table.Origin), end, until); err != nil {
			return err
		}
	}
	last, usable := h.lastUsable(d.maxAge())
	if !usable {
		return ShortHistoryError{sdk.BadInput("there is no date on which every held instrument has a value: %s starts on %s and %s ends on %s; check the dates, or set scenarios.missing: carry",
			latestStart.name, start.date(), earliestEnd.name, end.date())}
	}
	if given {
		return d.checkAge("the data common to all held instruments", last, until)
	}
	return nil
}

func (d *Data) warnIfStale(a *Assembly, h *history, last day) {
	if age := int(dayOf(Today()) - last); age > d.maxAge() && slices.ContainsFunc(h.series, func(s *series) bool { return !s.isReturns }) {
		a.warn("stale-data", "the last usable prices are of %s, more than %d days ago; give --as-of if that date is meant", a.AsOf, d.maxAge())
	}
}

func (d *Data) historicalReturns(a *Assembly, h *history) ([][]float64, error) {
	horizon, asOf := cmp.Or(d.rules.Horizon, 1), dayOf(a.AsOf)
	days := h.scenarioDays(horizon)
	days = days[:countUntil(days, asOf)]
	first, end, err := d.choose(a, len(days), days)
	if err != nil {
		return nil, err
	}
	a.labelDays(days[first:end])
	steps := h.steps[first : end+horizon-1]

	// Gaps count from the first price used. A window without a start begins where all tables have begun.
	from := days[first]
	if p := steps[0]; p > 0 && slices.ContainsFunc(h.series, func(s *series) bool { return !s.isReturns }) {
		from = h.calendar[h.points[p-1]]
	} else {
		from = min(from, h.calendar[h.points[p]])
	}
	if d.rules.Window == 0 {
		begun := dayOr(d.rules.From, -lastDay)
		for _, s := range h.series {
			begun = max(begun, s.days[0])
		}
		from = min(from, begun)
	}
	// Where the data chose the as-of date, later dates that every table lists but some instrument lacks count too.
	until := h.calendar[len(h.calendar)-1]
	if until > asOf {
		for _, s := range h.series {
			until = min(until, s.days[len(s.days)-1])
		}
		if until = max(until, asOf); h.carry {
			until = asOf
		}
	}
	if err := h.reportGaps(a, d.rules.Missing, from, min(until, dayOr(d.rules.To, lastDay))); err != nil {
		return nil, err
	}
	returns := make([][]float64, len(h.series))
	for k := range returns {
		if returns[k], err = h.returns(a, k, steps, horizon); err != nil {
			return nil, err
		}
	}
	return returns, nil
}

// simulatedReturns takes returns that have no dates, which must all come from one table.
func (d *Data) simulatedReturns(a *Assembly, needed []*series) (returns [][]float64, probabilities []float64, err error) {
	table, horizon := needed[0].table, cmp.Or(d.rules.Horizon, 1)
	first, end, err := d.choose(a, max(0, table.rows()-horizon+1), nil)
	for _, s := range needed {
		if s.table != table {
			return nil, nil, sdk.BadInput("%s comes from %s and %s from %s, and returns without dates cannot be joined; take all from one source", needed[0].name, table.Origin, s.name, s.table.Origin)
		}
		if r := slices.IndexFunc(s.values, math.IsNaN); r >= 0 {
			return nil, nil, sdk.BadInput("%s: the return of %s is blank; without dates every return must be given", table.row(r), s.name)
		}
		if err == nil {
			returns = append(returns, overlap(s.values[first:end+horizon-1], horizon))
		}
	}
	if len(table.Probabilities) > 0 && err == nil {
		if probabilities = table.Probabilities[first:end]; horizon > 1 {
			err = d.pipeline.ErrorAt([]string{"scenarios", "horizon"}, "returns with probabilities do not follow one another; remove horizon")
		}
	}
	return returns, probabilities, err
}
