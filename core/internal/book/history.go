package book

import (
	"maps"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/plain"
)

// A vendor that mixes pence and pounds moves a price 100-fold, give or take a wild day.
const suspectJump = 50

// history is several series laid on one calendar.
type history struct {
	series   []*series
	calendar []day
	// source holds, by series and calendar day, the position in the series that stands for
	// that day: its own, an earlier one that is carried, or -1.
	source [][]int32
	// points are the calendar days between which returns are taken.
	points []int
	// steps are the positions in points at which a period with known returns ends.
	steps []int
	carry bool
}

func newHistory(all []*series, until day, carry bool) *history {
	h := &history{series: all, carry: carry}
	for _, s := range all {
		if days := s.days[:countUntil(s.days, until)]; !slices.Equal(days, h.calendar) {
			h.calendar = slices.Compact(slices.Sorted(slices.Values(slices.Concat(h.calendar, days))))
		}
	}
	usable, hasPrices := slices.Repeat([]bool{true}, len(h.calendar)), false
	for _, s := range all {
		source, next, standing := make([]int32, len(h.calendar)), 0, int32(-1)
		for c, on := range h.calendar {
			listed := next < len(s.days) && s.days[next] == on
			if !carry {
				standing = -1
			}
			if listed && !math.IsNaN(s.values[next]) {
				standing = int32(next)
			}
			// A blank return is unknown, not deferred to the next date as a blank price is.
			source[c], usable[c] = standing, usable[c] && (standing >= 0 || s.isReturns && listed && !carry)
			if listed {
				next++
			}
		}
		h.source, hasPrices = append(h.source, source), hasPrices || !s.isReturns
	}
	for c, ok := range usable {
		if ok {
			h.points = append(h.points, c)
		}
	}
	for p := range h.points {
		known := p > 0 || !hasPrices
		for k := 0; k < len(all) && known; k++ {
			known = !all[k].isReturns || !math.IsNaN(h.stepReturn(k, p))
		}
		if known {
			h.steps = append(h.steps, p)
		}
	}
	return h
}

// stepReturn is the return of series k over the period that ends at point p.
func (h *history) stepReturn(k, p int) float64 {
	s, source, c := h.series[k], h.source[k], h.points[p]
	if !s.isReturns {
		return s.values[source[c]]/s.values[source[h.points[p-1]]] - 1
	}
	from := h.calendar[c] - 1
	if p > 0 {
		from = h.calendar[h.points[p-1]]
	}
	total := 0.0
	for _, r := range s.values[countUntil(s.days, from):countUntil(s.days, h.calendar[c])] {
		if !h.carry || !math.IsNaN(r) {
			total = compound(total, r)
		}
	}
	return total
}

func compound(a, b float64) float64 { return a + b + a*b }

// own reports whether series k has a value of its own on calendar day c.
func (h *history) own(k, c int) bool {
	at := h.source[k][c]
	return at >= 0 && h.series[k].days[at] == h.calendar[c]
}

// lastUsable returns the last day on which every series has a value, or one carried for at most maxAge days.
func (h *history) lastUsable(maxAge int) (day, bool) {
	for _, c := range slices.Backward(h.points) {
		fresh := true
		for k, s := range h.series {
			fresh = fresh && h.source[k][c] >= 0 && int(h.calendar[c]-s.days[h.source[k][c]]) <= maxAge
		}
		if fresh {
			return h.calendar[c], true
		}
	}
	return 0, false
}

// scenarioDays dates the overlapping returns over horizon steps.
func (h *history) scenarioDays(horizon int) []day {
	days := []day{}
	for _, p := range h.steps[min(horizon-1, len(h.steps)):] {
		days = append(days, h.calendar[h.points[p]])
	}
	return days
}

// returns gives series k's returns over horizon steps, for the scenarios made of steps.
func (h *history) returns(a *Assembly, k int, steps []int, horizon int) ([]float64, error) {
	s, single := h.series[k], make([]float64, len(steps))
	var suspects []sdk.Date
	for i, p := range steps {
		if !s.isReturns {
			for _, c := range h.points[p-1 : p+1] {
				if at := int(h.source[k][c]); s.values[at] <= 0 {
					return nil, s.nonPositive(at, s.values[at])
				}
			}
		}
		single[i] = h.stepReturn(k, p)
		if growth := 1 + single[i]; s.isReturns && growth < 0 || !s.isReturns && (growth >= suspectJump || growth <= 1.0/suspectJump) {
			suspects = append(suspects, h.calendar[h.points[p]].date())
		}
	}
	if len(suspects) > 0 && s.isReturns {
		a.warn("suspect-return", "%s loses more than 100%% on %s; if the table holds percentages, set scale: 0.01", s.name, plain.List(suspects, 3))
	} else if len(suspects) > 0 {
		a.warn("suspect-price", "the price of %s jumps about 100 times or more on %s; the vendor may be mixing units, such as pence and pounds", s.name, plain.List(suspects, 3))
	}
	return overlap(single, horizon), nil
}

// overlap compounds each run of horizon returns.
func overlap(single []float64, horizon int) []float64 {
	if horizon == 1 {
		return single
	}
	returns := make([]float64, len(single)-horizon+1)
	for i := range returns {
		for _, r := range single[i : i+horizon] {
			returns[i] = compound(returns[i], r)
		}
	}
	return returns
}

// reportGaps says what was dropped or carried between two days, or with the rule "fail" refuses the first gap.
func (h *history) reportGaps(a *Assembly, rule string, from, until day) error {
	lacking, carried := roster{}, map[string][]sdk.Date{}
	for c := countUntil(h.calendar, from-1); c < countUntil(h.calendar, until); c++ {
		date, dropped := h.calendar[c].date(), false
		for k, s := range h.series {
			switch at := int(h.source[k][c]); {
			case h.own(k, c):
				// A price on a dropped date enters no return, but the data is wrong all the same.
				if !s.isReturns && s.values[at] <= 0 {
					return s.nonPositive(at, s.values[at])
				}
			case rule == "fail":
				return sdk.BadInput("%s has no value for %s on %s; add it, or set scenarios.missing to drop or carry", s.table.Origin, s.name, date)
			case at >= 0:
				carried[s.name] = append(carried[s.name], date)
			default:
				dropped = true
				lacking.index(s.name)
			}
		}
		if dropped {
			a.Period.Dropped = append(a.Period.Dropped, date)
		}
	}
	if dropped := a.Period.Dropped; len(dropped) > 0 {
		a.warn("dates-dropped", "%s dropped for want of a value of %s: %s", plain.Count(len(dropped), "date"), plain.List(lacking.names, 5), plain.List(dropped, 5))
	}
	if len(carried) > 0 {
		var counts []string
		for _, name := range slices.Sorted(maps.Keys(carried)) {
			counts = append(counts, name+" on "+plain.Count(len(carried[name]), "date"))
		}
		a.Period.Carried = carried
		a.warn("prices-carried", "the last price stood for %s", plain.List(counts, 8))
	}
	return nil
}
