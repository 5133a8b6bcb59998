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

// sensitivityType marks a holding that is given by its derivatives.
const sensitivityType sdk.HoldingType = "sensitivity"

// risk is an asset held in one way, with all that its gains depend on other than the market's moves.
type risk struct {
	asset *asset
	kind  holdingKind

	bond        holdings.Bond
	sensitivity holdings.Sensitivity
	option      holdings.Option
	index       *series // by whose return the option's volatility moves, or nil
}

// exposure is how much one player has of one risk.
type exposure struct {
	player, risk int32
	weight       float64 // multiplies the risk's gains
}

// valued is what a row adds to the book.
type valued struct {
	size
	risk     risk
	weight   float64
	exposure float64 // the delta value of what has terms
	terms    holdingTerms
}

// holdingTerms is what tells a player's holdings of one name apart. A share has none.
type holdingTerms struct {
	kind               sdk.HoldingType
	underlying         string
	expiry             sdk.Date
	strike, volatility float64
	others             string
}

// value fills the book's players, holdings and losses.
func (p *portfolio) value(a *Assembly, m moves) error {
	risks, exposures, err := p.fillHoldings(a)
	if err != nil {
		return err
	}
	p.noteUnconvertedPairs(a)
	a.keepExposures(risks, exposures)

	book := a.Book
	book.Currency = p.currency
	if err := checkCells(len(book.Players), m.count); err != nil {
		return err
	}

	book.Losses, err = lossesUnder(m, len(book.Players), risks, exposures)
	if err != nil {
		return err
	}
	if m.unscaled != nil {
		book.Unscaled, err = lossesUnder(*m.unscaled, len(book.Players), risks, exposures)
		if err != nil {
			return err
		}
	}
	return checkLosses(book)
}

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

// fillHoldings names the book's players and values their rows. No scenario enters it.
func (p *portfolio) fillHoldings(a *Assembly) ([]risk, []exposure, error) {
	sizes := newSizer(a, p)
	players := roster{}
	held := newLedger(a.Book, p.positions.holdings)

	for row := range p.positions.all() {
		player := int32(players.index(row.Player))
		v, err := sizes.value(row)
		if err != nil {
			return nil, nil, err
		}

		held.addHolding(player, row, &v)
		if !row.closed {
			row.noteDoubt(a)
			held.addExposure(player, &v)
		}
	}

	a.Book.Players = players.names
	return held.risks, held.exposures, nil
}

// ledger adds rows up into holdings and exposures, in the order of their first appearance.
type ledger struct {
	book      *sdk.Book
	risks     []risk
	exposures []exposure

	termsAt    map[holdingTerms]int32
	holdingAt  map[holdingKey]int32
	riskAt     map[risk]int32
	exposureAt map[[2]int32]int32 // by player and risk
}

type holdingKey struct {
	player, terms int32
	instrument    string
}

// newLedger makes room for the holdings expected, since growing to a million would take twice their memory.
func newLedger(book *sdk.Book, expected int) *ledger {
	book.Holdings = make([]sdk.Holding, 0, expected)
	return &ledger{
		book:       book,
		exposures:  make([]exposure, 0, expected),
		termsAt:    map[holdingTerms]int32{},
		holdingAt:  make(map[holdingKey]int32, expected),
		riskAt:     map[risk]int32{},
		exposureAt: map[[2]int32]int32{},
	}
}

func (l *ledger) addHolding(player int32, row *position, v *valued) {
	at := numberIn(l.holdingAt, holdingKey{player, numberIn(l.termsAt, v.terms), row.Instrument})
	if int(at) == len(l.book.Holdings) {
		l.book.Holdings = append(l.book.Holdings, sdk.Holding{
			Player: row.Player, Instrument: row.Instrument, Type: v.terms.kind, Underlying: v.terms.underlying,
			Strike: v.terms.strike, Expiry: v.terms.expiry, Volatility: v.terms.volatility, OtherTerms: v.terms.others,
		})
	}

	holding := &l.book.Holdings[at]
	holding.Amount += v.amount
	holding.Quantity += v.quantity
	holding.Value += v.value
	holding.Exposure += v.exposure
	holding.Curvature += v.risk.sensitivity.Curvature
}

func (l *ledger) addExposure(player int32, v *valued) {
	number := numberIn(l.riskAt, v.risk)
	if int(number) == len(l.risks) {
		l.risks = append(l.risks, v.risk)
	}

	at := numberIn(l.exposureAt, [2]int32{player, number})
	if int(at) == len(l.exposures) {
		l.exposures = append(l.exposures, exposure{player: player, risk: number})
	}
	l.exposures[at].weight += v.weight
}

// value finds a row's size and risk on the as-of date.
func (z *sizer) value(row *position) (valued, error) {
	v := valued{risk: risk{asset: row.asset, kind: row.kind}, terms: row.holdingTerms()}

	var err error
	switch {
	case row.closed:
		z.noteValueOfNothing(row)
	case z.carry != nil:
		return z.carry.value(z, row)
	case row.kind.isOption():
		err = z.valueOption(row, &v)
	case row.kind == bond:
		err = z.valueBond(row, &v)
	case row.kind == sensitivity:
		v.risk.sensitivity = holdings.Sensitivity{Slope: orZero(row.Sensitivity), Curvature: orZero(row.Curvature)}
		v.weight = 1
		v.exposure = orZero(row.Sensitivity)
	case row.kind == contract && row.asset.series.isLevels:
		err = z.valueFutureOnLevel(row, &v)
	default:
		v.size, err = z.of(row)
		v.weight = v.value
	}

	return v, err
}

func (row *position) holdingTerms() holdingTerms {
	var t holdingTerms
	switch {
	case row.kind == cash:
		t.kind = sdk.Cash
	case row.kind == contract && isFuture(row.Type):
		t.kind = sdk.Future
	case row.kind == bond:
		t.kind = sdk.Bond
	case row.kind == sensitivity:
		t.kind = sensitivityType
	case row.kind.isOption():
		t = holdingTerms{kind: row.right(), expiry: row.Expiry}
	}

	if row.asset != nil && row.asset.series != nil && row.asset.series.name != row.Instrument {
		t.underlying = row.asset.series.name
	}
	t.others = row.otherTerms()
	return t
}

func (row *position) noteDoubt(a *Assembly) {
	switch row.doubt {
	case nil:
	case unknownTypes:
		a.note(row.doubt, "%s (%q)", row.Instrument, row.Type)
	default:
		a.note(row.doubt, "%s", row.Instrument)
	}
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
