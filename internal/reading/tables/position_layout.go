package tables

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// positionLayout is the columns of a table of positions; -1 where there is none.
type positionLayout struct {
	player, group, instrument, date int
	kind, side, currency            int

	amount, quantity, price, multiplier int
	reportedPrice, reportedValue        int
	sensitivity, curvature              int
}

// size returns a column that says how much is held.
func (l positionLayout) size() int {
	switch {
	case l.amount >= 0 || l.quantity >= 0:
		return max(l.amount, l.quantity)
	case l.reportedValue >= 0:
		return l.reportedValue
	case l.sensitivity >= 0:
		return l.sensitivity
	}
	return l.curvature
}

func (r *reader) findPositionLayout() (positionLayout, *fieldFinder) {
	f := &fieldFinder{reader: r}
	var l positionLayout

	l.player = f.player()
	l.instrument = f.optional(roleInstrument, instrumentWords)
	l.instrument = f.orElse(l.instrument, roleInstrument, always, otherInstrumentWords)
	f.require(l.instrument, `"instrument"`)

	l.side = f.side()
	l.currency = f.currency()
	f.findSizes(&l)
	l.kind = f.holdingType()
	f.findSensitivities(&l)
	f.require(l.size(), `"amount" or "quantity", or else "sensitivity"`)

	l.multiplier = f.multiplier(l.quantity)
	l.group = f.optional(roleGroup, groupWords)
	l.date = f.snapshotDates(l.instrument)
	return l, f
}

// multiplier returns the column of contract sizes. Beside a number of shares, only the word multiplier is one.
func (f *fieldFinder) multiplier(quantity int) int {
	if quantity >= 0 && f.keys[quantity] == "shares" {
		return f.optionalIf(roleMultiplier, f.holdsNumbers, multiplierWords[:2])
	}
	return f.optionalIf(roleMultiplier, f.holdsNumbers, multiplierWords)
}

func (f *fieldFinder) currency() int {
	column := f.optional(roleCurrency, currencyHeaders[:2])
	return f.orElse(column, roleCurrency, func(column int) bool {
		return f.mostly(column, func(cell string) bool { return !isNoCurrency(cell) })
	}, currencyHeaders)
}

// findSizes finds the columns that say how much is held. A price or a value under a broker's header only checks
// a quantity: which date and currency it is of is not known, and the closes are the same for all desks.
func (f *fieldFinder) findSizes(l *positionLayout) {
	l.amount = -1
	l.quantity = -1
	l.price = -1
	l.reportedPrice = -1
	l.reportedValue = -1

	if f.ValueColumn != "" {
		chosen := f.value(roleAmount)
		if chosen >= 0 && find(f.keys[chosen:chosen+1], quantityWords, otherQuantityWords) >= 0 {
			l.quantity = f.assign(chosen, roleQuantity, sdk.ByOption)
		} else {
			l.amount = chosen
		}
		if l.quantity >= 0 {
			l.price = f.optional(rolePrice, priceWords)
		}
		return
	}

	l.amount = f.optional(roleAmount, amountWords)
	l.quantity = f.optional(roleQuantity, quantityWords)
	if l.amount < 0 {
		l.quantity = f.orElse(l.quantity, roleQuantity, f.holdsNumbers, otherQuantityWords)
	}
	isValued := f.headedInCurrency(quoteWords) >= 0 || f.headedInCurrency(valueWords) >= 0
	if l.amount < 0 && isValued {
		l.quantity = f.orElse(l.quantity, roleQuantity, f.holdsNumbers, vagueQuantityWords)
	}

	if l.quantity >= 0 {
		l.price = f.optional(rolePrice, priceWords)
	}

	switch {
	case l.quantity >= 0 && f.Scale == nil:
		f.findReportedFigures(l)
	case l.quantity < 0 && l.amount < 0:
		f.findValueAlone(l)
	case l.quantity < 0:
		f.refuseSharesAsAmount(l.amount)
		isBesideValue := f.headedInCurrency(quoteWords) >= 0 || f.headedInCurrency(valueWords) >= 0
		if f.keys[l.amount] == roleAmount && isBesideValue {
			f.hints = append(f.hints, fmt.Sprintf("%q counts as money, so if it is a number of shares, "+
				"rename it to quantity", f.names[l.amount]))
		}
	}
}

