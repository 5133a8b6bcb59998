package book

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// day is a date as days since 1970, which is quicker to align than text.
type day int32

const lastDay day = math.MaxInt32

// dayOf converts a date that has been checked.
func dayOf(date sdk.Date) day {
	t, _ := date.Time()
	return day(t.Unix() / 86400)
}

func (d day) date() sdk.Date { return sdk.DateOf(time.Unix(int64(d)*86400, 0).UTC()) }

// dayOr is dayOf with a stand-in for no date.
func dayOr(date sdk.Date, otherwise day) day {
	if date == "" {
		return otherwise
	}
	return dayOf(date)
}

// countUntil returns how many of the sorted days are on or before last.
func countUntil(days []day, last day) int {
	return sort.Search(len(days), func(i int) bool { return days[i] > last })
}

// ShortHistoryError reports fewer scenarios than the pipeline asks for.
type ShortHistoryError struct{ error }

func (e ShortHistoryError) Unwrap() error { return e.error }

// choose returns the range of the available scenarios that the rules select. days is
// their dates up to the as-of date, or nil if they have none.
func (d *Data) choose(a *Assembly, available int, days []day) (first, end int, err error) {
	rules, until := d.rules, ""
	if days != nil {
		until = fmt.Sprintf(" on or before %s", a.AsOf)
	}
	switch {
	case rules.From+rules.To != "" && days == nil:
		return 0, 0, d.pipeline.ErrorAt([]string{"scenarios"}, "from and to need dated scenarios, and these have no dates; use window")
	case rules.Window > available:
		return 0, 0, ShortHistoryError{d.pipeline.ErrorAt([]string{"scenarios", "window"},
			"the window is %d scenarios, but the data has only %d%s; shorten it or add history", rules.Window, available, until)}
	case available == 0:
		return 0, 0, ShortHistoryError{d.pipeline.ErrorAt([]string{"sources"}, "the data has no scenario%s; a return needs %d dates on which every held instrument has a price",
			until, cmp.Or(rules.Horizon, 1)+1)}
	case rules.Window > 0:
		return available - rules.Window, available, nil
	case days == nil:
		return 0, available, nil
	}
	first, end = countUntil(days, dayOr(rules.From, -lastDay)-1), countUntil(days, dayOr(rules.To, lastDay))
	if first >= end {
		return 0, 0, d.pipeline.ErrorAt([]string{"scenarios"}, "no scenario is dated in the period; the data%s runs from %s to %s", until, days[0].date(), days[available-1].date())
	}
	if rules.From != "" && int(days[0]-dayOf(rules.From)) > d.maxAge() || rules.To != "" && int(dayOf(rules.To)-days[available-1]) > d.maxAge() {
		a.warn("short-period", "the scenarios cover only %s to %s of the period asked for", days[first].date(), days[end-1].date())
	}
	return first, end, nil
}

// weigh sets the book's probabilities, from those given or from the decay. The scenarios run from oldest to newest.
func (d *Data) weigh(book *sdk.Book, given []float64) error {
	if d.rules.Decay != nil && given != nil {
		return d.pipeline.ErrorAt([]string{"scenarios", "decay"}, "the scenarios have probabilities already; remove decay or the probability column")
	}
	weights := slices.Clone(given)
	if d.rules.Decay != nil {
		weights = make([]float64, book.Scenarios())
		for s := range weights {
			weights[s] = math.Pow(*d.rules.Decay, float64(len(weights)-1-s))
		}
	}
	sum := floats.SumCompensated(weights)
	if weights != nil && sum == 0 {
		return d.pipeline.ErrorAt([]string{"scenarios"}, "every scenario chosen has probability 0; widen the window")
	}
	for s := range weights {
		weights[s] /= sum
	}
	book.Probabilities = weights
	return nil
}

func (d *Data) maxAge() int {
	if d.rules.MaxAge == nil {
		return defaultMaxAge
	}
	return *d.rules.MaxAge
}

// checkAge refuses data that ends too long before an as-of date that the user chose.
func (d *Data) checkAge(what string, last, asOf day) error {
	if age := int(asOf - last); age > d.maxAge() {
		return sdk.BadInput("%s ends on %s, %d days before the as-of date %s; update it, or raise scenarios.max_age from %d",
			what, last.date(), age, asOf.date(), d.maxAge())
	}
	return nil
}

func (a *Assembly) warn(code, format string, args ...any) {
	a.Warnings = append(a.Warnings, sdk.Warnf(code, format, args...))
}

func (a *Assembly) labelDays(days []day) {
	a.Period = &sdk.Period{First: days[0].date(), Last: days[len(days)-1].date()}
	a.Book.Labels = make([]string, len(days))
	for s, on := range days {
		a.Book.Labels[s] = string(on.date())
	}
}
