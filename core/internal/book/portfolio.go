package book

import (
	"cmp"
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// portfolio is the positions that count on one date, with the series that they need.
type portfolio struct {
	snapshots []snapshot
	newest    sdk.Date // of the dated snapshots and listings
	positions positionList
	assets    []*asset
	currency  string
	carry     *Carry // nil on the positions' own date

	mayMistakeCash bool // for riskless, since nothing else states the currency

	listings  []*listing // those that are used
	consulted map[*listing]bool

	indices map[string]*series // of volatility, by the name that the rows give
	yields  map[*series]bool   // the series that bonds move with
	sensed  map[*series]bool   // the levels that sensitivities are taken by
	proxies map[string]statement
	empty   map[string]*series // for the instruments that only a proxy gives a history

	needed []*series // the assets' series, the exchange rates and the indices, each once
	moving []*series // the same, with the moves of their proxies
}

// asset is what is held in one series and currency, or cash of one name and currency.
type asset struct {
	name        string
	series      *series // nil for cash
	stated      string  // the currency that the data gives it
	pair        pair    // empty unless it is one
	rate        rate
	hasQuantity bool

	// For its options: the price in the tables of instruments, and the first on a position.
	listedMark, heldMark *mark
}

// unit is the currency, or the fraction of one, in which the asset is quoted.
func (held *asset) unit() string { return cmp.Or(held.pair.quote, held.stated) }

func (held *asset) isForeign(reporting string) bool {
	return reporting != "" && held.unit() != "" && currency.Main(held.unit()) != reporting
}

// assetOf returns what a row holds, as far as that row and the listings tell. The series is nil for cash.
func assetOf(row *position, s *series) *asset {
	switch row.kind {
	case cash:
		return &asset{name: row.Instrument, stated: CashCurrency(&row.Position)}
	case sensitivity:
		return &asset{name: s.name, series: s} // it is in the reporting currency already
	}

	ofSeries := s.currency
	if ofAnotherSeries(row) {
		ofSeries = cmp.Or(ofSeries, row.catalogue.termsOf(s.name).Currency)
	}
	if row.kind == bond {
		return &asset{name: row.Instrument, series: s, stated: cmp.Or(row.Currency, ofSeries)}
	}

	held := &asset{name: s.name, series: s, stated: cmp.Or(ofSeries, row.Currency)}
	if named, ok := pairNamed(s.name); ok {
		held.pair = named
	}
	return held
}

// assetKey tells assets apart.
type assetKey struct {
	series         *series
	name, currency string
	kind           holdingKind
}

// key is the same for the shares, futures and options of one series. Bonds of any currency may share a yield.
func (held *asset) key(kind holdingKind) assetKey {
	k := assetKey{series: held.series, name: held.name}
	if kind == cash || kind == bond || kind == sensitivity {
		k.kind = kind
	}
	if kind == cash {
		k.currency = held.stated
	}
	return k
}

func (d *Data) newPortfolio(asOf sdk.Date) (*portfolio, error) {
	snapshots, newest, err := d.snapshotsOn(sdk.PositionsTable, asOf)
	if err != nil {
		return nil, err
	}

	p := &portfolio{
		snapshots: snapshots, newest: newest, positions: d.classify(snapshots, asOf), carry: d.Carry,
		consulted: map[*listing]bool{}, indices: map[string]*series{}, yields: map[*series]bool{},
		sensed: map[*series]bool{}, proxies: map[string]statement{}, empty: map[string]*series{},
	}
	if err := cmp.Or(d.checkListings(p, asOf), d.gatherProxies(p)); err != nil {
		return nil, err
	}

	assets := map[assetKey]*asset{}
	for row := range p.positions.all() {
		if err := d.place(p, row, assets); err != nil {
			return nil, err
		}
	}

	if err := d.settleCurrencies(p); err != nil {
		return nil, err
	}
	p.listNeeded()
	return p, nil
}

// place checks a row, and makes it one of an asset's.
func (d *Data) place(p *portfolio, row *position, assets map[assetKey]*asset) error {
	if err := d.check(row); err != nil {
		return err
	}
	if row.closed {
		row.rename(d.spelling(row.Instrument))
		return nil
	}
	p.useListing(row.listing)

	s, err := d.historyFor(p, row)
	if err != nil {
		return err
	}

	held := assetOf(row, s)
	k := held.key(row.kind)
	if assets[k] == nil {
		assets[k] = held
		p.assets = append(p.assets, held)
	}
	if err := assets[k].take(row, held.stated); err != nil {
		return err
	}

	if s != nil {
		row.rename(d.spelling(row.Instrument))
	}
	if row.kind.isOption() {
		return d.findOptionsMarket(p, row)
	}
	return nil
}

// historyFor returns the series that a row moves with, if it suits the row's kind. Cash has none.
func (d *Data) historyFor(p *portfolio, row *position) (*series, error) {
	if row.kind == cash {
		return nil, nil //nolint:nilnil // cash has no series
	}

	name := d.seriesName(row)
	s, err := d.find(name)
	if s == nil && err == nil {
		s, err = d.emptySeries(p, name)
	}

	switch {
	case err != nil:
		return nil, err
	case s == nil:
		return nil, cmp.Or(d.unreadable(name), d.noHistory(row, name))
	case row.kind == bond:
		p.yields[s] = true
	case row.kind == sensitivity && s.isLevels:
		p.sensed[s] = true
	}

	if name != row.Instrument {
		if _, err := p.consult(name, currencyTerm); err != nil {
			return nil, err
		}
	}
	return s, row.checkSeries(s)
}

func (d *Data) noHistory(row *position, name string) error {
	hint := suggest.Hint(name, d.instruments)
	switch {
	case row.kind == bond && row.Underlying == "", row.kind.isOption() && row.Underlying == "":
		return sdk.BadInput("%s: %s has no underlying, and no source has a history of its own name; "+
			"name the series behind it in a column underlying", row.place(), name)
	case row.kind == bond:
		return row.refuse("underlying", "no source has levels for %q, the yield behind %s; %s",
			name, row.Instrument, hint)
	case name != row.Instrument:
		return row.refuse("underlying", "no source has prices or returns for %q, the underlying of %s; %s",
			name, row.Instrument, hint)
	case row.Underlying != "" && isDebt(row.Type):
		return sdk.BadInput("%s: the bond %s has no duration, and no source has its own prices; "+
			"give its modified duration, so that it moves with the yield %s", row.place(), name, row.Underlying)
	case row.Underlying != "" || row.Duration != nil || row.Strike != nil:
		return sdk.BadInput("%s: no source has prices or returns for %q; "+
			"if it is a future, a bond, a call or a put, say so in the column type", row.place(), name)
	default:
		return sdk.BadInput("%s: no source has prices or returns for %q; %s", row.place(), name, hint)
	}
}

// checkSeries refuses a level where the row's kind needs a price, and the reverse.
func (row *position) checkSeries(s *series) error {
	switch {
	case row.kind == bond && !s.isLevels:
		return row.refuse("underlying", "%s moves with the yield %s, but %s has that as %s; "+
			"read it with kind: levels", row.Instrument, s.name, s.table.Origin, s.table.Kind)
	case !s.isLevels || row.kind == bond || row.kind == sensitivity:
		return nil
	case row.kind.isOption():
		return row.refuse("underlying", "the underlying of %s must be a price, but %s has %s as a level; "+
			"read it with kind: prices, or give the option's sensitivity", row.Instrument, s.table.Origin, s.name)
	case row.kind == stock:
		return sdk.BadInput("%s: %s is a level in %s, and has no return; hold it with the type future, "+
			"as the underlying of a bond with a duration, or by a sensitivity", row.place(), s.name, s.table.Origin)
	case row.Quantity == nil:
		return sdk.BadInput("%s: %s moves with the level %s, which gives an amount no return; "+
			"give a quantity and a multiplier", row.place(), row.Instrument, s.name)
	default:
		return nil
	}
}

// take makes a row one of the asset's, unless it gives another currency. A pair's name gives its own.
func (held *asset) take(row *position, stated string) error {
	row.asset = held
	if row.kind == sensitivity {
		return nil
	}

	if held.series != nil && held.pair.quote == "" && held.stated != "" && row.Currency != "" {
		// Without a word from the price source, GBP on one row and GBp on another leaves the prices' unit open.
		needsCloses := row.Price == nil || row.kind.isOption() || held.series.isLevels
		unitOpen := held.series.currency == "" && needsCloses && !sameUnit(held.stated, row.Currency)
		if unitOpen || currency.Main(held.stated) != currency.Main(row.Currency) {
			return sdk.BadInput("%s: %s is in %s here, but in %s elsewhere; "+
				"the column currency is that of the instrument's prices",
				row.place(), held.name, row.Currency, held.stated)
		}
	}

	held.stated = cmp.Or(held.stated, stated)
	held.hasQuantity = held.hasQuantity || row.Quantity != nil
	if held.heldMark == nil && row.kind == stock && row.printedPrice() > 0 {
		held.heldMark = &mark{price: row.printedPrice(), unit: row.Currency, date: row.Date, place: row.place()}
	}
	return nil
}

func (p *portfolio) listNeeded() {
	seen := map[*series]bool{nil: true}
	need := func(s *series) {
		if !seen[s] {
			seen[s] = true
			p.needed = append(p.needed, s)
		}
	}

	for _, held := range p.assets {
		need(held.series)
	}
	for _, held := range p.assets {
		need(held.rate.series)
		if held.rate.onward != nil {
			need(held.rate.onward.series)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.indices)) {
		need(p.indices[name])
	}
	p.moving = slices.Clone(p.needed)
}

// groups returns the group that the positions give each player.
func (p *portfolio) groups() (map[string]string, error) {
	groups := map[string]string{}
	if !p.positions.hasGroups {
		return groups, nil
	}

	for row := range p.positions.all() {
		known := groups[row.Player]
		if known != "" && row.Group != "" && known != row.Group {
			return nil, sdk.BadInput("%s: %q is in the group %q here and in %q earlier; a player belongs to one group",
				row.place(), row.Player, row.Group, known)
		}
		groups[row.Player] = cmp.Or(known, row.Group)
	}
	return groups, nil
}
