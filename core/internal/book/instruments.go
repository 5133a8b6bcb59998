package book

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// statement is what one row, of instruments or of positions, says of an instrument.
type statement struct {
	*sdk.Instrument
	table *Table
}

func (s statement) place() string { return s.table.line(s.Line) }

// listing is the rows of the tables of instruments that count for one instrument.
type listing struct {
	rows   []statement
	merged sdk.Position // each term from the first row that has it; the date is that of the price
}

// catalogue is the listings of one date.
type catalogue struct {
	listings  map[string]*listing
	spellings map[string][]string // the names, by their lower-case ones
}

// catalogueOn takes from each table an instrument's rows of its latest date on or before asOf. No date means all.
func (d *Data) catalogueOn(asOf sdk.Date) catalogue {
	c := catalogue{listings: map[string]*listing{}, spellings: map[string][]string{}}
	for _, t := range d.ofKind(sdk.InstrumentsTable) {
		latest := map[string]sdk.Date{}
		for i := range t.Instruments {
			if row := &t.Instruments[i]; asOf == "" || row.Date <= asOf {
				latest[row.Name] = max(latest[row.Name], row.Date)
			}
		}

		for i := range t.Instruments {
			if row := &t.Instruments[i]; row.Name != "" && row.Date == latest[row.Name] {
				c.add(statement{row, t})
			}
		}
	}
	return c
}

func (c catalogue) add(row statement) {
	l := c.listings[row.Name]
	if l == nil {
		l = &listing{}
		c.listings[row.Name] = l
		lower := strings.ToLower(row.Name)
		c.spellings[lower] = append(c.spellings[lower], row.Name)
	}

	if l.merged.Price == nil {
		l.merged.Date = row.Date
	}
	l.rows = append(l.rows, row)
	inherit(&l.merged, &sdk.Position{
		Type: row.Type, Multiplier: row.Multiplier, Currency: row.Currency, Price: row.Price, Terms: row.Terms,
	})
}

// find returns an instrument's listing, or nil. Letter case counts only where it tells two apart.
func (c catalogue) find(name string) *listing {
	if l := c.listings[name]; l != nil || len(c.listings) == 0 {
		return l
	}
	if alike := c.spellings[strings.ToLower(name)]; len(alike) == 1 {
		return c.listings[alike[0]]
	}
	return nil
}

// termsOf returns what is listed of an instrument, which may be nothing.
func (c catalogue) termsOf(name string) sdk.Position {
	if l := c.find(name); l != nil {
		return l.merged
	}
	return sdk.Position{}
}

// inherit fills what a row leaves blank.
func inherit(row, from *sdk.Position) {
	if row.Type == "" || refines(from.Type, row.Type) {
		row.Type = from.Type
	}
	row.Multiplier = cmp.Or(row.Multiplier, from.Multiplier)
	row.Currency = cmp.Or(row.Currency, from.Currency)
	row.Price = cmp.Or(row.Price, from.Price)

	row.Underlying = cmp.Or(row.Underlying, from.Underlying)
	row.Proxy = cmp.Or(row.Proxy, from.Proxy)

	row.Strike = cmp.Or(row.Strike, from.Strike)
	row.Expiry = cmp.Or(row.Expiry, from.Expiry)
	row.Volatility = cmp.Or(row.Volatility, from.Volatility)
	row.Rate = cmp.Or(row.Rate, from.Rate)
	row.DividendYield = cmp.Or(row.DividendYield, from.DividendYield)
	row.VolatilityIndex = cmp.Or(row.VolatilityIndex, from.VolatilityIndex)

	row.Duration = cmp.Or(row.Duration, from.Duration)
	row.Convexity = cmp.Or(row.Convexity, from.Convexity)
	row.Sensitivity = cmp.Or(row.Sensitivity, from.Sensitivity)
	row.Curvature = cmp.Or(row.Curvature, from.Curvature)
	row.Unreadable += from.Unreadable
}

func lowerType(holdingType sdk.HoldingType) sdk.HoldingType {
	return sdk.HoldingType(strings.ToLower(string(holdingType)))
}

// refines reports whether one type says call or put where another says only option.
func refines(exact, vague sdk.HoldingType) bool {
	kind, _ := kindOfType(lowerType(exact))
	return kind.isOption() && isPlainOption(string(lowerType(vague)), "")
}

// consult returns the listing of an instrument that a row depends on, or nil, and counts it as used.
func (p *portfolio) consult(name string, used ...term) (*listing, error) {
	l := p.positions.catalogue.find(name)
	if l == nil {
		return nil, nil //nolint:nilnil // most instruments are not listed
	}

	p.useListing(l)
	for _, t := range used {
		if err := t.check(l.rows); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func (p *portfolio) useListing(l *listing) {
	if l == nil || p.consulted[l] {
		return
	}

	p.consulted[l] = true
	p.listings = append(p.listings, l)
	for _, row := range l.rows {
		p.newest = max(p.newest, row.Date)
	}
}

// flawsOfListings returns the flaws of a table of instruments that concern the portfolio, up to a date.
func (p *portfolio) flawsOfListings(t *Table, asOf sdk.Date) []sdk.Flaw {
	if len(t.Flaws) == 0 {
		return nil
	}

	concerned := map[string]bool{"": true}
	for row := range p.positions.all() {
		for _, name := range []string{row.Instrument, row.Underlying} {
			concerned[strings.ToLower(name)] = concerned[strings.ToLower(name)] || !row.closed
		}
	}
	return slices.DeleteFunc(slices.Clone(t.Flaws), func(flaw sdk.Flaw) bool {
		return asOf != "" && flaw.Date > asOf || !concerned[strings.ToLower(flaw.Column)]
	})
}

// checkListings refuses a table of instruments that is damaged where it counts, or starts after the as-of date.
func (d *Data) checkListings(p *portfolio, asOf sdk.Date) error {
	for _, t := range d.ofKind(sdk.InstrumentsTable) {
		if err := firstError(p.flawsOfListings(t, asOf)); err != nil {
			return err
		}

		if dates := t.listingDates(); asOf != "" && len(dates) > 0 && dates[0] > asOf {
			return sdk.BadInput("%s has no instruments on or before the as-of date %s; its first are of %s",
				t.Origin, asOf, dates[0])
		}
	}
	return nil
}

// listingDates returns the dates of a table of instruments in order, with the empty one if a row has none.
func (t *Table) listingDates() []sdk.Date {
	t.dating.Do(func() {
		dates := map[sdk.Date]bool{}
		for i := range t.Instruments {
			dates[t.Instruments[i].Date] = true
		}
		t.datesOfListed = slices.Sorted(maps.Keys(dates))
	})
	return t.datesOfListed
}

var staleListings = &doubt{"stale-positions", "the price or volatility of %s is more than max_age days old; " +
	"update it, or raise scenarios.max_age"}

func (d *Data) warnOfListings(a *Assembly, p *portfolio) {
	for _, t := range d.ofKind(sdk.InstrumentsTable) {
		a.warnOfFlaws(t, p.flawsOfListings(t, a.AsOf))
	}

	asOf := dayOf(a.AsOf)
	for _, l := range p.listings {
		for _, row := range l.rows {
			if cmp.Or(row.Price, row.Volatility) != nil && int(asOf-dayOr(row.Date, asOf)) > d.maxAge() {
				a.note(staleListings, "%s (%s, of %s)", row.Name, row.place(), row.Date)
			}
		}
	}
}
