package book

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Carry takes the positions of one date into the market of another. An amount stays that amount and a quantity
// that quantity, on the terms of its own date. Every price is the market date's, wherever that was stated.
type Carry struct {
	held, market *Assembly

	own      *sizer // of the positions on their own date
	findings map[rowKey]*finding

	// What the market date's own book took things to be worth.
	worths       map[markKey]*worthOfUnits
	spots        map[string]float64 // by underlying
	volatilities map[markKey]float64
}

type rowKey struct {
	table *Table
	index int32
}

// markKey names what one player holds or, without a player, what anyone does.
type markKey struct {
	player, instrument string
	kind               holdingKind
	expiry             sdk.Date
	strike             float64
}

func (k markKey) ofAnyone() markKey {
	k.player = ""
	return k
}

// worthOfUnits adds up rows without their signs.
type worthOfUnits struct{ value, units float64 }

// IsHeld reports whether a kind of table goes with the positions, as opposed to the market.
func IsHeld(kind sdk.TableKind) bool {
	return kind == sdk.PositionsTable || kind == sdk.InstrumentsTable || kind == sdk.HierarchyTable
}

// AlreadyCarried returns the one of the two books that has the positions of held in the market of market, or nil.
// Both must have kept their origins.
func AlreadyCarried(held, market *Assembly) *Assembly {
	switch {
	case held.Book.Kind != sdk.ScenarioBook: // it has no market
		return held
	case slices.Equal(held.statements(), market.statements()):
		return market
	default:
		return nil
	}
}

// statedOn is a table's snapshot of one date.
type statedOn struct {
	table *Table
	date  sdk.Date
}

// statements names the snapshots that say who holds what, and who reports to whom.
func (a *Assembly) statements() []statedOn {
	var all []statedOn
	for _, t := range slices.Concat(a.origin.data.ofKind(sdk.PositionsTable), a.origin.data.hierarchies) {
		s, _ := t.snapshotOn(a.AsOf)
		all = append(all, statedOn{t, s.date})
	}
	return all
}

// NewCarry takes two books of scenarios that have kept their origins. It serves one assembly at a time.
func NewCarry(held, market *Assembly) (*Carry, error) {
	if !held.HasPositions() { // only the tree is carried
		return &Carry{held: held, market: market}, nil
	}

	c := &Carry{
		held:         held,
		market:       market,
		own:          held.quietSizer(),
		findings:     map[rowKey]*finding{},
		worths:       map[markKey]*worthOfUnits{},
		spots:        map[string]float64{},
		volatilities: map[markKey]float64{},
	}

	found := held.origin.portfolio.positions.found
	for k := range found {
		c.findings[rowKey{found[k].table, found[k].index}] = &found[k]
	}
	return c, market.eachRow(c.noteMarks)
}

// positionsDate returns the date whose positions and tree count in the book of a date.
func (d *Data) positionsDate(asOf sdk.Date) sdk.Date {
	if d.Carry != nil {
		return d.Carry.held.AsOf
	}
	return asOf
}

func (c *Carry) noteMarks(z *sizer, row *position, v *valued) {
	switch {
	case row.closed:
	case row.kind.isOption():
		key := optionKey(row, v.risk.option.Strike)
		c.spots[row.asset.name] = v.risk.option.Spot
		c.volatilities[key] = v.risk.option.Volatility
		c.volatilities[key.ofAnyone()] = v.risk.option.Volatility
	case row.isWorthItsUnits() && *row.Quantity != 0:
		for _, key := range []markKey{unitsKey(row), unitsKey(row).ofAnyone()} {
			sum := cmp.Or(c.worths[key], &worthOfUnits{})
			sum.value += math.Abs(v.value)
			sum.units += math.Abs(z.unitsOf(row))
			c.worths[key] = sum
		}
	}
}

func unitsKey(row *position) markKey {
	key := markKey{player: row.Player, instrument: row.Instrument, kind: row.kind}
	if row.kind == cash { // whose name need not tell its currency
		key.instrument = row.asset.unit()
	}
	return key
}

func optionKey(row *position, strike float64) markKey {
	return markKey{player: row.Player, instrument: row.Instrument, kind: row.kind, expiry: row.Expiry, strike: strike}
}

// isWorthItsUnits reports whether a row's value is a quantity times a price or an exchange rate.
func (row *position) isWorthItsUnits() bool {
	switch {
	case row.Quantity == nil || row.kind.hasTerms():
		return false
	case row.kind == cash:
		return row.asset.rate.series != nil
	default:
		return !row.asset.series.isLevels
	}
}

