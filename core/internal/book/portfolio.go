package book

import (
	"cmp"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/suggest"
)

// portfolio is the positions that count on one date, with the series that they need.
type portfolio struct {
	positions []position
	assets    []*asset
	currency  string
	newest    sdk.Date // of the dated positions
}

type position struct {
	sdk.Position
	table *Table
	asset *asset
}

// asset is a held instrument.
type asset struct {
	*series
	currency string // as quoted
	rate     rate   // without a series where none is needed
	returns  []float64
}

// positionsOn returns each table's rows of its latest date on or before asOf; no date means the latest of all.
func (d *Data) positionsOn(asOf sdk.Date) (rows []position, newest sdk.Date, err error) {
	for _, t := range d.ofKind(sdk.PositionsTable) {
		latest, earliest := sdk.Date(""), t.Positions[0].Date
		for _, p := range t.Positions {
			if earliest = min(earliest, p.Date); asOf == "" || p.Date <= asOf {
				latest = max(latest, p.Date)
			}
		}
		if latest == "" && earliest != "" {
			return nil, "", sdk.BadInput("%s has no positions on or before the as-of date %s; its first are of %s", t.Origin, asOf, earliest)
		}
		for _, p := range t.Positions {
			if p.Date == latest {
				rows = append(rows, position{Position: p, table: t})
			}
		}
		newest = max(newest, latest)
	}
	return rows, newest, nil
}

func (d *Data) portfolioOn(asOf sdk.Date) (*portfolio, error) {
	rows, newest, err := d.positionsOn(asOf)
	if err != nil {
		return nil, err
	}
	p, assets := &portfolio{positions: rows, newest: newest}, map[*series]*asset{}
	for i, row := range rows {
		s, err := d.find(row.Instrument)
		if err != nil {
			return nil, err
		}
		if s == nil {
			return nil, sdk.BadInput("%s: no source has prices or returns for %q; %s", row.table.line(row.Line), row.Instrument, suggest.Hint(row.Instrument, d.instruments))
		}
		if assets[s] == nil {
			assets[s] = &asset{series: s, currency: s.currency}
			p.assets = append(p.assets, assets[s])
		}
		held := assets[s]
		// Without a word from the price source, GBP on one row and GBp on another leaves the prices' unit open.
		unitOpen := s.currency == "" && row.Price == nil && unitSize(held.currency) != unitSize(row.Currency)
		if held.currency != "" && row.Currency != "" && (mainUnit(held.currency) != mainUnit(row.Currency) || unitOpen) {
			return nil, sdk.BadInput("%s: %s is in %s here, but in %s elsewhere; the column currency is that of the instrument's prices",
				row.table.line(row.Line), s.name, row.Currency, held.currency)
		}
		held.currency, rows[i].asset = cmp.Or(held.currency, row.Currency), held
	}
	return p, d.settleCurrencies(p)
}

// needed lists the assets' series and the exchange rates, each once.
func (p *portfolio) needed() []*series {
	var all []*series
	for _, a := range p.assets {
		all = append(all, a.series)
	}
	for _, a := range p.assets {
		if a.rate.series != nil && !slices.Contains(all, a.rate.series) {
			all = append(all, a.rate.series)
		}
	}
	return all
}

// groups returns the group that the positions give each player.
func (p *portfolio) groups() (map[string]string, error) {
	groups := map[string]string{}
	for _, row := range p.positions {
		if known := groups[row.Player]; known != "" && row.Group != "" && known != row.Group {
			return nil, sdk.BadInput("%s: %q is in the group %q here and in %q earlier; a player belongs to one group", row.table.line(row.Line), row.Player, row.Group, known)
		}
		groups[row.Player] = cmp.Or(groups[row.Player], row.Group)
	}
	return groups, nil
}
