package book

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// position is a row of a table of positions, and what it was found to be.
type position struct {
	sdk.Position // a copy, so a change to it lasts for one pass over the rows
	*finding
	catalogue catalogue
	listing   *listing // what the tables of instruments add to it, or nil
}

// finding is all that is kept of a row between passes. There may be millions, so a field that
// few rows have belongs in the table's columns or in the asset.
type finding struct {
	table *Table
	name  string // the instrument, as the book spells it
	doubt *doubt // about its kind, or nil
	asset *asset // nil if closed

	index     int32 // in the table
	kind      holdingKind
	guessed   bool // its type is a word that says nothing of the kind
	closed    bool // it is part of a holding that nets to zero
	valueOnly bool // it is cash whose quantity says nothing
}

// positionList is rows of positions, which are read from their tables on each pass.
type positionList struct {
	found     []finding
	catalogue catalogue

	holdings int // about how many they add up to

	// A pass over the rows is spared where none has what it looks for.
	hasProxies, hasGroups, hasReportedValues bool
}

// all yields the rows in order. What it yields is reused for the next.
func (l positionList) all() iter.Seq[*position] {
	return func(yield func(*position) bool) {
		row := position{catalogue: l.catalogue}
		for i := range l.found {
			row.load(&l.found[i])
			if !yield(&row) {
				return
			}
		}
	}
}

func (row *position) load(found *finding) {
	row.finding = found
	row.Position = found.table.PositionAt(int(found.index))
	row.listing = row.catalogue.find(row.Instrument)
	if row.listing != nil {
		inherit(&row.Position, &row.listing.merged)
	}

	row.Type = lowerType(row.Type)
	row.Instrument = cmp.Or(found.name, row.Instrument)
	if found.valueOnly {
		row.Quantity = nil
	}
}

func (row *position) rename(instrument string) {
	row.name = instrument
	row.Instrument = instrument
}

func (row *position) place() string { return row.table.line(row.Line) }

// units is the quantity times the multiplier.
func (row *position) units() float64 {
	if row.Multiplier == nil {
		return *row.Quantity
	}
	return *row.Quantity * *row.Multiplier
}

// classify returns the rows of snapshots, each with its kind. It refuses nothing, since
// it also tells what to ask a service for.
func (d *Data) classify(snapshots []snapshot, asOf sdk.Date) positionList {
	rows := positionList{catalogue: d.catalogueOn(asOf)}
	for _, s := range snapshots {
		rows.found = slices.Grow(rows.found, len(s.used))
		for _, i := range s.used {
			rows.found = append(rows.found, finding{table: s.Table, index: int32(i)})
		}
	}

	for row := range rows.all() {
		d.settleKind(row)
		row.tidyCash()
		rows.hasProxies = rows.hasProxies || row.Proxy != ""
		rows.hasGroups = rows.hasGroups || row.Group != ""
		rows.hasReportedValues = rows.hasReportedValues || row.ReportedValue != nil
	}

	rows.holdings = d.markClosed(rows)
	d.findCash(rows)
	for row := range rows.all() {
		_, isPair := pairNamed(row.Instrument)
		if isPair && row.kind == stock {
			row.kind = contract
		} else if row.guessed && row.kind == stock && row.doubt == nil {
			row.doubt = unknownTypes
		}
	}
	return rows
}

// balance adds up sizes that may cancel.
type balance struct{ net, gross float64 }

func (b *balance) add(size float64) {
	b.net += size
	b.gross += math.Abs(size)
}

func (b *balance) isZero() bool { return math.Abs(b.net) <= 1e-14*b.gross }

// variant is the terms in which two rows of one name and kind may differ.
type variant struct {
	underlying, index               string
	expiry                          sdk.Date
	strike, volatility, rate, yield float64
	duration, convexity             float64
}

func (row *position) variant() variant {
	v := variant{underlying: row.Underlying}
	switch row.kind {
	case bond:
		v.duration = orZero(row.Duration)
		v.convexity = orZero(row.Convexity)
	case call, put:
		v.index = row.VolatilityIndex
		v.expiry = row.Expiry
		v.strike = orZero(row.Strike)
		v.volatility = orZero(row.Volatility)
		v.rate = orZero(row.Rate)
		v.yield = orZero(row.DividendYield)
	}
	return v
}