// unitsOf counts a row's quantity in shares of the sizer's date.
func (z *sizer) unitsOf(row *position) float64 {
	if row.asset.series == nil {
		return row.units()
	}
	return row.units() * row.asset.series.splitFactor(z.dayOf(row), z.asOf)
}

// value starts from what a row is on its own date, and changes what the market decides.
func (c *Carry) value(z *sizer, row *position) (valued, error) {
	own := &position{catalogue: c.held.origin.portfolio.positions.catalogue}
	own.load(c.findings[rowKey{row.table, row.index}])
	if own.kind != row.kind {
		return valued{}, sdk.BadInput("%s: %s is priced on only one of the two dates", row.place(), row.Instrument)
	}

	v, err := c.own.value(own)
	if err != nil {
		return v, err
	}
	v.risk.asset = row.asset

	switch {
	case row.kind.isOption():
		err = c.valueOption(z, row, own, &v)
	case row.kind == contract && row.asset.series.isLevels:
		err = z.valueFutureOnLevel(row, &v)
	case row.isWorthItsUnits() && *row.Quantity != 0:
		err = c.valueUnits(z, row, own, &v)
	}
	if err != nil {
		return v, sdk.BadInput("%s: %v", row.place(), err)
	}
	return v, nil
}

// split is how many shares of the market date one of the positions' date is. Only the later date's data knows.
func (c *Carry) split(z *sizer, row, own *position) float64 {
	speaksOfBoth := row.Date == "" && slices.Contains(c.market.origin.data.all, row.table)
	switch {
	case row.asset.series == nil || speaksOfBoth:
		return 1
	case c.own.asOf <= z.asOf:
		return row.asset.series.splitFactor(c.own.asOf, z.asOf)
	default:
		return 1 / own.asset.series.splitFactor(z.asOf, c.own.asOf)
	}
}

// valueUnits takes the price that the player had on the market date, or else the close. Where there is no
// close it takes another player's price, and without one the row keeps its value.
func (c *Carry) valueUnits(z *sizer, row, own *position, v *valued) error {
	split := c.split(z, row, own)
	units := c.own.unitsOf(own) * split
	v.quantity *= split

	stated := c.worths[unitsKey(row)]
	hasClose := row.asset.hasClose(z.asOf)
	if stated == nil && !hasClose {
		stated = c.worths[unitsKey(row).ofAnyone()]
	}

	switch {
	case stated != nil:
		v.value = units * (stated.value / stated.units)
	case hasClose:
		price, err := row.asset.closeOn(z.asOf)
		if err != nil {
			return err
		}
		v.value, err = row.asset.rate.convert(units*price, z.asOf)
		if err != nil {
			return err
		}
	}

	v.weight = v.value
	return nil
}

// hasClose is false for what has only returns, and before the history that a proxy lengthens. Cash has its unit.
func (held *asset) hasClose(on day) bool {
	s := held.series
	return s == nil || !s.isReturns && s.latest(s.closes, on) >= 0
}

// valueOption leaves an option that has expired no time, so that it is worth its payoff.
func (c *Carry) valueOption(z *sizer, row, own *position, v *valued) (err error) {
	split := c.split(z, row, own)
	option := v.risk.option
	option.Strike /= split
	option.Years = float64(max(0, dayOf(row.Expiry)-z.asOf)) / daysPerYear
	option.Volatility = cmp.Or(c.volatilityOf(row, option.Strike), option.Volatility)

	switch spot, isKnown := c.spots[row.asset.name]; {
	case isKnown:
		option.Spot = spot
	case !row.asset.hasClose(z.asOf):
		option.Spot /= split
	default:
		option.Spot, err = row.asset.closeOn(z.asOf)
	}
	if err != nil {
		return err
	}

	v.weight, err = row.asset.rate.convert(c.own.unitsOf(own)*split, z.asOf)
	v.size = size{quantity: v.quantity * split, value: v.weight * option.Value()}
	v.exposure = v.weight * option.Delta() * option.Spot
	v.risk.option = option
	v.risk.index = z.indices[row.VolatilityIndex]
	v.terms.strike /= split
	v.terms.volatility = option.Volatility
	return err
}

// volatilityOf returns an option's on the market date. It is 0 if that is unknown, or the position states its own.
func (c *Carry) volatilityOf(row *position, strike float64) float64 {
	if row.table.PositionAt(int(row.index)).Volatility != nil {
		return 0
	}

	key := optionKey(row, strike)
	listed := c.market.origin.portfolio.positions.catalogue.termsOf(row.Instrument)
	if listed.Expiry != row.Expiry || orZero(listed.Strike) != *row.Strike { // the name has passed to another contract
		listed.Volatility = nil
	}
	return cmp.Or(c.volatilities[key], c.volatilities[key.ofAnyone()], orZero(listed.Volatility))
}
