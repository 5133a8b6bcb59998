package book

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/limits"
	"github.com/riskpipe/riskpipe/internal/plain"
)

// value fills the book's players, holdings and losses, once the assets have their returns.
func (p *portfolio) value(a *Assembly) error {
	type key struct {
		player int
		asset  *asset
	}
	book, players, adjusted := a.Book, roster{}, roster{}
	places, keys := map[key]int{}, []key(nil)
	for _, row := range p.positions {
		k := key{players.index(row.Player), row.asset}
		if _, known := places[k]; !known {
			places[k], keys = len(keys), append(keys, k)
			book.Holdings = append(book.Holdings, sdk.Holding{Player: row.Player, Instrument: row.asset.name})
		}
		holding := &book.Holdings[places[k]]
		if row.Amount != nil {
			holding.Amount += *row.Amount
			holding.Value += *row.Amount
			continue
		}
		price, err := row.unitValue(dayOf(a.AsOf))
		if err != nil {
			return err
		}
		holding.Quantity += *row.Quantity
		holding.Value += *row.Quantity * price
		if s := row.asset.series; row.Price == nil && !s.traded && s.latest(s.closes, lastDay) > s.latest(s.closes, dayOf(a.AsOf)) {
			adjusted.index(s.name)
		}
	}
	if len(adjusted.names) > 0 {
		a.warn("adjusted-valuation", "quantities of %s are valued from a file that runs on past %s, so its prices may be adjusted for later splits or dividends; give the positions a price",
			plain.List(adjusted.names, 5), a.AsOf)
	}
	scenarios := len(p.assets[0].returns)
	if len(players.names)*scenarios > limits.Cells {
		return sdk.BadInput("%d players and %d scenarios are past the limit of %d numbers in a book; shorten scenarios.window", len(players.names), scenarios, limits.Cells)
	}
	book.Players, book.Currency = players.names, p.currency
	for range players.names {
		book.Losses = append(book.Losses, make([]float64, scenarios))
	}
	for i, k := range keys {
		floats.AddScaled(book.Losses[k.player], -book.Holdings[i].Value, k.asset.returns)
	}
	for i, losses := range book.Losses {
		if slices.ContainsFunc(losses, func(v float64) bool { return !ordinary(v) }) {
			return sdk.BadInput("a loss of %s is past the limit of %g; check its positions and prices", book.Players[i], limits.Magnitude)
		}
	}
	return nil
}

// unitValue is the value of one unit of a position, in the reporting currency.
func (row position) unitValue(asOf day) (float64, error) {
	held := row.asset
	var price float64
	var err error
	switch {
	case row.Price == nil:
		price, err = row.closeOf(held.series, asOf)
		price *= unitSize(held.currency)
	case *row.Price <= 0:
		err = sdk.BadInput("%s: the price of %s is %v; give a positive one, and a negative quantity for a short position", row.table.line(row.Line), held.name, *row.Price)
	default:
		price = *row.Price * unitSize(cmp.Or(row.Currency, held.currency))
	}
	if err != nil || held.rate.series == nil {
		return price, err
	}
	exchange, err := row.closeOf(held.rate.series, asOf)
	if held.rate.inverse {
		return price / exchange, err
	}
	return price * exchange, err
}

func (row position) closeOf(s *series, asOf day) (float64, error) {
	if s.isReturns {
		return 0, sdk.BadInput("%s: a quantity needs a price, and %s has only returns; give an amount, or a price column", row.table.line(row.Line), s.name)
	}
	at := s.latest(s.closes, asOf)
	if at < 0 {
		return 0, sdk.BadInput("%s: %s has no close on or before %s to value a quantity with; give the position a price", row.table.line(row.Line), s.name, asOf.date())
	}
	if s.closes[at] <= 0 {
		return 0, s.nonPositive(at, s.closes[at])
	}
	return s.closes[at], nil
}
