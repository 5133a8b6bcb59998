package book

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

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

	// Where all series are returns, the first point ends a period too, which starts after
	// this day. It is no step if a series has only a part of it.
	start   day
	partial *series
}

func newHistory(all []*series, until day, carry bool) *history {
	h := &history{series: onOwnCalendars(all), carry: carry}
	for _, s := range h.series {
		switch days := s.days[:countUntil(s.days, until)]; {
		case len(h.calendar) == 0:
			h.calendar = days
		case !sameDays(days, h.calendar):
			h.calendar = slices.Compact(slices.Sorted(slices.Values(slices.Concat(h.calendar, days))))
		}
	}

	usable := slices.Repeat([]bool{true}, len(h.calendar))
	for _, s := range h.series {
		h.source = append(h.source, h.lay(s, usable))
	}
	for c, ok := range usable {
		if ok {
			h.points = append(h.points, c)
		}
	}
	if len(h.points) == 0 {
		return h
	}

	hasPrices := h.hasPrices()
	h.start = h.calendar[h.points[0]] - 1
	if !hasPrices && !carry {
		h.start, h.partial = h.firstPeriod(until)
	}

	var mayLackReturns []int
	for k, s := range all {
		if s.isReturns && s.places == nil {
			mayLackReturns = append(mayLackReturns, k)
		}
	}

	for p := range h.points {
		known := p > 0 || !hasPrices && h.partial == nil
		for _, k := range mayLackReturns {
			known = known && !math.IsNaN(h.stepReturn(k, p))
		}
		if known {
			h.steps = append(h.steps, p)
		}
	}
	return h
}

func sameDays(a, b []day) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// isCalendarOf reports whether the calendar is the first days of a series that has a value on each.
func (h *history) isCalendarOf(s *series) bool {
	count := len(h.calendar)
	return count <= len(s.places) && sameDays(s.days[:count], h.calendar)
}

// lay returns a series' entry of source, and strikes from usable the days that it lacks.
func (h *history) lay(s *series, usable []bool) []int32 {
	if h.isCalendarOf(s) {
		return s.places[:len(h.calendar)]
	}

	source := make([]int32, len(h.calendar))
	next := 0
	standing := int32(-1)

	for c, on := range h.calendar {
		listed := next < len(s.days) && s.days[next] == on
		if !h.carry {
			standing = -1
		}
		if listed && !math.IsNaN(s.values[next]) {
			standing = int32(next)
		}
		if listed {
			next++
		}

		// A blank return is unknown, not deferred to the next date as a blank price is.
		source[c] = standing
		usable[c] = usable[c] && (standing >= 0 || s.isReturns && listed && !h.carry)
	}
	return source
}

func (h *history) hasPrices() bool {
	return slices.ContainsFunc(h.series, func(s *series) bool { return !s.isReturns })
}

// period returns the day after which the period that ends at point p starts, and its last day.
func (h *history) period(p int) (start, end day) {
	if p == 0 {
		return h.start, h.calendar[h.points[0]]
	}
	return h.calendar[h.points[p-1]], h.calendar[h.points[p]]
}

// stepReturn is the return of series k, or the change of a level, over the period that ends at point p.
func (h *history) stepReturn(k, p int) float64 {
	s := h.series[k]
	if !s.isReturns {
		source := h.source[k]
		before, after := s.values[source[h.points[p-1]]], s.values[source[h.points[p]]]
		if s.isLevels {
			return after - before
		}
		return after/before - 1
	}

	start, end := h.period(p)
	total := 0.0
	for _, r := range s.values[countUntil(s.days, start):countUntil(s.days, end)] {
		if !h.carry || !math.IsNaN(r) {
			total = compound(total, r)
		}
	}
	return total
}

// stepReturns is [history.returns] without its check of the prices.
func (h *history) stepReturns(k int, steps []int) []float64 {
	return lists.Map(steps, func(p int) float64 { return h.stepReturn(k, p) })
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

// shortest says which series has the fewest values up to a day.
func (h *history) shortest(until day) string {
	var shortest *series
	fewest := math.MaxInt
	for _, s := range h.series {
		count := 0
		for _, v := range s.values[:countUntil(s.days, until)] {
			if !math.IsNaN(v) {
				count++
			}
		}
		if count < fewest {
			shortest, fewest = s, count
		}
	}
	return fmt.Sprintf("%s in %s has %s, from %s",
		shortest.name, shortest.table.Origin, phrase.Count(fewest, "value"), shortest.begins().date())
}

// returns gives series k's return in each of the steps.
func (h *history) returns(k int, steps []int) ([]float64, error) {
	s := h.series[k]
	source := h.source[k]
	returns := make([]float64, len(steps))

	for i, p := range steps {
		if !s.isPrices() {
			returns[i] = h.stepReturn(k, p)
			continue
		}

		before, after := int(source[h.points[p-1]]), int(source[h.points[p]])
		if s.values[before] <= 0 {
			return nil, s.nonPositive(before, s.values[before])
		}
		if s.values[after] <= 0 {
			return nil, s.nonPositive(after, s.values[after])
		}
		returns[i] = s.values[after]/s.values[before] - 1
	}
	return returns, nil
}

// overlap compounds each run of horizon returns. The changes of a level add up.
func (s *series) overlap(single []float64, horizon int) []float64 {
	if horizon == 1 {
		return single
	}
	returns := make([]float64, len(single)-horizon+1)
	for i := range returns {
		for _, r := range single[i : i+horizon] {
			if s.isLevels {
				returns[i] += r
			} else {
				returns[i] = compound(returns[i], r)
			}
		}
	}
	return returns
}
