package inspect

import (
	"cmp"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

// MarketValue is what a player holds, with each instrument's rows netted first. Without
// a book there are no exchange rates, so a player has one for each currency.
type MarketValue struct {
	Player   string  `json:"player"`
	Currency string  `json:"currency,omitempty"`
	Long     float64 `json:"long"`
	Short    float64 `json:"short"` // not positive
	Net      float64 `json:"net"`
	// Unvalued is the instruments that the sums leave out, because the positions alone give them no value.
	Unvalued []string `json:"unvalued,omitempty"`
}

// holding is what one player has of one instrument, in one currency.
type holding struct {
	player, currency, instrument string

	// Options that share an instrument's name are netted only with their like.
	kind   sdk.HoldingType
	strike float64
	expiry sdk.Date
}

// tally adds up values in the order in which their holdings appear.
type tally struct {
	order    []holding
	values   map[holding]float64
	unvalued map[holding]bool
}

func newTally() *tally {
	return &tally{values: map[holding]float64{}, unvalued: map[holding]bool{}}
}

func (t *tally) add(h holding, value float64, known bool) {
	if _, seen := t.values[h]; !seen {
		t.order = append(t.order, h)
	}
	t.values[h] += value
	t.unvalued[h] = t.unvalued[h] || !known
}

func (t *tally) byPlayer() []MarketValue {
	sums := []MarketValue{}
	places := map[holding]int{}

	for _, h := range t.order {
		key := holding{player: h.player, currency: h.currency}
		if _, seen := places[key]; !seen {
			places[key] = len(sums)
			sums = append(sums, MarketValue{Player: h.player, Currency: h.currency})
		}

		sum := &sums[places[key]]
		switch value := t.values[h]; {
		case t.unvalued[h]:
			sum.Unvalued = append(sum.Unvalued, h.instrument)
		case value < 0:
			sum.Short += value
		default:
			sum.Long += value
		}
		sum.Net = sum.Long + sum.Short
	}
	return sums
}

func valuesOfBook(b *sdk.Book) []MarketValue {
	t := newTally()
	if b.Kind == sdk.AmountsBook {
		return t.byPlayer() // the amounts behind a level's players are no positions
	}

	for _, h := range b.Holdings {
		t.add(holding{h.Player, b.Currency, h.Instrument, h.Type, h.Strike, h.Expiry}, h.Value, true)
	}
	return t.byPlayer()
}

// valuesOfPositions values the rows that count on a date by what they say themselves.
func valuesOfPositions(tables []*book.Table, asOf sdk.Date) []MarketValue {
	t := newTally()
	for _, table := range tables {
		snapshot := snapshotOf(table, asOf)
		for p := range table.AllPositions() {
			if p.Date == snapshot {
				value, unit, known := valueOf(p, table.AmountCurrency)
				t.add(holdingOf(p, unit), value, known)
			}
		}
	}
	return t.byPlayer()
}

func holdingOf(p sdk.Position, unit string) holding {
	h := holding{player: p.Player, currency: currency.Main(unit), instrument: p.Instrument}
	if p.Strike != nil {
		h.kind = p.Type
		h.strike = *p.Strike
		h.expiry = p.Expiry
	}
	return h
}

// snapshotOf returns the date of the positions that count: the last on or before asOf, or of all.
func snapshotOf(table *book.Table, asOf sdk.Date) (latest sdk.Date) {
	consider := func(date sdk.Date) {
		if asOf == "" || date <= asOf {
			latest = max(latest, date)
		}
	}
	for p := range table.AllPositions() {
		consider(p.Date)
	}
	for _, flaw := range table.Flaws {
		consider(flaw.Date)
	}
	return latest
}

// valueOf returns a row's market value, and its currency if that is stated.
func valueOf(p sdk.Position, amountCurrency string) (value float64, unit string, known bool) {
	price := cmp.Or(p.Price, p.ReportedPrice)
	size, sizeIsKnown := contractSize(p)

	switch {
	case p.Amount != nil:
		return *p.Amount, amountCurrency, true
	case p.Quantity != nil && price != nil && sizeIsKnown:
		return *p.Quantity * size * *price * currency.Size(p.Currency), p.Currency, true
	case p.ReportedValue != nil:
		return *p.ReportedValue, cmp.Or(amountCurrency, p.Currency), true
	case p.Quantity != nil && p.Type == sdk.Cash:
		unit = book.CashCurrency(&p)
		return *p.Quantity * currency.Size(unit), unit, true
	case p.Quantity != nil && *p.Quantity == 0:
		return 0, p.Currency, true
	case p.Quantity == nil && cmp.Or(p.Sensitivity, p.Curvature) != nil:
		return 0, amountCurrency, true // it has risk, and no stated value
	}
	return 0, p.Currency, false
}

// contractSize is not known for a derivative without a multiplier, or for a bond, whose price may be a percentage.
func contractSize(p sdk.Position) (size float64, known bool) {
	if p.Multiplier != nil {
		return *p.Multiplier, true
	}
	return 1, p.Type != sdk.Future && p.Type != sdk.Call && p.Type != sdk.Put && p.Type != sdk.Bond
}
