package book

import (
	"math"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// longestDailyStep is the days from one row of daily data to the next over a long weekend.
const longestDailyStep = 4

// onOwnCalendars returns the series without the dates that their tables have only for instruments that nobody holds.
func onOwnCalendars(needed []*series) []*series {
	isUnlisted := func(r tableRow) bool { return r.unlisted }
	hasUnlisted := func(s *series) bool { return s.places == nil && slices.ContainsFunc(s.rows, isUnlisted) }
	if !slices.ContainsFunc(needed, hasUnlisted) {
		return needed
	}

	wanted := map[*Table][]bool{}
	for _, s := range needed {
		for _, source := range s.sources {
			if wanted[source.table] == nil {
				wanted[source.table] = make([]bool, source.table.rows())
			}
			rows := wanted[source.table]
			for r, listed := range source.listed() {
				rows[r] = rows[r] || listed
			}
		}
	}

	trimmed := slices.Clone(needed)
	for k, s := range needed {
		isForOthers := func(r tableRow) bool { return r.unlisted && !wanted[r.table][r.row] }
		if !slices.ContainsFunc(s.rows, isForOthers) {
			continue
		}

		own := *s
		own.reserve(len(s.days))
		for at, from := range s.rows {
			if !isForOthers(from) {
				own.add(s.days[at], s.values[at], s.closes[at], from)
			}
		}
		trimmed[k] = &own
	}
	return trimmed
}

// median returns the lower middle of some values.
func median[Value int | float64](values []Value) Value {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return sorted[(len(sorted)-1)/2]
}

// spacing is the usual number of days between the first few of some dates, or 0 if there is only one.
func spacing(days []day) int {
	const sample = 24

	var steps []int
	for k := 1; k < len(days) && k <= sample; k++ {
		steps = append(steps, int(days[k]-days[k-1]))
	}
	if len(steps) == 0 {
		return 0
	}
	return median(steps)
}

func isMonthStart(on day) bool { return on.time().Day() <= 5 }

func isMonthEnd(on day) bool { return on.time().Day() >= 24 }

// periodBefore returns the day on which the week or the months that end on a day began, if the spacing is such.
func periodBefore(end day, spacing int) (day, bool) {
	const daysPerMonth = 30.44

	if spacing == 7 {
		return end - 7, true
	}
	months := int(math.Round(float64(spacing) / daysPerMonth))
	if months == 0 || math.Abs(float64(spacing)-float64(months)*daysPerMonth) > 4 {
		return 0, false
	}

	year, month, dayOfMonth := end.time().Date()
	start := time.Date(year, month-time.Month(months), dayOfMonth, 0, 0, 0, 0, time.UTC)
	if isMonthEnd(end) {
		start = time.Date(year, month-time.Month(months)+1, 0, 0, 0, 0, 0, time.UTC)
	}
	return dayOf(sdk.DateOf(start)), true
}

// followsOn reports whether the first return of a series, dated first, can be taken to start on a day.
func followsOn(start, first day, spacing int) bool {
	if spacing > longestDailyStep {
		own, known := periodBefore(first, spacing)
		return known && max(own-start, start-own) <= longestDailyStep
	}

	for between := start + 1; between < first; between++ {
		if !between.isWeekend() && between.time().YearDay() != 1 {
			return false
		}
	}
	return true
}

// firstPeriod returns the day after which the period of the first joined return starts. No earlier
// date is common to the series, so it is the longest of their own periods. partial is a series
// whose returns do not make up that whole period, or nil.
func (h *history) firstPeriod(until day) (start day, partial *series) {
	end := h.calendar[h.points[0]]
	spacings := make([]int, len(h.series))
	finest, coarsest := math.MaxInt, 0
	for k, s := range h.series {
		spacings[k] = spacing(s.days[:countUntil(s.days, until)])
		if spacings[k] > 0 {
			finest = min(finest, spacings[k])
			coarsest = max(coarsest, spacings[k])
		}
	}
	isMixed := coarsest > longestDailyStep && 2*coarsest > 3*finest
	isCoarse := func(k int) bool { return !isMixed || spacings[k] == 0 || 3*spacings[k] > 2*coarsest }

	start = end - 1
	latestBefore := -lastDay
	isEstimate := false
	for k, s := range h.series {
		if before := countUntil(s.days, end-1); before > 0 {
			start = min(start, s.days[before-1])
			latestBefore = max(latestBefore, s.days[before-1])
		} else if isMixed && isCoarse(k) && spacings[k] > 0 {
			own, known := periodBefore(end, spacings[k])
			if !known {
				return start, s
			}
			start = min(start, own)
			isEstimate = true
		}
	}

	// A month that ends on the 29th in one table and on the 31st in another is one month.
	if !isMixed && coarsest > longestDailyStep && latestBefore <= start+longestDailyStep {
		return end - 1, nil
	}

	for k, s := range h.series {
		before := countUntil(s.days, start)
		switch {
		case before > 0 && (isEstimate || s.days[before-1] == start):
		case s.days[0] == end && isCoarse(k):
		case before == 0 && followsOn(start, s.days[0], spacings[k]):
		default:
			return start, s
		}
	}
	return start, nil
}

// checkPeriodsMeet refuses weekly or monthly series that are dated on different days of their periods.
// Carrying would make two scenarios of each period, in each of which one series stands still.
func (h *history) checkPeriodsMeet(until day) error {
	var first *series
	var firstDays []day

	for _, s := range h.series {
		days := s.valuedDays(until)
		if spacing(days) <= longestDailyStep {
			continue
		}
		if first == nil {
			first, firstDays = s, days
			continue
		}

		isShared := func(on day) bool {
			_, found := slices.BinarySearch(firstDays, on)
			return found
		}
		overlaps := days[0] < firstDays[len(firstDays)-1] && firstDays[0] < days[len(days)-1]
		if !overlaps || slices.ContainsFunc(days, isShared) {
			continue
		}

		// Prices of different days are what they say, and a carried one has its warning.
		hasReturns := first.isReturns || s.isReturns
		if hasReturns || !h.carry && datedAt(firstDays) != "" && datedAt(days) != "" {
			return sdk.BadInput("%s in %s is dated %s and %s in %s %s, so their periods never meet; "+
				"date both by the last day of the period that a row covers",
				first.name, first.table.Origin, describeDays(firstDays), s.name, s.table.Origin, describeDays(days))
		}
	}
	return nil
}

// valuedDays returns the days up to one on which a series has a value. It returns none if they start out daily.
func (s *series) valuedDays(until day) []day {
	const sample = 25

	var days []day
	for at, on := range s.days[:countUntil(s.days, until)] {
		if math.IsNaN(s.values[at]) {
			continue
		}
		days = append(days, on)
		if len(days) == sample && spacing(days) <= longestDailyStep {
			return nil
		}
	}
	return days
}

// datedAt says which end of the month all the days are at, if any.
func datedAt(days []day) string {
	switch {
	case !slices.ContainsFunc(days, func(on day) bool { return !isMonthStart(on) }):
		return "start"
	case !slices.ContainsFunc(days, func(on day) bool { return !isMonthEnd(on) }):
		return "end"
	default:
		return ""
	}
}

func describeDays(days []day) string {
	example := string(days[0].date()) + ", " + string(days[1].date())
	if end := datedAt(days); end != "" {
		return "at the " + end + " of the month (" + example + ")"
	}
	return "on days such as " + example
}
