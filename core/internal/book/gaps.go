package book

import (
	"fmt"
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// longestClosure is in days. Some exchanges close for 13 at the lunar new year.
const longestClosure = 14

// regularRows is the share of the steps between given rows that must be regular for a long one to be a hole.
// Otherwise they may be a few chosen days, or the dates of events.
const regularRows = 0.9

// reportGaps says what was dropped or carried between two days, or with the rule "fail" refuses the first gap.
func (h *history) reportGaps(a *Assembly, rule string, from, until day) error {
	lacking := roster{}
	carried := map[string][]sdk.Date{}

	first, end := countUntil(h.calendar, from-1), countUntil(h.calendar, until)
	if h.isFlawless(first, end) {
		return nil
	}

	for c := first; c < end; c++ {
		date := h.calendar[c].date()
		dropped := false

		for k, s := range h.series {
			switch at := int(h.source[k][c]); {
			case s == h.partial && c == h.points[0]:
				dropped = true
				lacking.index(s.name)
			case h.own(k, c):
				// A price on a dropped date enters no return, but the data is wrong all the same.
				if s.isPrices() && s.values[at] <= 0 {
					return s.nonPositive(at, s.values[at])
				}
			case rule == "fail":
				return sdk.BadInput("%s has no value for %s on %s; add it, or set scenarios.missing to drop or carry",
					s.on(h.calendar[c]).table.Origin, s.on(h.calendar[c]).name, date)
			case at >= 0:
				// A series may be there twice: for itself, and as a proxy.
				name := s.on(h.calendar[c]).name
				if dates := carried[name]; len(dates) == 0 || dates[len(dates)-1] != date {
					carried[name] = append(dates, date)
				}
			default:
				dropped = true
				lacking.index(s.on(h.calendar[c]).name)
			}
		}

		if dropped {
			a.Period.Dropped = append(a.Period.Dropped, date)
		}
	}

	if dropped := a.Period.Dropped; len(dropped) > 0 {
		a.warn("dates-dropped", "%s dropped for want of a value of %s: %s",
			phrase.Count(len(dropped), "date"), phrase.List(lacking.names, 5), phrase.List(dropped, 5))
	}
	if len(carried) > 0 {
		var counts []string
		for _, name := range slices.Sorted(maps.Keys(carried)) {
			counts = append(counts, name+" on "+phrase.Count(len(carried[name]), "date"))
		}
		a.Period.Carried = carried
		a.warn("prices-carried", "the last price stood for %s", phrase.List(counts, 8))
	}
	return nil
}

// isFlawless is a quick proof, for the usual data, that every series has a usable value on some calendar days.
func (h *history) isFlawless(first, end int) bool {
	isNoPrice := func(value float64) bool { return value <= 0 }
	hasFlaw := func(s *series) bool {
		return !h.isCalendarOf(s) || s.isPrices() && first < end && slices.ContainsFunc(s.values[first:end], isNoPrice)
	}
	return h.partial == nil && !slices.ContainsFunc(h.series, hasFlaw)
}

// reportHoles warns of the steps that are far longer than those around them, or with the rule "fail" refuses them.
// around ends with the steps themselves.
func (h *history) reportHoles(a *Assembly, rule string, steps, around []int) error {
	// A price's return spans any hole. A given return may be one of a few chosen days, and
	// the step before the first is outside the window.
	regularShare := 0.75
	if !h.hasPrices() {
		regularShare = regularRows
		around = around[1:]
	}

	lengths := make([]int, len(around))
	for i, p := range around {
		start, end := h.period(p)
		lengths[i] = int(end - start)
	}
	longest, isRegular := longestStep(lengths, regularShare)
	if !isRegular {
		return nil
	}

	var holes []string
	for i, p := range around {
		if lengths[i] > longest && p >= steps[0] {
			start, end := h.period(p)
			s := h.sparsest(start, end)
			holes = append(holes, fmt.Sprintf("%s to %s (%d days, %s in %s)",
				start.date(), end.date(), lengths[i], s.name, s.table.Origin))
		}
	}

	switch {
	case len(holes) == 0:
	case rule == "fail":
		return sdk.BadInput("the history jumps from %s; add the dates between, or choose a window without the hole",
			holes[0])
	default:
		a.warn("history-gap", "the history jumps from %s, which counts as one step like the others; "+
			"add the dates between, or choose a window without the hole", phrase.List(holes, 3))
	}
	return nil
}

// holeEnds returns the places, among sorted dates of rows, of those that follow a hole.
func holeEnds[Date ~string](dates []Date) []int {
	var lengths, ends []int
	for at := 1; at < len(dates); at++ {
		if dates[at] != dates[at-1] {
			lengths = append(lengths, int(dayOf(sdk.Date(dates[at]))-dayOf(sdk.Date(dates[at-1]))))
			ends = append(ends, at)
		}
	}

	longest, isRegular := longestStep(lengths, regularRows)
	var found []int
	for k, length := range lengths {
		if isRegular && length > longest {
			found = append(found, ends[k])
		}
	}
	return found
}

// longestStep returns the most days that a step among these may take, if that share of them is regular.
func longestStep(lengths []int, regularShare float64) (longest int, isRegular bool) {
	const fewestRegular = 3

	if len(lengths) == 0 {
		return 0, false
	}
	usual := median(lengths)

	regular := 0
	for _, length := range lengths {
		if max(length-usual, usual-length) <= max(longestDailyStep-1, usual/5) {
			regular++
		}
	}
	isRegular = regular >= fewestRegular && float64(regular) >= regularShare*float64(len(lengths))
	return max(longestClosure, usual+10, usual*9/5), isRegular
}

// sparsest returns the series with the fewest values between two days.
func (h *history) sparsest(start, end day) *series {
	counts := make([]int, len(h.series))
	for c := countUntil(h.calendar, start); h.calendar[c] < end; c++ {
		for k := range h.series {
			if h.own(k, c) {
				counts[k]++
			}
		}
	}
	return h.series[slices.Index(counts, slices.Min(counts))]
}
