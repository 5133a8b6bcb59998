package book

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/holdings"
)

// lossesUnder returns each player's loss in each scenario.
func lossesUnder(m moves, players int, risks []risk, exposures []exposure) ([][]float64, error) {
	losses := make([][]float64, players)
	for i := range losses {
		losses[i] = make([]float64, m.count)
	}

	addPlainLosses(losses, risks, exposures, m)
	return losses, addRevaluedLosses(losses, risks, exposures, m)
}

func checkCells(players, scenarios int) error {
	if scenarios > limits.Cells/players {
		return sdk.BadInput("%d players and %d scenarios are past the limit of %d numbers in a book; "+
			"shorten scenarios.window", players, scenarios, limits.Cells)
	}
	return nil
}

func checkLosses(book *sdk.Book) error {
	for i, losses := range slices.Concat(book.Losses, book.Unscaled) {
		if slices.ContainsFunc(losses, func(v float64) bool { return !ordinary(v) }) {
			return sdk.BadInput("a loss of %s is past the limit of %g; check its positions and prices",
				book.Players[i%len(book.Players)], limits.Magnitude)
		}
	}
	return nil
}

// addPlainLosses adds those of the risks without terms, which are about as many as the series.
func addPlainLosses(losses [][]float64, risks []risk, exposures []exposure, m moves) {
	gains := make([][]float64, len(risks))
	for _, e := range exposures {
		r := &risks[e.risk]
		if r.kind.hasTerms() {
			continue
		}

		if gains[e.risk] == nil {
			gains[e.risk] = r.gains(m)
		}
		floats.AddScaled(losses[e.player], -e.weight, gains[e.risk])
	}
}

// addRevaluedLosses adds those of the risks with terms, of which there may be any number. Each is revalued
// once, in batches that bound the memory, and they are added in order whatever the number of threads.
func addRevaluedLosses(losses [][]float64, risks []risk, exposures []exposure, m moves) error {
	const batchCells, fewestInBatch = 1 << 20, 4

	holders := make([][]exposure, len(risks))
	var revalued []int32
	for _, e := range exposures {
		if !risks[e.risk].kind.hasTerms() {
			continue
		}
		if holders[e.risk] == nil {
			revalued = append(revalued, e.risk)
		}
		holders[e.risk] = append(holders[e.risk], e)
	}

	for batch := range slices.Chunk(revalued, max(fewestInBatch, batchCells/m.count)) {
		gains := make([][]float64, len(batch))
		err := parallel.For(context.Background(), len(batch), func() func(int) {
			return func(k int) { gains[k] = risks[batch[k]].gains(m) }
		})
		if err != nil {
			return err
		}

		for k, number := range batch {
			for _, e := range holders[number] {
				floats.AddScaled(losses[e.player], -e.weight, gains[k])
			}
		}
	}
	return nil
}

// gains returns the gain per unit of weight in each scenario, in the reporting currency. They must not be changed.
func (r *risk) gains(m moves) []float64 {
	prices := m.returns[r.asset.series]
	rates := r.asset.rate.returns(m)
	if rates == nil && (r.kind == stock || r.kind == contract) {
		return prices
	}

	at := func(returns []float64, s int) float64 {
		if returns == nil {
			return 0
		}
		return returns[s]
	}

	gain := r.gain()
	index := m.returns[r.index]
	all := make([]float64, m.count)
	for s := range all {
		all[s] = gain(at(prices, s), at(index, s), at(rates, s))
	}
	return all
}

// gain is a function of the series' move x, and the returns v of the volatility and f of the currency.
func (r *risk) gain() func(x, v, f float64) float64 {
	switch r.kind {
	case cash:
		return func(_, _, f float64) float64 { return holdings.Cash(f) }
	case contract:
		return func(x, _, f float64) float64 { return holdings.Future(x, f) }
	case bond:
		return func(x, _, f float64) float64 { return r.bond.Gain(x, f) }
	case sensitivity:
		return func(x, _, _ float64) float64 { return r.sensitivity.Gain(x) }
	case call, put:
		return r.option.Gain()
	default:
		return func(x, _, f float64) float64 { return holdings.Stock(x, f) }
	}
}
