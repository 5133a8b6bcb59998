package book

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// moves is what the market does in each scenario.
type moves struct {
	count         int
	returns       map[*series][]float64 // of a level, its changes
	probabilities []float64

	isScaled bool   // to today's volatility
	unscaled *moves // the same before that, if the book must have their losses too

	// Simulated returns are these rows of one table.
	table *Table
	first int
}

// assemblePortfolio builds the book from positions and their instruments' histories.
// It returns the group that the positions give each player.
func (d *Data) assemblePortfolio(a *Assembly) (map[string]string, error) {
	p, h, err := d.settleDate(a)
	if err != nil {
		return nil, err
	}

	d.warnOfSnapshots(a, p.snapshots)
	d.warnOfListings(a, p)
	for _, t := range d.histories() {
		a.warnOfFlaws(t, t.flawsOf(p.moving, a.AsOf))
	}

	var m moves
	switch {
	case len(p.needed) == 0:
		m = d.noMoves(a)
	case h == nil:
		m, err = d.simulatedMoves(a, p)
	default:
		m, err = d.historicalMoves(a, h, p)
	}
	if err != nil {
		return nil, err
	}

	m, err = d.scaleMoves(a, p, m)
	if err != nil {
		return nil, err
	}
	a.keepPortfolio(p, m)
	if err := p.value(a, m); err != nil {
		return nil, err
	}
	if err := d.addProfits(a, m); err != nil {
		return nil, err
	}
	if err := d.weigh(a.Book, m.probabilities, nil); err != nil {
		return nil, err
	}
	return p.groups()
}

// settleDate fixes the as-of date and the positions that count. Without a given date the
// two depend on each other: the date is the last usable one for the instruments held on it.
// The history is nil where the returns have no dates, or none is needed.
func (d *Data) settleDate(a *Assembly) (*portfolio, *history, error) {
	given := a.AsOf
	for {
		p, err := d.portfolioOn(d.positionsDate(a.AsOf))
		if err != nil {
			return nil, nil, err
		}
		if err := d.checkFlaws(p.needed, given); err != nil {
			return nil, nil, err
		}

		if len(p.needed) == 0 {
			a.AsOf = cmp.Or(a.AsOf, max(p.newest, d.lastDate()), Today())
			return p, nil, nil
		}

		until := dayOr(a.AsOf, lastDay)
		if err := d.replaceEmpty(p, until, given); err != nil {
			return nil, nil, err
		}
		if slices.ContainsFunc(p.moving, func(s *series) bool { return s.days == nil }) {
			a.AsOf = cmp.Or(a.AsOf, p.newest, Today())
			return p, nil, nil
		}

		h, err := d.historyOf(p, until)
		if err != nil {
			return nil, nil, err
		}
		if err := d.checkHistory(h, until, given != ""); err != nil {
			return nil, nil, err
		}
		if given != "" {
			return p, h, nil
		}

		last, _ := h.lastUsable(d.maxAge())
		a.AsOf = last.date()
		if p.newest <= a.AsOf {
			d.warnIfStale(a, h, last)
			return p, h, nil
		}
	}
}

// lastDate is the newest date of any prices or returns, if they have one.
func (d *Data) lastDate() sdk.Date {
	var last sdk.Date
	for _, t := range d.histories() {
		if len(t.Dates) > 0 {
			last = max(last, slices.Max(t.Dates))
		}
	}
	return last
}

func (d *Data) checkHistory(h *history, until day, given bool) error {
	var latestStart, earliestEnd *series
	start, end := -lastDay, lastDay

	for _, s := range h.series {
		last := s.latest(s.values, until)
		if last < 0 && given {
			return ShortHistoryError{sdk.BadInput("%s has no value for %s on or before %s; "+
				"add its history, or choose a later date", s.table.Origin, s.name, until.date())}
		}
		if last < 0 {
			return sdk.BadInput("%s has no value for %s; add its history", s.table.Origin, s.name)
		}

		if first := s.begins(); first > start {
			latestStart, start = s, first
		}
		if s.days[last] < end {
			earliestEnd, end = s, s.days[last]
		}
	}

	if err := h.checkPeriodsMeet(until); err != nil {
		return err
	}
	if given {
		what := fmt.Sprintf("%s in %s", earliestEnd.name, earliestEnd.table.Origin)
		if err := d.checkAge(what, end, until); err != nil {
			return err
		}
	}

	last, usable := h.lastUsable(d.maxAge())
	if !usable {
		advice := "check the dates"
		if h.hasPrices() && !h.carry {
			advice += ", or set scenarios.missing: carry"
		}
		return ShortHistoryError{sdk.BadInput("there is no date on which every held instrument has a value: "+
			"%s starts on %s and %s ends on %s; %s",
			latestStart.name, start.date(), earliestEnd.name, end.date(), advice)}
	}
	if given {
		return d.checkAge("the data common to all held instruments", last, until)
	}
	return nil
}

func (d *Data) warnIfStale(a *Assembly, h *history, last day) {
	if age := int(dayOf(Today()) - last); age > d.maxAge() && h.hasPrices() {
		a.warn("stale-data", "the last usable prices are of %s, more than %d days ago; "+
			"give --as-of if that date is meant", a.AsOf, d.maxAge())
	}
}

