package book

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Span is the as-of dates for which data is loaded. Empty ends mean the last usable date.
type Span struct{ From, To sdk.Date }

// held returns the positions that count on some date of the span. Where the data is yet to
// decide the as-of date, positions of any date may.
func (d *Data) held(span Span) []position {
	rows, _, _ := d.positionsOn(span.From) // a date without positions fails when it is assembled
	for _, t := range d.ofKind(sdk.PositionsTable) {
		latest, recent := sdk.Date(""), dayOf(cmp.Or(span.To, Today()))
		for _, p := range t.Positions {
			latest = max(latest, p.Date)
		}
		for _, p := range t.Positions {
			inSpan := span.To != "" && p.Date > span.From && p.Date <= span.To
			// Prices may end a few days before the newest positions do.
			if inSpan || span.To == "" && p.Date != "" && int(min(recent, dayOf(latest))-dayOf(p.Date)) <= d.maxAge() || len(rows) == 0 && p.Date == "" {
				rows = append(rows, position{Position: p, table: t})
			}
		}
	}
	return rows
}

// Unpriced lists the instruments held in the span that no table has.
func (d *Data) Unpriced(span Span) []string {
	names := roster{}
	for _, row := range d.held(span) {
		if s, err := d.find(row.Instrument); s == nil && err == nil {
			names.index(row.Instrument)
		}
	}
	return names.names
}

// MissingRates lists the exchange rates, such as USDEUR, that the span needs and no table has.
func (d *Data) MissingRates(span Span) []string {
	pairs, reporting := roster{}, mainUnit(d.rules.Currency)
	for _, row := range d.held(span) {
		s, _ := d.find(row.Instrument)
		if s == nil || reporting == "" {
			continue
		}
		if foreign := mainUnit(cmp.Or(s.currency, row.Currency)); foreign != "" && foreign != reporting {
			if found, err := d.findRate(foreign, reporting); found.series == nil && err == nil {
				pairs.index(foreign + reporting)
			}
		}
	}
	return pairs.names
}

// HistoryStart returns a date early enough for the span's scenarios, or none if all history is wanted.
func (d *Data) HistoryStart(span Span) sdk.Date {
	if d.rules.Window == 0 && d.rules.From == "" {
		return ""
	}
	end := dayOf(cmp.Or(span.From, Today()))
	if span.From == "" {
		for _, row := range d.held(span) {
			if s, _ := d.find(row.Instrument); s != nil && s.days != nil {
				end = min(end, s.days[len(s.days)-1])
			}
		}
	}
	// Weekends, the holidays of several exchanges, and a margin for a long closure.
	const daysPerObservation, margin = 1.65, 21
	observations := float64(d.rules.Window + cmp.Or(d.rules.Horizon, 1))
	start := float64(min(end, dayOr(d.rules.From, end))) - math.Ceil(observations*daysPerObservation) - margin
	if start <= 0 {
		return ""
	}
	return day(start).date()
}

// HoldingsVary reports whether positions are dated.
func (d *Data) HoldingsVary() bool {
	return slices.ContainsFunc(d.ofKind(sdk.PositionsTable), func(t *Table) bool { return t.Positions[0].Date != "" })
}

// Dates lists the dates of the span on which there is data for something held. It
// returns false if the data has no dates at all.
func (d *Data) Dates(span Span) ([]sdk.Date, bool) {
	found, dated := map[sdk.Date]bool{}, false
	note := func(date sdk.Date) {
		if dated = dated || date != ""; date >= span.From && date <= span.To {
			found[date] = true
		}
	}
	for _, t := range d.ofKind(sdk.PnLTable, sdk.LossesTable) {
		for _, date := range t.Dates {
			note(date)
		}
	}
	instruments := roster{}
	for _, row := range d.held(span) {
		instruments.index(row.Instrument)
	}
	priced := slices.DeleteFunc(instruments.names, func(name string) bool { s, _ := d.find(name); return s == nil })
	if len(priced) == 0 {
		priced = d.instruments
	}
	for _, name := range priced {
		s, _ := d.find(name)
		for at := 0; s != nil && at < len(s.days); at++ {
			if !math.IsNaN(s.values[at]) {
				note(s.days[at].date())
			}
		}
	}
	if !dated {
		for _, t := range d.tables {
			for _, p := range t.Positions {
				note(p.Date)
			}
		}
	}
	return slices.Sorted(maps.Keys(found)), dated
}
