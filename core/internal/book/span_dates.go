package book

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// HoldingsVary reports whether positions or their terms are dated.
func (d *Data) HoldingsVary() bool {
	return slices.ContainsFunc(d.ofKind(sdk.PositionsTable, sdk.InstrumentsTable), func(t *Table) bool {
		return t.snapshots().dates[0] != "" || len(t.listingDates()) > 1
	})
}

// HasCalendar reports whether any prices, returns, profits or losses have dates.
func (d *Data) HasCalendar() bool {
	return slices.ContainsFunc(d.tables, func(t *Table) bool { return len(t.Dates) > 0 })
}

// Dates lists the dates of the span on which there is data for something held or, without a
// calendar, a snapshot. It returns false if the data has no dates at all.
func (d *Data) Dates(span Span) ([]sdk.Date, bool) {
	var all []sdk.Date
	switch {
	case !d.HasCalendar():
		for _, t := range d.ofKind(sdk.PositionsTable, sdk.OptionsTable, sdk.AmountsTable) {
			all = append(all, t.snapshots().dates...)
		}
	case len(d.histories()) > 0:
		all = d.tradingDays(span)
	default:
		for _, t := range d.tables {
			all = append(all, t.Dates...)
			for _, flaw := range t.Flaws {
				if flaw.Warning == "" {
					all = append(all, flaw.Date)
				}
			}
		}
	}

	slices.Sort(all)
	all = slices.DeleteFunc(slices.Compact(all), func(date sdk.Date) bool { return date == "" })
	dated := d.HasCalendar() || len(all) > 0
	return slices.DeleteFunc(all, func(date sdk.Date) bool { return date < span.From || date > span.To }), dated
}

// tradingDays returns the days of the span with a value, or a flaw, of something that is held on that day.
func (d *Data) tradingDays(span Span) []sdk.Date {
	found := map[day]bool{}
	changes := d.changes(span)

	for k, change := range changes {
		from, until := dayOr(change, -lastDay), dayOr(span.To, lastDay)
		if k+1 < len(changes) {
			until = dayOf(changes[k+1]) - 1
		}

		moving := d.movingOn(change)
		for _, s := range moving {
			for at := countUntil(s.days, from-1); at < countUntil(s.days, until); at++ {
				if !math.IsNaN(s.values[at]) {
					found[s.days[at]] = true
				}
			}
		}

		for _, t := range d.histories() {
			for _, flaw := range t.flawsOf(moving, "") {
				if on := dayOr(flaw.Date, -lastDay); flaw.Warning == "" && on >= from && on <= until {
					found[on] = true
				}
			}
		}
	}

	var dates []sdk.Date
	for on := range found {
		dates = append(dates, on.date())
	}
	return dates
}

// movingOn returns the histories of what is held on a date. Where nothing priced is held it
// returns all: such a date must be run, to give its zero or its error.
func (d *Data) movingOn(asOf sdk.Date) []*series {
	var moving []*series
	seen := map[*series]bool{nil: true}
	for row := range d.heldOn(asOf) {
		if s := d.seriesOf(row); !seen[s] {
			seen[s] = true
			moving = append(moving, s)
		}
		if proxy, _ := d.find(row.Proxy); proxy != nil && proxy.days != nil && row.kind != cash {
			moving = append(moving, proxy.before(d.seriesOf(row)))
		}
	}
	if len(moving) > 0 {
		return moving
	}

	for _, name := range d.instruments {
		if s, _ := d.find(name); s != nil {
			moving = append(moving, s)
		}
	}
	return moving
}