func (d *Data) historicalMoves(a *Assembly, h *history, p *portfolio) (moves, error) {
	horizon := d.horizon()
	asOf := dayOf(a.AsOf)
	days := h.scenarioDays(horizon)
	days = days[:countUntil(days, asOf)]

	first, end, err := d.choose(a, supply{
		count:    len(days),
		days:     days,
		shortest: func() string { return h.shortest(asOf) },
	})
	if err != nil {
		return moves{}, err
	}
	a.labelDays(days[first:end])
	steps := h.steps[first : end+horizon-1]

	from, until := d.gapsSpan(h, steps[0], asOf)
	if err := h.reportGaps(a, d.rules.Missing, from, until); err != nil {
		return moves{}, err
	}
	if err := h.reportHoles(a, d.rules.Missing, steps, steps); err != nil {
		return moves{}, err
	}

	m := moves{count: end - first, returns: map[*series][]float64{}}

	for k, s := range p.needed {
		returns, err := h.returns(k, steps)
		if err != nil {
			return moves{}, err
		}

		if p.yields[s] {
			if err := h.checkYield(a, k, steps, returns); err != nil {
				return moves{}, err
			}
		} else if p.sensed[s] {
			h.notePercentages(a, k, steps, returns)
		}

		h.noteSuspects(a, k, steps, steps, returns)
		start, _ := h.period(steps[0])
		a.noteStandIns(h.series[k], start)
		m.returns[s] = s.overlap(returns, horizon)
	}
	return m, nil
}

// gapsSpan returns the days between which a missing value matters to a window that starts with a step.
func (d *Data) gapsSpan(h *history, firstStep int, asOf day) (from, until day) {
	// Gaps count from the first price used. A window without a start begins where all tables have begun.
	start, from := h.period(firstStep)
	if h.hasPrices() {
		from = start
	}
	if d.rules.Window == 0 {
		begun := dayOr(d.rules.From, -lastDay)
		for _, s := range h.series {
			begun = max(begun, s.days[0])
		}
		from = min(from, begun)
	}

	// Where the data chose the as-of date, later dates that every table lists but some instrument lacks count too.
	until = asOf
	if !h.carry {
		listedByAll := h.calendar[len(h.calendar)-1]
		for _, s := range h.series {
			listedByAll = min(listedByAll, s.days[len(s.days)-1])
		}
		until = max(until, listedByAll)
	}
	return from, min(until, dayOr(d.rules.To, lastDay))
}

// simulatedMoves takes returns that have no dates, which must all come from one table.
func (d *Data) simulatedMoves(a *Assembly, p *portfolio) (moves, error) {
	table := p.moving[0].table
	for _, s := range p.moving {
		if s.table != table {
			return moves{}, sdk.BadInput("%s comes from %s and %s from %s, and returns without dates cannot be "+
				"joined; take all from one source", p.moving[0].name, table.Origin, s.name, s.table.Origin)
		}
		if r := slices.IndexFunc(s.values, math.IsNaN); r >= 0 {
			return moves{}, sdk.BadInput("%s: the return of %s is blank; without dates every return must be given",
				table.row(r), s.name)
		}
	}

	horizon := d.horizon()
	first, end, err := d.choose(a, supply{count: max(0, table.rows()-horizon+1)})
	if err != nil {
		return moves{}, err
	}

	m := moves{count: end - first, returns: map[*series][]float64{}, table: table, first: first}
	if len(table.Probabilities) > 0 {
		if horizon > 1 {
			return moves{}, d.pipeline.ErrorAt([]string{"scenarios", "horizon"},
				"returns with probabilities do not follow one another; remove horizon")
		}
		m.probabilities = table.Probabilities[first:end]
	}

	for k, s := range p.moving {
		returns := s.values[first : end+horizon-1]
		a.noteLevels(s, returns)
		a.noteRuin(s, returns, func(i int) string { return table.row(first + i) })
		a.noteStandIns(s, -lastDay)
		m.returns[p.needed[k]] = s.overlap(returns, horizon)
	}
	return m, nil
}

// noMoves gives a book without any risk the scenarios of the first table that has enough.
func (d *Data) noMoves(a *Assembly) moves {
	// A standard deviation needs two scenarios.
	const fewest = 2

	for _, t := range d.histories() {
		available := supply{count: max(0, t.rows()-d.horizon()+1)}
		if len(t.Dates) > 0 {
			days := t.order().days
			days = slices.Compact(slices.Clone(days[:countUntil(days, dayOf(a.AsOf))]))
			lost := d.horizon()
			if t.Kind == sdk.ReturnsTable {
				lost--
			}
			available.days = days[min(lost, len(days)):]
			available.count = len(available.days)
		}

		first, end, err := d.choose(a, available)
		if err != nil || end-first < fewest {
			continue
		}
		if available.days != nil {
			a.labelDays(available.days[first:end])
		}
		return moves{count: end - first}
	}
	return moves{count: max(d.rules.Window, fewest)}
}
