package book

import (
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

type row = sdk.Position

var (
	inEuros   = config.Scenarios{Currency: "EUR"}
	inDollars = config.Scenarios{Currency: "USD"}
)

// market has one scenario: X falls by 20% to 80, the dollar rises by 25% to 0.8 euros, and by 25% to 125 yen.
func market(rows ...row) []*Table {
	prices := daily(sdk.PricesTable,
		column("X", 100, 80), column("USDEUR", 0.64, 0.8), column("USDJPY", 100, 125), column("AMD", 10, 9))
	return []*Table{prices, holding(rows...)}
}

func loss(amount float64) [][]float64 { return [][]float64{{amount}} }

func TestKindsOfHolding(t *testing.T) {
	ten := new(10.0)
	typed := func(word sdk.HoldingType) []*Table { return market(row{Instrument: "X", Quantity: ten, Type: word}) }
	future := row{Instrument: "X", Quantity: ten, Multiplier: new(5.0), Type: sdk.Future, Currency: "USD"}

	runExamples(t, map[string]example{
		"a multiplier":     {tables: market(row{Instrument: "X", Quantity: ten, Multiplier: ten}), losses: loss(1600)},
		"not of an amount": {tables: market(row{Instrument: "X", Amount: ten, Multiplier: ten}), losses: loss(2)},
		"a multiplier of 0": {
			tables: market(row{Instrument: "X", Quantity: ten, Multiplier: new(0.0)}), fails: "positive",
		},
		"a bond":           {tables: typed(sdk.Bond), losses: loss(160)},
		"a cfd":            {tables: typed("cfd"), losses: loss(160)},
		"another word":     {tables: typed("crypto"), losses: loss(160), warnings: "unknown-type", mentions: "crypto"},
		"a put":            {tables: typed(sdk.Put), fails: "multiplier"},
		"a swap":           {tables: typed("equity swap"), fails: "where"},
		"no contract size": {tables: typed(sdk.Future), fails: "multiplier"},
		"a foreign future": {tables: market(future), rules: inEuros, losses: loss(50 * 80 * 0.8 * 0.2 * 1.25)},
		"a foreign stock": {
			tables: market(row{Instrument: "X", Quantity: ten, Currency: "USD"}), rules: inEuros, losses: loss(0),
		},
		"cents": {tables: market(row{Instrument: "X", Quantity: ten, Currency: "USd"}), losses: loss(1.6)},
		"options do not cancel": {
			tables: market(
				row{Instrument: "X", Quantity: ten, Type: sdk.Call},
				row{Instrument: "X", Quantity: new(-10.0), Type: sdk.Call}),
			fails: "the call X",
		},
		"closed": {
			tables: market(amountOf("X", 10), row{Player: "b", Instrument: "GONE", Quantity: new(0.0)},
				amountOf("SOLD", 0.3), amountOf("SOLD", -0.1), amountOf("SOLD", -0.2)),
			players: "a b", losses: [][]float64{{2}, {0}},
		},
		"two players do not net": {
			tables: market(amountOf("X", 10), row{Player: "b", Instrument: "X", Amount: new(-10.0)}),
			losses: [][]float64{{2}, {-2}},
		},
		"amounts in another currency": {
			tables: []*Table{market()[0], tableOf(sdk.PositionsTable, sdk.Table{
				AmountCurrency: "USD", Positions: holding(amountOf("X", 1)).Positions,
			})},
			rules: inEuros, fails: "amounts in USD",
		},
	})
}

func TestCurrencyPairs(t *testing.T) {
	for _, name := range []string{"USDJPY", "USDJPY=X", "JPY=X", "USD/JPY"} {
		of := func(position row) []*Table {
			position.Instrument = name
			return []*Table{daily(sdk.PricesTable, column(name, 100, 125)), holding(position)}
		}
		thousand := new(1000.0)

		runExamples(t, map[string]example{
			name + " in its base": {tables: of(row{Quantity: thousand}), rules: inDollars, losses: loss(-200)},
			name + " with its currency": {
				tables: of(row{Quantity: thousand, Currency: "JPY"}), rules: inDollars, losses: loss(-200),
			},
			name + " with its base": {tables: of(row{Quantity: thousand, Currency: "USD"}), losses: loss(-200)},
			name + " in its quote": {
				tables: of(row{Amount: thousand}), rules: config.Scenarios{Currency: "JPY"}, losses: loss(-250),
			},
			name + " alone":          {tables: of(row{Quantity: thousand}), losses: loss(-31250)},
			name + " without a rate": {tables: of(row{Quantity: thousand}), rules: inEuros, fails: "JPYEUR"},
			name + " as an amount":   {tables: of(row{Amount: thousand}), rules: inEuros, losses: loss(-250)},
		})
	}

	runExamples(t, map[string]example{
		"yen beside an unknown currency": {
			tables:   market(row{Instrument: "USDJPY", Quantity: new(1.0)}, amountOf("X", 1)),
			warnings: "suspect-price", mentions: "scenarios.currency",
		},
	})
}

func TestCash(t *testing.T) {
	hundred := new(100.0)
	stock := amountOf("X", 10)
	accountStock := row{Instrument: "X", Amount: new(10.0), Type: sdk.Cash}
	pricing := func(name string, byService bool, position row) []*Table {
		prices := daily(sdk.PricesTable, column(name, 10, 9))
		prices.FromService = byService
		return []*Table{prices, holding(position)}
	}

	examples := map[string]example{
		"typed": {
			tables: market(stock, row{Instrument: "Sweep", Amount: hundred, Type: sdk.Cash}), losses: loss(2),
		},
		"cash alone names a currency that has a rate": {
			tables: market(stock, row{Instrument: "EUR", Amount: hundred, Type: sdk.Cash}), losses: loss(2),
			warnings: "assumed-default", mentions: "only cash says that the book is in EUR",
		},
		"cash alone names a currency without a rate": {
			tables: market(stock, row{Instrument: "CHF", Amount: hundred, Type: sdk.Cash}), losses: loss(2),
		},
		"cash alone names the dollar": {
			tables: market(stock, row{Instrument: "USD", Amount: hundred, Type: sdk.Cash}), losses: loss(2),
		},
		"a priced code": {tables: market(amountOf("AMD", 100)), losses: loss(10)},
		"Cashew":        {tables: market(amountOf("Cashew", 1)), fails: "no source has prices"},
		"a typed stock": {
			tables: market(row{Instrument: "CASH", Amount: hundred, Type: sdk.Stock}), fails: "no source",
		},
		"a code's price": {
			tables: market(row{Instrument: "COP", Quantity: hundred, Price: hundred}), fails: "no source",
		},
		"foreign units": {
			tables: market(row{Instrument: "CASH_USD", Quantity: hundred}), rules: inEuros,
			losses: loss(-20), warnings: "assumed-cash",
		},
		"the row's currency": {
			tables: market(row{Instrument: "Balance", Amount: hundred, Type: sdk.Cash, Currency: "USD"}),
			rules:  inEuros,
			losses: loss(-25),
		},
		"without a rate":   {tables: market(amountOf("CHF", 1)), rules: inEuros, fails: "CHFEUR"},
		"priced by a file": {tables: pricing("CASH", false, amountOf("CASH", 100)), losses: loss(10)},
		"priced by service": {
			tables: pricing("USD", true, amountOf("USD", 100)), losses: loss(10), warnings: "maybe-cash",
		},
		"typed and priced": {
			tables: pricing("CASH", false, row{Instrument: "CASH", Amount: hundred, Type: sdk.Cash}),
			losses: [][]float64{{0, 0}},
		},
		"an account's type": {
			tables: market(accountStock, row{Instrument: "SPAXX**", Quantity: hundred, Type: sdk.Cash}),
			losses: loss(2), warnings: "maybe-cash assumed-cash",
		},
		"unpriced in a cash account": {
			tables: market(accountStock,
				row{Instrument: "XX", Quantity: hundred, ReportedPrice: hundred, Type: sdk.Cash}),
			fails: `prices or returns for "XX"`,
		},
		"nothing else": {
			tables: []*Table{daily(sdk.PricesTable, column("X", 1, 2, 3, 4)), holding(amountOf("cash", 5))},
			losses: [][]float64{{0, 0, 0}}, warnings: "assumed-cash",
		},
		"no history at all": {
			tables: []*Table{holding(amountOf("X", 0))},
			rules:  config.Scenarios{Window: 3}, losses: [][]float64{{0, 0, 0}},
		},
	}

	for _, name := range []string{"CASH", "eur", "Cash & Cash Investments", "EUR Cash", "$CASH", "Pending Activity"} {
		examples[name] = example{
			tables: market(stock, amountOf(name, 100)), rules: inEuros,
			losses: loss(2), warnings: "assumed-cash", mentions: name,
		}
	}
	runExamples(t, examples)
}

func TestSizes(t *testing.T) {
	// Ten of X are worth 800, or 640 euros.
	x := func(change func(*row)) row {
		position := row{Instrument: "X", Quantity: new(10.0)}
		change(&position)
		return position
	}
	reported := func(price, value float64) row {
		return x(func(r *row) { r.ReportedPrice, r.ReportedValue = &price, &value })
	}
	foreign := func(position row) row {
		position.Currency = "USD"
		return position
	}

	both := func(amount float64) row { return x(func(r *row) { r.Amount = &amount }) }
	worth := func(want float64) func(*testing.T, *Assembly) {
		return func(t *testing.T, a *Assembly) {
			if got := a.Book.Holdings[len(a.Book.Holdings)-1].Value; !near([]float64{got}, []float64{want}) {
				t.Errorf("the last holding is worth %v, want %v", got, want)
			}
		}
	}

	returns := func(position row) []*Table {
		return []*Table{daily(sdk.ReturnsTable, column("X", -0.1)), holding(position)}
	}
	dollars := row{Instrument: "Balance", Type: sdk.Cash, Currency: "USD", ReportedValue: new(100.0)}

	runExamples(t, map[string]example{
		"both agree":     {tables: market(both(850)), also: worth(850)},
		"both differ":    {tables: market(both(900)), fails: "value_column"},
		"opposite signs": {tables: market(both(-800)), fails: "multiplier"},
		"both at a price": {
			tables: market(x(func(r *row) { r.Amount, r.Price = new(850.0), new(80.0) })), fails: "value_column",
		},
		"both at the snapshot's close": {
			tables: market(x(func(r *row) { r.Amount, r.Date = new(1000.0), "2024-01-01" })), also: worth(1000),
		},
		"a converted price": {
			tables: market(foreign(x(func(r *row) { r.Amount, r.Price = new(640.0), new(64.0) }))),
			rules:  inEuros, also: worth(640),
		},
		"a converted amount": {tables: market(foreign(both(650))), rules: inEuros, also: worth(650)},
		"a local amount":     {tables: market(foreign(both(810))), rules: inEuros, also: worth(640)},

		"a value only checks": {tables: market(reported(81, 810)), also: worth(800)},
		"an old value":        {tables: market(reported(60, 600)), also: worth(800), warnings: "suspect-price"},
		"a hidden multiplier": {tables: market(reported(80, 80000)), fails: "multiplier"},
		"a hidden short":      {tables: market(reported(80, -800)), fails: "value_column"},
		"a value in francs":   {tables: market(reported(80, 700)), also: worth(800), warnings: "suspect-price"},
		"values in yen": {
			tables: market(reported(80, 800*147.3), reported(80, 800*147.3)),
			also:   worth(1600), warnings: "suspect-price",
		},
		"one odd value": {tables: market(reported(80, 800), reported(80, 800*147.3)), fails: "value_column"},
		"a short without a sign": {
			tables: market(x(func(r *row) { r.Quantity, r.ReportedValue = new(-10.0), new(800.0) })), also: worth(-800),
		},
		"a far price": {
			tables: market(x(func(r *row) { r.Price = new(40.0) })), also: worth(400), warnings: "suspect-price",
		},

		"a price for returns": {tables: returns(reported(50, 500)), losses: loss(50)},
		"a value for returns": {tables: returns(x(func(r *row) { r.ReportedValue = new(70.0) })), losses: loss(7)},
		"nothing for returns": {tables: returns(x(func(*row) {})), fails: "only returns"},

		"values are local":     {tables: market(foreign(reported(80, 800)), dollars), rules: inEuros, also: worth(80)},
		"values are converted": {tables: market(foreign(reported(80, 640)), dollars), rules: inEuros, also: worth(100)},
		"nothing tells":        {tables: market(dollars), rules: inEuros, fails: "may be in USD or in EUR"},
	})
}

func TestSplits(t *testing.T) {
	of := func(position row, lastClose float64) []*Table {
		prices := daily(sdk.PricesTable, sdk.Column{
			Name: "X", Values: []float64{25, 20, 20}, Closes: []float64{100, 80, lastClose}, Traded: true,
			Splits: []sdk.Split{{Date: "2024-01-03", Ratio: 4}, {Date: "2024-02-01", Ratio: 7}},
		})
		position.Instrument = "X"
		position.Quantity = new(10.0)
		return []*Table{prices, holding(position)}
	}
	of800, of200 := [][]float64{{160, 0}}, [][]float64{{40, 0}}

	runExamples(t, map[string]example{
		"dated before":     {tables: of(row{Date: "2024-01-02"}, 20), losses: of800},
		"at its own price": {tables: of(row{Date: "2024-01-02", Price: new(80.0)}, 20), losses: of800},
		"at an old close":  {tables: of(row{Date: "2024-01-02"}, nan), losses: of800},
		"dated on the day": {tables: of(row{Date: "2024-01-03"}, 20), losses: of200},
		"undated":          {tables: of(row{}, 20), losses: of200},
		"as of before":     {tables: of(row{Date: "2024-01-02"}, 20), asOf: "2024-01-02", losses: loss(160)},
	})
}

func TestWhatAServiceIsAskedFor(t *testing.T) {
	one := new(1.0)
	d, err := dataOf(config.Scenarios{Currency: "EUR", Window: 5}, holding(
		row{Instrument: "OLD", Amount: one, Date: "2022-01-03"},
		row{Instrument: "MSFT", Quantity: one, Date: "2023-01-31"},
		row{Instrument: "SOLD", Amount: new(0.0), Date: "2023-01-31"},
		row{Instrument: "NOK", Amount: one, Date: "2023-01-31"},
		row{Instrument: "CASH.TO", Amount: one, Date: "2023-01-31"},
		row{Instrument: "USD Cash", Amount: one, Date: "2023-01-31"},
		row{Instrument: "CHF", Amount: one, Type: sdk.Cash, Date: "2023-01-31"},
		row{Instrument: "LATER", Amount: one, Date: "2024-02-01"},
	))
	if err != nil {
		t.Fatal(err)
	}

	span := Span{From: "2024-01-05", To: "2024-01-05"}
	for _, lists := range [][2][]string{
		{d.Unpriced(span, sdk.PricesTable), {"MSFT", "NOK", "CASH.TO"}},
		{d.MayBeCash(span), {"NOK", "CASH.TO"}},
		{d.MissingRates(span), {"NOKEUR", "USDEUR", "CHFEUR"}},
	} {
		if !slices.Equal(lists[0], lists[1]) {
			t.Errorf("got %v, want %v", lists[0], lists[1])
		}
	}
	if start := d.HistoryStart(span); start == "" || start > "2023-01-31" {
		t.Errorf("the history starts on %q, which misses splits since the snapshot", start)
	}
}
