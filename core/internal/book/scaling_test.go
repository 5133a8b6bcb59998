package book

import (
	"math"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestVolatilityScaling(t *testing.T) {
	halving := config.Scenarios{VolatilityDecay: new(0.5)}
	inDollars := config.Scenarios{VolatilityDecay: new(0.5), Currency: "USD"}

	// Moves of 1 and −3 have the variances 5, 3 and 6, and moves of 3 and 1 the variances 5, 7 and 4.
	x := []float64{math.Sqrt(6. / 5), -3 * math.Sqrt2}
	y := []float64{3 * math.Sqrt(4./5), math.Sqrt(4. / 7)}
	each := func(loss func(x, y float64) float64) []float64 { return []float64{loss(x[0], y[0]), loss(x[1], y[1])} }

	stale := slices.Concat([]float64{0.01}, make([]float64, 20), []float64{0.01})
	foreign := sdk.Column{Name: "X", Values: []float64{0.01, -0.03}, Currency: "EUR"}

	runExamples(t, map[string]example{
		"each player of a table by itself": {
			tables: []*Table{daily(sdk.LossesTable, column("a", 1, -3), column("b", 3, 1), column("c", 0, 0))},
			rules:  halving, losses: [][]float64{x, y, {0, 0}},
			also: func(t *testing.T, a *Assembly) {
				if a.Book.Unscaled != nil || a.Period.VolatilityDecay != 0.5 {
					t.Errorf("the book has the unscaled losses %v, and the period %+v", a.Book.Unscaled, a.Period)
				}
			},
		},
		"only the window counts": {
			tables: []*Table{daily(sdk.LossesTable, column("a", 99, 1, -3, 99))},
			rules:  config.Scenarios{VolatilityDecay: new(0.5), Window: 2}, asOf: "2024-01-03", losses: [][]float64{x},
		},
		"each instrument by itself": {
			tables: []*Table{
				daily(sdk.ReturnsTable, column("X", 0.01, -0.03), column("Y", 0.03, 0.01)),
				holding(amountOf("X", 100), amountOf("Y", -200)),
			},
			rules: halving, losses: [][]float64{each(func(x, y float64) float64 { return 2*y - x })},
		},
		"an exchange rate": {
			tables: []*Table{
				daily(sdk.ReturnsTable, foreign, column("EURUSD", 0.03, 0.01)),
				holding(amountOf("X", 100)),
			},
			rules:  inDollars,
			losses: [][]float64{each(func(x, y float64) float64 { return 100 - 100*(1+x/100)*(1+y/100) })},
		},
		"a rate as it is quoted": {
			tables: []*Table{
				daily(sdk.ReturnsTable, foreign, column("USDEUR", 0.03, 0.01)),
				holding(amountOf("X", 100)),
			},
			rules:  inDollars,
			losses: [][]float64{each(func(x, y float64) float64 { return 100 - 100*(1+x/100)/(1+y/100) })},
		},
		"a level before its curvature": {
			tables: []*Table{
				daily(sdk.LevelsTable, column("OIL", 50, 51, 48)),
				holding(sdk.Position{Instrument: "OIL", Terms: sdk.Terms{Sensitivity: new(1.0), Curvature: new(2.0)}}),
			},
			rules: halving, losses: [][]float64{each(func(x, _ float64) float64 { return -x - x*x })},
		},
		"a table beside positions": {
			tables: []*Table{
				daily(sdk.ReturnsTable, column("X", 0.01, -0.03)), holding(amountOf("X", 100)),
				daily(sdk.LossesTable, column("a", 3, 1)),
			},
			rules: halving, losses: [][]float64{each(func(x, y float64) float64 { return y - x })},
		},
		"a move after a long sleep": {
			tables: []*Table{daily(sdk.LossesTable, column("a", stale...))},
			rules:  halving, warnings: "suspect-scaling", mentions: "for a on 2024-01-30",
		},
		"a price that falls below zero": {
			tables: []*Table{daily(sdk.ReturnsTable, column("X", 0.01, -0.9)), holding(amountOf("X", 100))},
			rules:  halving, warnings: "suspect-scaling", mentions: "more than 100% for X on 2024-01-02",
		},
		"a period that ended long ago": {
			tables: []*Table{daily(sdk.LossesTable, column("a", slices.Repeat([]float64{1}, 12)...))},
			rules:  config.Scenarios{VolatilityDecay: new(0.5), To: "2024-01-03"}, warnings: "suspect-scaling",
		},
		"a rate that falls below zero": {
			tables: []*Table{
				daily(sdk.ReturnsTable, foreign, column("EURUSD", 0.01, -0.9)),
				holding(amountOf("X", 1)),
			},
			rules: inDollars, fails: "the exchange rate EURUSD falls by",
		},
		"a volatility that vanishes": {
			tables: []*Table{daily(sdk.LossesTable, column("a", stale...))},
			rules:  config.Scenarios{VolatilityDecay: new(1e-100)}, fails: "has decayed to nothing",
		},
		"no dates": {
			tables: []*Table{dated(sdk.LossesTable, nil, column("a", 1, 2))}, rules: halving, fails: "needs dated",
		},
		"returns without dates": {
			tables: []*Table{dated(sdk.ReturnsTable, nil, column("X", 0.01, 0.02)), holding(amountOf("X", 1))},
			rules:  halving, fails: "needs dated",
		},
		"two scenarios of a date": {
			tables: []*Table{dated(sdk.LossesTable, datesAfter(0, 1, 1), column("a", 1, 2, 3))},
			rules:  halving, fails: "2024-01-02 has several",
		},
	})
}
