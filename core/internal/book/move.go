package book

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// stepsForComparison is how many earlier steps show whether a move is unusual.
const stepsForComparison = 60

// Move is the first scenario after an evening, for what was held on that evening. Nothing in it is scaled.
type Move struct {
	Date sdk.Date
	// Previous is the scenario date before it. That is the evening, unless the evening is none itself.
	Previous sdk.Date

	data      *Data
	portfolio *portfolio // nil for a book without positions
	returns   []float64  // of the series that it needs
	warnings  []sdk.Warning
}

// MoveAfter returns the first move after an evening and up to a date, or nil if there is none.
// If that date is the last to look at, data that has run out long before it is an error.
func (d *Data) MoveAfter(evening, until sdk.Date, isLast bool) (*Move, error) {
	if !d.HasCalendar() {
		return nil, d.undated()
	}

	m := &Move{Previous: evening, data: d}
	var err error
	if len(d.ofKind(sdk.PositionsTable)) > 0 {
		m.portfolio, err = d.portfolioOn(evening)
	}

	switch {
	case err != nil:
	case m.portfolio != nil && len(m.portfolio.needed) > 0:
		err = m.followHistory(dayOf(evening), dayOf(until), isLast)
	default:
		m.followDates(evening, until)
		m.warnOfHole(evening)
	}

	if m.Date == "" {
		return nil, err
	}
	return m, err
}

func (d *Data) undated() error {
	return d.pipeline.ErrorAt([]string{"sources"},
		"a backtest needs dated prices, returns or pnl, and these scenarios have no dates; add a date column")
}

// followDates takes the next date of the data, for a book that needs no series.
func (m *Move) followDates(evening, until sdk.Date) {
	consider := func(date sdk.Date) {
		if date > evening && date <= until && (m.Date == "" || date < m.Date) {
			m.Date = date
		}
	}

	if m.portfolio != nil {
		dates, _ := m.data.Dates(Span{From: evening, To: until})
		for _, date := range dates {
			consider(date)
		}
		return
	}

	for _, t := range m.data.tables {
		if len(t.Dates) == 0 {
			continue // the evening's book is refused for it
		}

		days := t.order().days
		if next := countUntil(days, dayOf(evening)); next < len(days) {
			consider(days[next].date())
		}
		for _, flaw := range t.Flaws {
			if flaw.Warning == "" { // a date whose row could not be read must not be passed over
				consider(flaw.Date)
			}
		}
	}
}

// warnOfHole tells of days before the move that the data lacks. Without them a test may flatter the model.
func (m *Move) warnOfHole(evening sdk.Date) {
	if m.Date == "" || dayOf(m.Date)-dayOf(evening) <= longestClosure {
		return
	}

	known, _ := m.data.Dates(Span{To: m.Date})
	recent := known[max(0, len(known)-1-stepsForComparison):]
	if slices.Contains(holeEnds(recent), len(recent)-1) {
		m.warnings = append(m.warnings, sdk.Warnf("history-gap", "the data has no date between %s and %s, "+
			"so no loss of those days is tested; add them", recent[len(recent)-2], m.Date))
	}
}

// followHistory takes the first step of the held series that ends after the evening.
func (m *Move) followHistory(evening, until day, isLast bool) error {
	d, p := m.data, m.portfolio
	if err := d.replaceEmpty(p, until, until.date()); err != nil {
		return err
	}
	if slices.ContainsFunc(p.moving, func(s *series) bool { return s.days == nil }) {
		return d.undated()
	}

	h, err := d.historyOf(p, until)
	if err != nil {
		return err
	}

	days := h.scenarioDays(1)
	next := countUntil(days, evening)
	if next == len(days) {
		if err := d.checkFlaws(p.needed, until.date()); err != nil || !isLast {
			return err
		}
		return d.checkRunsOn(h, evening, until)
	}

	m.Date = days[next].date()
	if next > 0 {
		m.Previous = days[next-1].date()
	}
	return m.takeStep(h, h.steps[max(0, next-stepsForComparison):next+1], evening)
}

// checkRunsOn refuses a history without a step after the evening, unless that is a gap which a run would accept.
func (d *Data) checkRunsOn(h *history, evening, until day) error {
	if err := d.checkHistory(h, until, true); err != nil {
		return fmt.Errorf("no later date has a value for all that was held: %w", err)
	}
	return h.reportGaps(&Assembly{Period: &sdk.Period{}}, d.rules.Missing, evening+1, until)
}

// takeStep keeps the returns of the last of some steps, and holds it to the checks that a run's scenarios get.
// The next evening's run would not do for that: there may be none, or the holding may be sold by then.
func (m *Move) takeStep(h *history, recent []int, evening day) error {
	d, p := m.data, m.portfolio
	step := recent[len(recent)-1:]
	if err := d.checkFlaws(p.needed, m.Date); err != nil {
		return err
	}

	noticed := &Assembly{Period: &sdk.Period{}}
	if err := h.reportGaps(noticed, d.rules.Missing, evening+1, dayOf(m.Date)); err != nil {
		return err
	}
	if err := h.reportHoles(noticed, d.rules.Missing, step, recent); err != nil {
		return err
	}

	for k, s := range p.needed {
		returns, err := h.returns(k, step)
		if err != nil {
			return err
		}

		if p.yields[s] && math.Abs(returns[0]) > yieldJump {
			if err := h.checkYield(noticed, k, recent, h.stepReturns(k, recent)); err != nil {
				return err
			}
		}

		h.noteSuspects(noticed, k, step, recent, returns)
		m.returns = append(m.returns, returns[0])
	}

	noticed.warnOfDoubts()
	m.warnings = noticed.Warnings
	return nil
}
