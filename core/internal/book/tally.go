package book

import "github.com/riskpipe/riskpipe/core/sdk"

// tally adds rows up into holdings and exposures, in the order of their first appearance.
type tally struct {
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

// newTally makes room for the holdings expected, since growing to a million would take twice their memory.
func newTally(book *sdk.Book, expected int) *tally {
	book.Holdings = make([]sdk.Holding, 0, expected)
	return &tally{
		book:       book,
		exposures:  make([]exposure, 0, expected),
		termsAt:    map[holdingTerms]int32{},
		holdingAt:  make(map[holdingKey]int32, expected),
		riskAt:     map[risk]int32{},
		exposureAt: map[[2]int32]int32{},
	}
}

func (t *tally) addHolding(player int32, row *position, v *valued) {
	at := numberIn(t.holdingAt, holdingKey{player, numberIn(t.termsAt, v.terms), row.Instrument})
	if int(at) == len(t.book.Holdings) {
		t.book.Holdings = append(t.book.Holdings, sdk.Holding{
			Player: row.Player, Instrument: row.Instrument, Type: v.terms.kind, Underlying: v.terms.underlying,
			Strike: v.terms.strike, Expiry: v.terms.expiry, Volatility: v.terms.volatility, OtherTerms: v.terms.others,
		})
	}

	holding := &t.book.Holdings[at]
	holding.Amount += v.amount
	holding.Quantity += v.quantity
	holding.Value += v.value
	holding.Exposure += v.exposure
	holding.Curvature += v.risk.sensitivity.Curvature
}

func (t *tally) addExposure(player int32, v *valued) {
	number := numberIn(t.riskAt, v.risk)
	if int(number) == len(t.risks) {
		t.risks = append(t.risks, v.risk)
	}

	at := numberIn(t.exposureAt, [2]int32{player, number})
	if int(at) == len(t.exposures) {
		t.exposures = append(t.exposures, exposure{player: player, risk: number})
	}
	t.exposures[at].weight += v.weight
}
