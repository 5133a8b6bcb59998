package book

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/chosen"
)

// edgeSlack is how many days an end of a measure's period may lie beyond daily scenarios: a weekend and some holidays.
// max_age does not widen it: that is raised to accept old data, which says nothing of a stressed period.
const edgeSlack = 7

// checkOwnScenarios refuses a measure whose own window or period the book's scenarios do not cover.
func (d *Data) checkOwnScenarios(a *Assembly) error {
	for _, measure := range d.pipeline.Measures {
		if measure.Scenarios.IsAll() {
			continue
		}

		if measure.Scenarios.IsPeriod() {
			if err := a.checkPeriod(measure); err != nil {
				return err
			}
		}
		if _, err := chosen.Book(measure.Scenarios, a.Book); err != nil {
			return measure.ErrorAt([]string{"scenarios"}, "%s: %v", measure, err)
		}
	}
	return nil
}

func (a *Assembly) checkPeriod(measure *config.Step) error {
	at := []string{"scenarios"}
	if a.Period == nil {
		return measure.ErrorAt(at, "%s: from and to need dated scenarios, and these have no dates; use window", measure)
	}

	choice := measure.Scenarios
	uncovered := func(found string) error {
		return measure.ErrorAt(at, "%s: the pipeline's scenarios do not cover its period %s: they run from %s to %s, "+
			"and %s. Widen the pipeline's scenarios, add history, or choose another period",
			measure, describePeriod(choice), a.Period.First, a.Period.Last, found)
	}

	rows, err := chosen.Rows(choice, a.Book)
	if err != nil {
		return uncovered("none is in it")
	}

	dates := a.Book.Labels
	firstRow, lastRow := rows[0], rows[len(rows)-1]
	first, last := dayOf(sdk.Date(dates[firstRow])), dayOf(sdk.Date(dates[lastRow]))
	from, to := dayOr(choice.From, first), dayOr(choice.To, last)

	isAtStart := firstRow == 0
	isAtEnd := lastRow == len(dates)-1
	if !isWithinStep(dates, int(first-from), isAtStart) || !isWithinStep(dates, int(to-last), isAtEnd) {
		return uncovered(fmt.Sprintf("those in it only from %s to %s", first.date(), last.date()))
	}

	// One missing weekday is a holiday more often than not.
	startsLate := isAtStart && weekdaysFrom(from, first) > 1
	endsEarly := isAtEnd && weekdaysFrom(last+1, to+1) > 1
	if (startsLate || endsEarly) && usualStep(dates) == 1 {
		a.warnOfPeriod(measure, "cover only %s to %s", first.date(), last.date())
	}

	inside := dates[firstRow : lastRow+1]
	if ends := holeEnds(inside); len(ends) > 0 {
		holes := lists.Map(ends, func(at int) string { return inside[at-1] + " and " + inside[at] })
		a.warnOfPeriod(measure, "leave out the days between %s", phrase.List(holes, namedCases))
	}
	return nil
}

func (a *Assembly) warnOfPeriod(measure *config.Step, format string, args ...any) {
	warning := sdk.Warnf("short-period", "the scenarios %s of the period %s",
		fmt.Sprintf(format, args...), describePeriod(measure.Scenarios))
	warning.Step = measure.ID
	a.Warnings = append(a.Warnings, warning)
}

// isWithinStep reports whether scenarios of these dates could leave so many days of a period without one.
func isWithinStep(dates []string, days int, isAtEdge bool) bool {
	if isAtEdge {
		return days <= edgeSlack || days <= usualStep(dates)
	}
	return days <= longestClosure || days <= 2*usualStep(dates)
}

// usualStep returns the median of the days between sorted dates, or 1 if there is only one date.
func usualStep(dates []string) int {
	var steps []int
	for s := 1; s < len(dates); s++ {
		if dates[s] != dates[s-1] {
			steps = append(steps, int(dayOf(sdk.Date(dates[s]))-dayOf(sdk.Date(dates[s-1]))))
		}
	}
	if len(steps) == 0 {
		return 1
	}

	slices.Sort(steps)
	return steps[len(steps)/2]
}

// weekdaysFrom counts those from first up to, but without, end.
func weekdaysFrom(first, end day) int {
	count := 0
	for on := first; on < end; on++ {
		if !on.isWeekend() {
			count++
		}
	}
	return count
}

func describePeriod(choice sdk.ScenarioChoice) string {
	switch {
	case choice.To == "":
		return fmt.Sprintf("from %s", choice.From)
	case choice.From == "":
		return fmt.Sprintf("up to %s", choice.To)
	}
	return fmt.Sprintf("from %s to %s", choice.From, choice.To)
}

// hasOwnWindow reports whether some measure sees only the last of so many scenarios.
func (d *Data) hasOwnWindow(count int) bool {
	return slices.ContainsFunc(d.pipeline.Measures, func(measure *config.Step) bool {
		return measure.Scenarios.Window > 0 && measure.Scenarios.Window < count
	})
}

// goesByOrder reports whether another order of the scenarios would give other figures.
func (d *Data) goesByOrder() bool {
	rules := d.rules
	return rules.Window > 0 || rules.Horizon > 1 || rules.Decay != nil || rules.VolatilityDecay != nil ||
		d.hasOwnWindow(math.MaxInt)
}
