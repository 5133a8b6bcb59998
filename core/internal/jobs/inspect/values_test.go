package inspect

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func positions(rows ...sdk.Position) []*book.Table {
	return []*book.Table{{Kind: sdk.PositionsTable, Table: sdk.Table{Positions: rows}}}
}

func TestTheValueOfARow(t *testing.T) {
	two := new(2.0)
	ten := new(10.0)
	fifty := new(50.0)

	for name, c := range map[string]struct {
		row  sdk.Position
		want MarketValue
	}{
		"amount":   {sdk.Position{Amount: new(-7.0), Quantity: two, Price: ten}, MarketValue{Short: -7, Net: -7}},
		"contract": {sdk.Position{Quantity: two, Multiplier: fifty, Price: ten}, MarketValue{Long: 1000, Net: 1000}},
		"pence": {
			sdk.Position{Quantity: two, ReportedPrice: fifty, Currency: "GBp"},
			MarketValue{Currency: "GBP", Long: 1, Net: 1},
		},
		"bond": {
			sdk.Position{Type: sdk.Bond, Quantity: fifty, ReportedPrice: new(98.0), ReportedValue: new(49.0)},
			MarketValue{Long: 49, Net: 49},
		},
		"cash named by its currency": {
			sdk.Position{Type: sdk.Cash, Instrument: "EUR", Quantity: ten},
			MarketValue{Currency: "EUR", Long: 10, Net: 10},
		},
		"cash in pence": {
			sdk.Position{Type: sdk.Cash, Quantity: fifty, Currency: "GBp"},
			MarketValue{Currency: "GBP", Long: 0.5, Net: 0.5},
		},
		"cash":          {sdk.Position{Type: sdk.Cash, Quantity: ten}, MarketValue{Long: 10, Net: 10}},
		"no price":      {sdk.Position{Quantity: two}, MarketValue{Unvalued: []string{""}}},
		"no multiplier": {sdk.Position{Type: sdk.Put, Quantity: two, Price: ten}, MarketValue{Unvalued: []string{""}}},
	} {
		if got := valuesOfPositions(positions(c.row), ""); !reflect.DeepEqual(got, []MarketValue{c.want}) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

// Rows of one instrument net, and only the snapshot of the as-of date counts.
func TestValuesAreThoseOfTheNettedSnapshot(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var rows []sdk.Position
		want := MarketValue{Player: "desk"}
		for instrument := range 1 + random.IntN(5) {
			held := float64(random.IntN(200) - 100)
			part := float64(random.IntN(200) - 100)
			want.Long += max(held, 0)
			want.Short += min(held, 0)
			want.Net += held

			row := func(date sdk.Date, amount float64) sdk.Position {
				return sdk.Position{Player: "desk", Instrument: fmt.Sprint(instrument), Date: date, Amount: &amount}
			}
			rows = append(rows, row("2024-01-02", part), row("2024-01-02", held-part))
			rows = append(rows, row("2024-01-01", 1000), row("2024-01-09", 1000))
		}
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })

		if got := valuesOfPositions(positions(rows...), "2024-01-05"); !reflect.DeepEqual(got, []MarketValue{want}) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}
