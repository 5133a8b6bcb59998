package ledger

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// MissingRule says which dates count as missing.
const MissingRule = "A date is missing if it lies between two finished dates, has no finished run, and fits the " +
	"rhythm of the 20 steps around it. A daily pipeline is expected from Monday to Friday, less any day on which it " +
	"never runs, and on a Saturday or Sunday if it mostly does. A weekly or monthly one misses a date only where " +
	"a step is half as long again as usual, so a run that a holiday has moved is not missed. " +
	"Without a rhythm nothing is."

// Holidays are dates on which no daily run is due.
type Holidays map[sdk.Date]bool

const (
	stepsAround  = 20
	daysPerMonth = 365.25 / 12
	day          = 24 * time.Hour
)

// calendar is the dates of a pipeline's finished runs.
type calendar struct {
	dates    []time.Time
	holidays Holidays
}

func newCalendar(dates []sdk.Date, holidays Holidays) calendar {
	return calendar{dates: lists.Map(dates, timeOf), holidays: holidays}
}

func timeOf(date sdk.Date) time.Time {
	midnight, _ := date.Time() // a ledger holds only valid dates
	return midnight
}

func daysBetween(from, to time.Time) float64 { return float64(to.Unix()-from.Unix()) / day.Seconds() }

// rhythm is how often a pipeline runs. At most one field is set.
type rhythm struct {
	weekdays      [7]bool
	weeks, months int
}

func (r rhythm) isDaily() bool { return r.weekdays != [7]bool{} }

// days is the length of a step of weeks or months.
func (r rhythm) days() float64 { return 7*float64(r.weeks) + daysPerMonth*float64(r.months) }

func (r rhythm) String() string {
	switch {
	case r.isDaily():
		return "daily"
	case r.weeks == 1:
		return "weekly"
	case r.weeks > 1:
		return fmt.Sprintf("every %d weeks", r.weeks)
	case r.months == 1:
		return "monthly"
	case r.months > 1:
		return fmt.Sprintf("every %d months", r.months)
	}
	return ""
}

// around returns the rhythm of the step that ends at date k. It is local, since a pipeline may change its own.
func (c calendar) around(k int) rhythm {
	const dates = stepsAround + 2 // with the step itself, which decides between the two sides of a change

	from := max(0, min(k-dates/2, len(c.dates)-dates))
	return rhythmOf(c.dates[from:min(from+dates, len(c.dates))])
}

func (c calendar) latest() rhythm { return c.around(len(c.dates)) }

func rhythmOf(dates []time.Time) rhythm {
	const longWeekend, shortestMonth = 4, 25 // days

	var steps []float64
	for k := 1; k < len(dates); k++ {
		steps = append(steps, daysBetween(dates[k-1], dates[k]))
	}
	if len(steps) == 0 {
		return rhythm{}
	}
	slices.Sort(steps)

	// The lower median, since a missing date only ever makes a step longer.
	usual := steps[(len(steps)-1)/2]
	if usual <= longWeekend {
		return rhythm{weekdays: weekdaysOf(dates)}
	}

	found := rhythm{weeks: int(math.Round(usual / 7))}
	if usual >= shortestMonth {
		found = rhythm{months: int(math.Round(usual / daysPerMonth))}
	}

	var onBeat int
	for _, step := range steps {
		if math.Abs(step-found.days()) <= min(longWeekend+1, found.days()/5) {
			onBeat++
		}
	}
	if 2*onBeat < len(steps) {
		return rhythm{}
	}
	return found
}

func weekdaysOf(dates []time.Time) (isDue [7]bool) {
	const enoughToTell = 12 // fewer dates may lack a weekday by chance

	var seen [7]int
	for _, date := range dates {
		seen[date.Weekday()]++
	}
	most := slices.Max(seen[:])

	for weekday := time.Sunday; weekday <= time.Saturday; weekday++ {
		if weekday == time.Saturday || weekday == time.Sunday {
			isDue[weekday] = 2*seen[weekday] >= most && seen[weekday] > 0
		} else {
			isDue[weekday] = seen[weekday] > 0 || len(dates) < enoughToTell
		}
	}
	return isDue
}

// missing returns the dates that [MissingRule] describes.
func (c calendar) missing() []sdk.Date {
	// So long a pause is a mistyped year or a pipeline that was retired, and would bury the rest.
	const longestPause = 3660

	var found []sdk.Date
	for k := 1; k < len(c.dates); k++ {
		step := daysBetween(c.dates[k-1], c.dates[k])
		if step > 1 && step <= longestPause {
			found = append(found, c.due(c.around(k), c.dates[k-1], c.dates[k])...)
		}
	}
	return found
}

func (c calendar) overdue(today sdk.Date) int {
	if len(c.dates) == 0 {
		return 0
	}
	return len(c.due(c.latest(), c.dates[len(c.dates)-1], timeOf(today).Add(-day)))
}

// due lists the dates of a rhythm that lie between two others.
func (c calendar) due(r rhythm, after, before time.Time) []sdk.Date {
	var dates []sdk.Date
	if r.isDaily() {
		for date := after.Add(day); date.Before(before); date = date.Add(day) {
			if r.weekdays[date.Weekday()] && !c.holidays[sdk.DateOf(date)] {
				dates = append(dates, sdk.DateOf(date))
			}
		}
		return dates
	}
	if r.days() == 0 {
		return nil
	}

	beats := int(math.Round(daysBetween(after, before) / r.days()))
	for beat := 1; beat < beats; beat++ {
		date := after.AddDate(0, 0, 7*r.weeks*beat)
		if r.months > 0 {
			date = monthsAfter(after, r.months*beat)
		}
		dates = append(dates, sdk.DateOf(date))
	}
	return dates
}

// monthsAfter keeps the day of the month, and takes one in a month's last four for its end.
func monthsAfter(date time.Time, months int) time.Time {
	end := time.Date(date.Year(), date.Month()+time.Month(months)+1, 0, 0, 0, 0, 0, time.UTC)
	isMonthEnd := date.AddDate(0, 0, 4).Month() != date.Month()
	if isMonthEnd {
		return end
	}
	return end.AddDate(0, 0, date.Day()-end.Day())
}
