package book

import (
	"math"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// A vendor that mixes pence and pounds moves a price 100-fold, give or take a wild day.
const suspectJump = 50

var (
	mixedUnits = &doubt{"suspect-price", "a price jumps about 100 times or more: %s; " +
		"the vendor may be mixing units, such as pence and pounds"}
	likelySplits = &doubt{"suspect-price", "a price jumps as it would at a split, and that counts as a gain " +
		"or loss: %s; if it is one, use adjusted closes"}
	filledWeekends = &doubt{"suspect-price", "weekends look filled forward for %s, and days without a move " +
		"thin out the risk; remove those rows"}

	percentages = &doubt{"suspect-return", "a return loses more than 100%%: %s; " +
		"if the table holds percentages, set scale: 0.01"}
	growthFactors = &doubt{"suspect-return", "the returns of %s are all close to 1, a gain of 100%%; " +
		"if they are 1 + r, subtract 1, and if they are prices, set kind: prices"}
	pricesAsReturns = &doubt{"suspect-return", "the returns of %s are all large gains; " +
		"if they are prices, set kind: prices"}
)

// noteSuspects looks at series k's returns in the steps for the usual faults of data.
// The steps around them, which include them, show what is usual for the series.
func (h *history) noteSuspects(a *Assembly, k int, steps, around []int, returns []float64) {
	s := h.series[k]
	if s.isLevels {
		return
	}

	dateOf := func(i int) string { return string(h.calendar[h.points[steps[i]]].date()) }
	if s.isReturns {
		start, _ := h.period(steps[0])
		_, end := h.period(steps[len(steps)-1])
		given := slices.Clone(s.values[countUntil(s.days, start):countUntil(s.days, end)])
		a.noteLevels(s, slices.DeleteFunc(given, math.IsNaN))
		a.noteRuin(s, returns, dateOf)
	} else {
		a.noteJumps(s, returns, dateOf, func() bool { return isCalm(h.stepReturns(k, around)) })
	}

	if h.hasFilledWeekends(k, steps, returns) {
		a.note(filledWeekends, "%s", s.name)
	}
}

// noteRuin finds returns below -100%.
func (a *Assembly) noteRuin(s *series, returns []float64, placeOf func(int) string) {
	var places []string
	for i, r := range returns {
		if r < -1 {
			places = append(places, placeOf(i))
		}
	}
	if len(places) > 0 {
		a.note(percentages, "%s (%s)", s.name, phrase.List(places, 3))
	}
}

// noteLevels finds returns that are never a loss and mostly a large gain. Few must be larger to tell.
func (a *Assembly) noteLevels(s *series, given []float64) {
	if len(given) < 2 || slices.Min(given) <= 0 {
		return
	}

	switch usual := median(given); {
	case math.Abs(usual-1) < 0.15:
		a.note(growthFactors, "%s", s.name)
	case usual > 0.5 || usual > 0.2 && len(given) >= 8:
		a.note(pricesAsReturns, "%s", s.name)
	}
}

// noteJumps finds the moves of a price that look like a change of its unit, or like a split.
func (a *Assembly) noteJumps(s *series, returns []float64, dateOf func(int) string, isUsuallyCalm func() bool) {
	var units, splits []string
	for i, r := range returns {
		switch growth := 1 + r; {
		case math.Abs(r) < 0.3: // nearly all, and short of any split
		case growth >= suspectJump || growth <= 1.0/suspectJump:
			units = append(units, dateOf(i))
		case isSplitRatio(growth):
			splits = append(splits, dateOf(i))
		}
	}

	if len(units) > 0 {
		a.note(mixedUnits, "%s (%s)", s.name, phrase.List(units, 3))
	}
	if len(splits) > 0 && isUsuallyCalm() {
		a.note(likelySplits, "%s (%s)", s.name, phrase.List(splits, 3))
	}
}

// isSplitRatio reports whether a price's growth is that of a split or a reverse split, on a day with an ordinary move.
func isSplitRatio(growth float64) bool {
	// Real falls of a third are too common for a wide margin around 3 for 2.
	if math.Abs(growth*1.5-1) <= 0.015 {
		return true
	}

	// From 3 on, the margins around whole ratios all but meet, and real moves are rarer than splits.
	ratio := max(growth, 1/growth)
	return math.Abs(ratio/2-1) <= 0.06 || math.Abs(ratio/2.5-1) <= 0.03 || ratio >= 2.8
}

// isCalm reports whether there are enough small moves for a large one to stand out.
func isCalm(returns []float64) bool {
	return len(returns) >= 4 && median(lists.Map(returns, math.Abs)) < 0.05
}

// hasFilledWeekends reports whether a series that moves on most weekdays has values for Saturdays,
// and never moves then.
func (h *history) hasFilledWeekends(k int, steps []int, returns []float64) bool {
	if !h.hasStillSaturday(steps, returns) {
		return false
	}

	var stillSaturdays, stillSundays, weekdays, movingWeekdays int
	for i, p := range steps {
		c := h.points[p]
		if !h.own(k, c) {
			continue
		}

		weekday := h.calendar[c].weekday()
		moves := returns[i] != 0
		switch {
		case weekday == time.Saturday && moves:
			return false
		case weekday == time.Saturday:
			stillSaturdays++
		case weekday == time.Sunday && !moves:
			stillSundays++
		case moves:
			weekdays++
			movingWeekdays++
		default:
			weekdays++
		}
	}

	return stillSaturdays > 0 && stillSaturdays+stillSundays >= 2 && movingWeekdays >= 3 && 2*movingWeekdays > weekdays
}

// hasStillSaturday spares the usual series a look at the weekday of every step.
func (h *history) hasStillSaturday(steps []int, returns []float64) bool {
	for i, r := range returns {
		if r == 0 && h.calendar[h.points[steps[i]]].weekday() == time.Saturday {
			return true
		}
	}
	return false
}
