package book

import (
	"github.com/riskpipe/riskpipe/core/sdk"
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
	if p.mayMistakeCash {
		a.note(currencyFromCash, "%s", p.currency)
	}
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

// fillHoldings names the book's players and values their rows. No scenario enters it.
func (p *portfolio) fillHoldings(a *Assembly) ([]risk, []exposure, error) {
	sizes := newSizer(a, p)
	players := roster{}
	held := newTally(a.Book, p.positions.holdings)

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
