package book

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

// Span is the as-of dates for which data is loaded. Empty ends mean the last usable date.
type Span struct{ From, To sdk.Date }

// changes returns the dates of the span from which other positions count. Where the data is
// yet to decide the as-of date, those of any recent date may.
func (d *Data) changes(span Span) []sdk.Date {
	if d.Carry != nil {
		return []sdk.Date{d.positionsDate(span.To)}
	}

	found := map[sdk.Date]bool{span.From: true}
	for _, t := range d.ofKind(sdk.PositionsTable) {
		dates := t.snapshots().dates
		if dates[0] == "" {
			continue
		}

		// Prices may end a few days before the newest positions do.
		recent := min(dayOf(Today()), dayOf(dates[len(dates)-1])) - day(min(d.maxAge(), math.MaxInt32/2))
		for k, date := range dates {
			inSpan := date > span.From && date <= span.To
			countsRecently := span.To == "" && (k == len(dates)-1 || dayOf(date) >= recent)
			if inSpan || countsRecently {
				found[date] = true
			}
		}
	}

	// Other terms may name other series.
	for _, t := range d.ofKind(sdk.InstrumentsTable) {
		for _, date := range t.listingDates() {
			if date > span.From && date <= span.To {
				found[date] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// heldOn yields the positions of a date that may need data. What is wrong with them is said when it is assembled.
func (d *Data) heldOn(asOf sdk.Date) iter.Seq[*position] {
	var snapshots []snapshot
	for _, t := range d.ofKind(sdk.PositionsTable) {
		if s, found := t.snapshotOn(asOf); found {
			snapshots = append(snapshots, s)
		}
	}

	rows := d.classify(snapshots, asOf)
	return func(yield func(*position) bool) {
		for row := range rows.all() {
			needsNothing := row.closed || row.kind == derivative || row.Instrument == ""
			if !needsNothing && !yield(row) {
				return
			}
		}
	}
}

// held yields the positions that may need data on some date of the span.
func (d *Data) held(span Span) iter.Seq[*position] {
	return func(yield func(*position) bool) {
		for _, date := range d.changes(span) {
			for row := range d.heldOn(date) {
				if !yield(row) {
					return
				}
			}
		}
	}
}

// need is a series that a row depends on.
type need struct {
	name     string
	optional bool // it may be cash, has a proxy, or is one
	isYield  bool
}

// needs lists what a row moves with: its own or its underlying's series, a volatility index, and their proxies.
func (d *Data) needs(row *position) []need {
	switch {
	case row.isSurelyCash():
		return nil
	case row.kind == cash:
		return []need{{name: row.Instrument, optional: true}}
	}

	var all []need
	follow := func(name, proxy string, isYield bool) {
		optional := false
		for name != "" && !slices.ContainsFunc(all, func(n need) bool { return n.name == name }) {
			proxy = cmp.Or(proxy, row.catalogue.termsOf(name).Proxy)
			optional = optional || proxy != ""
			all = append(all, need{name: name, optional: optional, isYield: isYield})
			name, proxy = proxy, ""
		}
	}

	follow(d.seriesName(row), row.Proxy, row.kind == bond && row.Underlying != "")
	if row.kind.isOption() {
		follow(row.VolatilityIndex, "", false)
	}
	return all
}

// unmet yields the needs of the span that no table meets.
func (d *Data) unmet(span Span) iter.Seq[need] {
	return func(yield func(need) bool) {
		for row := range d.held(span) {
			for _, n := range d.needs(row) {
				if !d.isPriced(n.name) && !yield(n) {
					return
				}
			}
		}
	}
}

// Unpriced lists the series that the span needs and no table has, for a service that yields
// this kind of table. Only one of levels is asked for the yields of bonds.
func (d *Data) Unpriced(span Span, kind sdk.TableKind) []string {
	names := roster{}
	for n := range d.unmet(span) {
		if !n.isYield || kind == sdk.LevelsTable {
			names.index(n.name)
		}
	}
	return names.names
}

// MayBeCash lists those of the unpriced series that the book may do without: cash, proxies and what has one.
func (d *Data) MayBeCash(span Span) []string {
	names := roster{}
	required := map[string]bool{}
	for n := range d.unmet(span) {
		if n.optional && !n.isYield {
			names.index(n.name)
		} else {
			required[n.name] = true
		}
	}
	return slices.DeleteFunc(names.names, func(name string) bool { return required[name] })
}

// MissingRates lists the exchange rates, such as USDEUR, that the span needs and no table has.
func (d *Data) MissingRates(span Span) []string {
	reporting := currency.Main(d.rules.Currency)
	if reporting == "" {
		return nil
	}

	pairs := roster{}
	for row := range d.held(span) {
		name := d.seriesName(row)
		s, _ := d.find(name)
		if s == nil && row.kind != cash && row.Proxy == "" {
			continue
		}
		held := assetOf(row, cmp.Or(s, &series{name: name}))
		if !held.isForeign(reporting) {
			continue
		}

		if found, err := d.directRate(held, reporting); found.series == nil && err == nil {
			pairs.index(currency.Main(held.unit()) + reporting)
		}
	}
	return pairs.names
}

// UnderivedRates lists the missing rates that no third currency gives either.
func (d *Data) UnderivedRates(span Span) []string {
	reporting := currency.Main(d.rules.Currency)
	return slices.DeleteFunc(d.MissingRates(span), func(name string) bool {
		found, err := d.crossRate(strings.TrimSuffix(name, reporting), reporting)
		return found.series != nil || err != nil
	})
}

// MissingLegs lists the rates against the dollar from which the underived ones would follow.
func (d *Data) MissingLegs(span Span) []string {
	const dollar = "USD"

	reporting := currency.Main(d.rules.Currency)
	legs := roster{}
	for _, name := range d.UnderivedRates(span) {
		foreign := strings.TrimSuffix(name, reporting)
		if foreign == dollar || reporting == dollar {
			continue
		}

		for _, leg := range []pair{{foreign, dollar}, {dollar, reporting}} {
			if found, err := d.findRate(leg.base, leg.quote); found.series == nil && err == nil {
				legs.index(leg.base + leg.quote)
			}
		}
	}
	return legs.names
}

// seriesOf returns the dated history that a row moves with, or nil.
func (d *Data) seriesOf(row *position) *series {
	if row.kind == cash {
		return nil
	}
	s, _ := d.find(d.seriesName(row))
	if s == nil || s.days == nil {
		return nil
	}
	return s
}

// HistoryStart returns a date early enough for the span's scenarios, or none if all history is wanted.
func (d *Data) HistoryStart(span Span) sdk.Date {
	// Weekends, the holidays of several exchanges, and a margin for a long closure.
	const daysPerObservation, margin = 1.65, 21

	if d.rules.Window == 0 && d.rules.From == "" {
		return ""
	}

	end := dayOf(cmp.Or(span.From, Today()))
	oldestQuantity := lastDay
	for row := range d.held(span) {
		if row.Quantity != nil {
			oldestQuantity = min(oldestQuantity, dayOr(row.Date, lastDay))
		}
		if s := d.seriesOf(row); s != nil && span.From == "" {
			if last := s.latest(s.values, lastDay); last >= 0 {
				end = min(end, s.days[last])
			}
		}
	}

	observations := float64(d.rules.Window + d.horizon())
	start := float64(min(end, dayOr(d.rules.From, end))) - math.Ceil(observations*daysPerObservation)

	// A dated quantity needs every split since its date.
	start = min(start, float64(oldestQuantity)) - margin
	if start <= 0 {
		return ""
	}
	return day(start).date()
}