// findValueAlone takes a broker's value for the amount. Beside a column of currencies it may be
// in each row's own, which the runner must then judge.
func (f *fieldFinder) findValueAlone(l *positionLayout) {
	value := f.headedInCurrency(valueWords)
	if value >= 0 && l.currency >= 0 && f.statedCurrency(value) == "" && f.Scale == nil {
		l.reportedValue = f.assign(value, roleReportedValue, sdk.ByHeader)
	} else {
		l.amount = f.assign(value, roleAmount, sdk.ByHeader)
	}
}

func (f *fieldFinder) findReportedFigures(l *positionLayout) {
	if l.price < 0 {
		l.reportedPrice = f.assign(f.headedInCurrency(quoteWords), roleReportedPrice, sdk.ByHeader)
	}

	if l.amount < 0 {
		l.reportedValue = f.assign(f.headedInCurrency(valueWords), roleReportedValue, sdk.ByHeader)
	} else if l.reportedPrice >= 0 {
		// The value is the broker's, at its own price.
		l.reportedValue = f.assign(l.amount, roleReportedValue, sdk.ByHeader)
		l.amount = -1
	}
}

// headedInCurrency returns the free column of numbers that one of the words heads, with or without a currency after it.
func (r *reader) headedInCurrency(words wordList) int {
	keys := make([]string, len(r.keys))
	for column, name := range r.names {
		bare, _ := cutCurrency(name)
		if key := keyOf(bare); r.isFree(column) && words.has(key) && r.holdsNumbers(column) {
			keys[column] = key
		}
	}
	return find(keys, words)
}

// refuseSharesAsAmount stops at a column headed amount that, times a price, gives a value beside it.
func (f *fieldFinder) refuseSharesAsAmount(amount int) {
	if f.keys[amount] != roleAmount || f.names[amount] != f.headers[amount] {
		return
	}

	prices := slices.Concat(priceWords, quoteWords, keyList("slotkoers, koers, schlusskurs, cours, precio"))
	values := keyList("value, wert, waarde, valeur, valor, marktwert, kurswert, total")
	for price := range f.names {
		for value := range f.names {
			isHeadedSo := prices.mentionedIn(f.names[price]) && values.mentionedIn(f.names[value])
			if isHeadedSo && f.isFree(value) && f.isProduct(amount, price, value) {
				f.fail(f.errorAt(f.header, amount, "%q times %q gives %q, so %[1]q is a number of shares, not money; "+
					"set the option value_column to the column of market values, or rename it to quantity",
					f.names[amount], f.names[price], f.names[value]))
				return
			}
		}
	}
}

// isProduct reports whether one column is the product of two others, give or take an exchange rate,
// and is not just the first again, in most sampled rows that have all three.
func (r *reader) isProduct(first, second, product int) bool {
	balance := 0
	for _, cells := range r.sample() {
		a := roughNumber(cells[first])
		b := roughNumber(cells[second])
		c := roughNumber(cells[product])
		switch ratio := math.Abs(a * b / c); {
		case math.IsNaN(ratio):
		case ratio > 0.99 && ratio < 1.01 && math.Abs(b-1) > 0.02, ratio > 0.5 && ratio < 2 && b > 4:
			balance++
		default:
			balance--
		}
	}
	return balance > 0
}

// roughNumber reads a cell by itself, for evidence only. It is NaN if the cell is no number.
func roughNumber(cell string) float64 {
	n, ok := notation.ParseNumber(cell)
	if !ok {
		return math.NaN()
	}

	mark := byte('.')
	if n.Readings == notation.Comma {
		mark = ','
	}
	value, _ := n.Value(mark)
	return value
}