// canCancel is false for a row whose terms are not all known, so that another of its name may differ in them.
func (row *position) canCancel() bool {
	switch {
	case row.kind == derivative:
		return false
	case row.kind.isOption() && (row.Strike == nil || row.Expiry == ""):
		return false
	default:
		return !row.kind.hasTerms() || row.Unreadable == ""
	}
}

// numberIn numbers keys in the order of their first appearance.
func numberIn[Key comparable](numbers map[Key]int32, key Key) int32 {
	number, known := numbers[key]
	if !known {
		number = int32(len(numbers))
		numbers[key] = number
	}
	return number
}

// markClosed finds the rows of one player, instrument and set of terms that add up to nothing.
// It returns how many such sums there are, closed or not.
func (d *Data) markClosed(rows positionList) int {
	type key struct {
		player, instrument, currency string
		kind                         holdingKind
		terms                        int32
		date                         sdk.Date // a split may lie between two
	}
	type sizes struct{ amount, units, value balance }

	sums := map[key]*sizes{}
	sumOf := make([]*sizes, 0, len(rows.found))
	variants := map[variant]int32{{}: 0}

	for row := range rows.all() {
		k := key{row.Player, d.spelling(row.Instrument), row.Currency, row.kind, 0, row.Date}
		if ofAnotherSeries(row) {
			k.terms = numberIn(variants, row.variant())
		}

		sum := sums[k]
		if sum == nil || !row.canCancel() {
			sum = &sizes{}
			sums[k] = sum
		}
		sumOf = append(sumOf, sum)

		if row.kind == sensitivity {
			sum.amount.add(orZero(row.Sensitivity))
			sum.units.add(orZero(row.Curvature))
			continue
		}

		sum.amount.add(orZero(row.Amount))
		if row.Quantity != nil {
			sum.units.add(row.units())
		} else if row.Amount == nil {
			sum.value.add(orZero(row.ReportedValue))
		}
	}

	for i, sum := range sumOf {
		rows.found[i].closed = sum.amount.isZero() && sum.units.isZero() && sum.value.isZero()
	}
	return len(sums)
}

// check refuses a row that cannot be valued.
func (d *Data) check(row *position) error {
	// A sensitivity that could not be read only looks like one of zero.
	if !row.closed || row.kind == sensitivity {
		if err := row.checkTerms(); err != nil {
			return err
		}
	}

	hasQuantity := ofQuantity(row) && *row.Quantity != 0
	switch {
	case row.Instrument == "":
		return sdk.BadInput("%s: the instrument is blank; name one on every row", row.place())
	case row.Amount == nil && row.Quantity == nil && row.ReportedValue == nil && row.kind != sensitivity:
		return sdk.BadInput("%s: %s's position in %s has no amount and no quantity; give one",
			row.place(), row.Player, row.Instrument)
	case hasQuantity && row.Multiplier != nil && *row.Multiplier <= 0:
		return sdk.BadInput("%s: the multiplier of %s is %v; give a positive one, "+
			"and a negative quantity for a short position", row.place(), row.Instrument, *row.Multiplier)
	case row.kind == sensitivity && row.hasSize() && !row.hasOwnDerivatives():
		return sdk.BadInput("%s: %s has a size here and a sensitivity in a table of instruments, which no size "+
			"multiplies; give each position its own sensitivity, or leave its size blank", row.place(), row.Instrument)
	case row.closed || row.kind == cash:
		return nil
	case row.kind == derivative:
		return sdk.BadInput("%s: %s has the type %q, which does not move as a price does and cannot be valued here; "+
			"give the type call or put for a plain option, or else its sensitivity, "+
			"or leave it out with the option where and give its scenarios as a pnl table",
			row.place(), row.Instrument, row.Type)
	case hasQuantity && row.Multiplier == nil && isFuture(row.Type):
		return sdk.BadInput("%s: %s is a future, and its quantity needs the size of a contract; "+
			"add a column multiplier, or give the notional value as amount", row.place(), row.Instrument)
	case row.kind.isOption():
		return row.checkOption()
	case row.kind == bond:
		return row.checkBond()
	default:
		return nil
	}
}
