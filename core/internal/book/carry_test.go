package book

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func keptOn(t *testing.T, asOf sdk.Date, carry *Carry, tables ...*Table) *Assembly {
	t.Helper()

	d, err := dataOf(config.Scenarios{Window: 1}, tables...)
	if err != nil {
		t.Fatal(err)
	}
	d.KeepsOrigin = true
	d.Carry = carry

	a, err := d.Assemble(asOf)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// Ten shares become twenty between the dates, and the holder does nothing.
func TestASplitIsNoTrade(t *testing.T) {
	dates := tradingDates(4)
	prices := dated(sdk.PricesTable, dates, sdk.Column{
		Name: "X", Values: []float64{40, 50, 55, 44}, Closes: []float64{80, 100, 55, 44}, Traded: true,
		Splits: []sdk.Split{{Date: dates[2], Ratio: 2}},
	})
	rowsOn := func(date sdk.Date, shares float64) []sdk.Position {
		terms := sdk.Terms{Underlying: "X", Strike: new(900 / shares), Expiry: "2024-06-21", Volatility: new(0.3)}
		return []sdk.Position{
			{Player: "shares", Instrument: "X", Quantity: &shares, Date: date},
			{
				Player: "calls", Instrument: "C", Type: "call", Quantity: &shares, Multiplier: new(1.0),
				Date: date, Terms: terms,
			},
		}
	}
	held := holding(append(rowsOn(dates[1], 10), rowsOn(dates[3], 20)...)...)

	before, after := keptOn(t, dates[1], nil, prices, held), keptOn(t, dates[3], nil, prices, held)
	for _, pair := range [][2]*Assembly{{before, after}, {after, before}} {
		market := pair[1]
		carry, err := NewCarry(pair[0], market)
		if err != nil {
			t.Fatal(err)
		}

		for i, losses := range keptOn(t, market.AsOf, carry, prices, held).Book.Losses {
			if want := market.Book.Losses[i]; !near(losses, want) || want[0] == 0 {
				t.Errorf("on %s, %s loses %v, want %v", market.AsOf, market.Book.Players[i], losses, want)
			}
		}
	}
}
