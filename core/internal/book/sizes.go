package book

import (
	"cmp"
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

// How far a stated value may be from the quantity's at the row's own price, and at a close.
const (
	priceTolerance = 0.02
	closeTolerance = 0.10
)

const sizeAdvice = "choose the column that gives the size with the option value_column, " +
	"or add a column multiplier if the quantity counts contracts or lots"

var adjustedCloses = &doubt{"adjusted-valuation", "quantities of %s are valued from a file that runs on past " +
	"the as-of date, so its prices may be adjusted for later splits or dividends; " +
	"give the positions a price, or set as_traded: true on the prices if they are not"}

// size is what a row adds to its holding.
type size struct{ amount, quantity, value float64 }

func sizeOfAmount(amount float64) size { return size{amount: amount, value: amount} }

// sizer values the rows of a portfolio, and holds what they say of their sizes against each other.
type sizer struct {
	assembly *Assembly
	asOf     day
	currency string
	evidence evidence
	indices  map[string]*series
	implied  map[quote]float64 // the volatilities that have been found
	carry    *Carry
}

func newSizer(a *Assembly, p *portfolio) *sizer {
	z := &sizer{assembly: a, asOf: dayOf(a.AsOf), currency: p.currency, indices: p.indices, carry: p.carry}
	z.implied = map[quote]float64{}
	if p.positions.hasReportedValues {
		z.gatherEvidence(p.positions)
	}
	return z
}

// of sizes cash, or a row whose value is a multiple of its series' price.
func (z *sizer) of(row *position) (size, error) {
	switch {
	case row.Quantity == nil && row.Amount != nil:
		return sizeOfAmount(*row.Amount), nil
	case row.Quantity == nil:
		value, err := z.reportedValue(row)
		return sizeOfAmount(value), err
	case row.kind == cash && row.asset.rate.series == nil:
		return sizeOfHomeCash(row), nil
	case row.kind != cash && row.Price != nil && *row.Price <= 0:
		return size{}, sdk.BadInput("%s: the price of %s is %v; give a positive one, "+
			"and a negative quantity for a short position", row.place(), row.Instrument, *row.Price)
	case row.Amount != nil:
		return z.ofBoth(row)
	}

	if err := z.checkReported(row); err != nil {
		return size{}, err
	}
	return z.ofQuantity(row)
}

// sizeOfHomeCash takes the file's word, since no number of the result depends on it.
func sizeOfHomeCash(row *position) size {
	if stated := cmp.Or(row.Amount, row.ReportedValue); stated != nil {
		return sizeOfAmount(*stated)
	}
	return size{quantity: *row.Quantity, value: row.units() * currency.Size(row.asset.unit())}
}

// dayOf is the day of which a row speaks.
func (z *sizer) dayOf(row *position) day { return dayOr(row.Date, z.asOf) }

// inMainUnit turns a price that a row gives into the main unit of its currency.
func (row *position) inMainUnit(price float64) float64 {
	return price * currency.Size(cmp.Or(row.Currency, row.asset.unit()))
}

// ownPrice is the price that a row gives, in the main unit, if it gives one. Cash has none.
func (row *position) ownPrice() (float64, bool) {
	return row.inMainUnit(row.printedPrice()), row.kind != cash && row.printedPrice() > 0
}

// closeOn is the market's price of one unit on a day, in the main unit of its currency.
func (held *asset) closeOn(on day) (float64, error) {
	if held.series == nil {
		return currency.Size(held.unit()), nil
	}
	price, err := held.series.closeOn(on)
	return price * currency.Size(held.unit()), err
}

// ofQuantity values a quantity at its own price, else at the close, else at what its broker reports.
func (z *sizer) ofQuantity(row *position) (size, error) {
	held := row.asset
	shares := 1.0
	if held.series != nil {
		shares = held.series.splitFactor(z.dayOf(row), z.asOf)
	}
	quantity := *row.Quantity * shares

	price, hasOwn := row.ownPrice()
	onlyReturns := held.series != nil && held.series.isReturns
	var err error
	switch {
	case hasOwn && (row.Price != nil || onlyReturns):
		price /= shares
	case onlyReturns && row.ReportedValue != nil && row.kind != contract:
		value, err := z.reportedValue(row)
		return size{quantity: quantity, value: math.Copysign(value, quantity)}, err
	default:
		price, err = held.closeOn(z.asOf)
		z.noteAdjusted(held.series)
	}

	if err == nil {
		price, err = held.rate.convert(price, z.asOf)
	}
	if err != nil {
		return size{}, sdk.BadInput("%s: %v", row.place(), err)
	}
	return size{quantity: quantity, value: row.units() * shares * price}, nil
}

func (z *sizer) noteAdjusted(s *series) {
	if s != nil && s.mayBeAdjusted(z.asOf) {
		z.assembly.note(adjustedCloses, "%s", s.name)
	}
}

// mayBeAdjusted reports whether the closes up to a day may have been changed for what happened after it.
func (s *series) mayBeAdjusted(on day) bool {
	return !s.traded && s.latest(s.closes, lastDay) > s.latest(s.closes, on)
}

// worth is a quantity's value on the row's date, in each currency in which a file may state it.
type worth struct {
	local, quoted float64 // in the main unit of its prices, and in the unit that they are quoted in
	reporting     float64 // NaN without a rate for that day
}

func (z *sizer) worthAt(row *position, price float64) worth {
	w := worth{local: row.units() * price}
	w.quoted = w.local / row.inMainUnit(1)

	var err error
	w.reporting, err = row.asset.rate.convert(w.local, z.dayOf(row))
	if err != nil {
		w.reporting = math.NaN()
	}
	return w
}

// bestWorth values a quantity at the row's own price, else at the close of its date, and says how closely.
func (z *sizer) bestWorth(row *position) (w worth, tolerance float64, known bool) {
	if price, ok := row.ownPrice(); ok {
		return z.worthAt(row, price), priceTolerance, true
	}
	price, err := row.asset.closeOn(z.dayOf(row))
	return z.worthAt(row, price), closeTolerance, err == nil
}

// distance is how far a stated value is from an expected one, as a share of it, beyond the rounding to cents.
func distance(stated, expected float64) float64 {
	const halfCent = 0.005

	gap := math.Abs(stated - expected)
	switch {
	case math.IsNaN(gap):
		return math.Inf(1)
	case gap <= halfCent:
		return 0
	default:
		return gap / math.Abs(expected)
	}
}

// distances says how far a stated value is from the worth in the reporting currency, and in the local one.
func (w worth) distances(stated float64) (reporting, local float64) {
	return distance(stated, w.reporting), min(distance(stated, w.local), distance(stated, w.quoted))
}

// ofBoth values a row with an amount and a quantity, which must agree.
func (z *sizer) ofBoth(row *position) (size, error) {
	amount := *row.Amount
	w, tolerance, known := z.bestWorth(row)
	reporting, local := w.distances(amount)

	switch {
	case known && reporting <= min(tolerance, local), known && local <= tolerance && z.hasConvertedPrice(row):
		z.notePrice(row, false)
		return sizeOfAmount(amount), nil
	case known && local <= tolerance:
		z.notePrice(row, row.Price != nil)
		return z.ofQuantity(row)
	case known && !math.IsNaN(w.reporting):
		return size{}, sdk.BadInput("%s: %s has the amount %.10g, but its quantity of %.10g is worth %.10g; %s",
			row.place(), row.Instrument, amount, *row.Quantity, w.reporting, sizeAdvice)
	case cmp.Compare(amount, 0) != cmp.Compare(*row.Quantity, 0):
		return size{}, row.signsDiffer(amount)
	default:
		return sizeOfAmount(amount), nil // there is nothing to hold it against
	}
}

// hasConvertedPrice reports whether a row's price is in the reporting currency, as funds list their foreign stocks.
func (z *sizer) hasConvertedPrice(row *position) bool {
	price, hasOwn := row.ownPrice()
	closing, err := row.asset.closeOn(z.dayOf(row))
	if !hasOwn || err != nil {
		return false
	}

	converted, err := row.asset.rate.convert(closing, z.dayOf(row))
	return err == nil && isNear(price, converted) && !isNear(price, closing)
}

func isNear(price, closing float64) bool { return math.Abs(price/closing-1) <= closeTolerance }

func (row *position) signsDiffer(value float64) error {
	return sdk.BadInput("%s: %s has the quantity %.10g but the value %.10g; give both the same sign, or %s",
		row.place(), row.Instrument, *row.Quantity, value, sizeAdvice)
}
