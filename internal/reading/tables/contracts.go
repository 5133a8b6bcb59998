package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// contractLayout is the columns of a table of options; -1 where there is none.
type contractLayout struct {
	player, date, side, currency int
	quantity, strike, multiplier int
	right, underlying, expiry    int
}

func (r *reader) findContractLayout() (contractLayout, *fieldFinder) {
	f := &fieldFinder{reader: r}
	var l contractLayout

	l.player = f.player()
	l.side = f.side()
	l.strike = f.require(f.optional(roleStrike, strikeWords), `"strike"`)
	l.quantity = f.value(roleQuantity, quantityWords[:2])
	l.quantity = f.orElse(l.quantity, roleQuantity, r.holdsNumbers,
		quantityWords, otherQuantityWords, vagueQuantityWords)
	f.require(l.quantity, `"quantity"`)

	// A column headed type may say "option" or "American", with the right in another.
	holdsRights := func(column int) bool { return r.mostly(column, isRight) }
	l.right = f.optionalIf(roleType, holdsRights, rightWords, otherRightWords)
	l.right = f.orElse(l.right, roleType, always, rightWords)

	l.multiplier = f.optional(roleMultiplier, multiplierWords[:1])
	l.multiplier = f.orElse(l.multiplier, roleMultiplier, r.holdsNumbers, multiplierWords)
	l.expiry = f.optionalIf(roleExpiry, always, expiryWords)
	l.underlying = f.optionalIf(roleUnderlying, always, underlyingWords)
	l.underlying = f.orElse(l.underlying, roleUnderlying, func(column int) bool {
		return r.namesUnderlyings(column, l.strike)
	}, instrumentWords, keyList("ticker symbol, trading symbol, stock, security, option symbol, contract"))
	l.currency = f.currency()
	l.date = f.snapshotDates(l.strike)
	return l, f
}

func (r *reader) readOptions() error {
	l, f := r.findContractLayout()
	if err := f.finish(l.quantity); err != nil {
		return err
	}

	values, err := r.optionalNumbers(l.quantity, l.strike, l.multiplier)
	if err != nil {
		return err
	}
	r.leaveOut(func(row int) bool { return math.IsNaN(values[1][row]) && r.saysTotal(row, l.player) },
		sumsOtherRows, totalRow, values)
	if err := r.requireRows(); err != nil {
		return err
	}

	quantities := values[0]
	strikes := values[1]
	r.scale(l.quantity, quantities)
	r.requireAll(l.quantity, quantities)
	r.requireAll(l.strike, strikes)
	r.applySides(l.side, quantities)

	dates, err := r.snapshots(l.date)
	if err != nil {
		return err
	}
	options := r.contractsOf(l, dates)
	for row := range options {
		options[row].Quantity = quantities[row]
		options[row].Strike = strikes[row]
		if multiplier := values[2][row]; !math.IsNaN(multiplier) {
			options[row].Multiplier = multiplier
		}
	}

	damaged, err := r.reportRecordDamage(dates)
	if err != nil {
		return err
	}
	r.table.Options = slices.DeleteFunc(options, func(o sdk.Option) bool { return damaged[o.Line] })
	r.warnOfBlanks(l.right, l.multiplier, l.underlying, l.currency)
	r.warnOfTitledUnits(isAboutQuantities, l.quantity)
	r.warnOfShortRows(l.expiry)
	r.warnOfUnusedColumns(f.absent, l.date, l.player, l.underlying, l.expiry, l.right, l.strike)
	return nil
}

// warnOfBlanks points to a blank in a column whose other cells differ from the default that it stands for.
func (r *reader) warnOfBlanks(columns ...int) {
	isDefault := func(cell string) bool {
		right, isRight := optionRight(cell)
		return notation.IsMissing(cell) || cell == "1" || isRight && right == sdk.Call
	}

	for _, column := range columns {
		if column < 0 || !r.some(column, func(cell string) bool { return !isDefault(cell) }) {
			continue
		}
		if row := slices.IndexFunc(r.texts(column), func(cell string) bool { return cell == "" }); row >= 0 {
			r.warn("assumed-default", "%s has nothing under %q, though other rows do, and counts as a call, "+
				"of size 1, or on an underlying of its own; fill it in", r.place(r.body[row]), r.names[column])
		}
	}
}

// contractsOf reads all but the numbers. What no column gives, a contract's symbol may.
func (r *reader) contractsOf(l contractLayout, dates []sdk.Date) []sdk.Option {
	players := r.players(l.player)
	rights := r.texts(l.right)
	underlyings := r.texts(l.underlying)
	expiries := r.expiries(l.expiry)
	currencies := r.optionalTexts(l.currency)

	options := make([]sdk.Option, len(r.body))
	for row, line := range r.body {
		symbol := parseContract(underlyings[row])
		right, isKnown := optionRight(rights[row])
		switch {
		case rights[row] == "":
			right = symbol.right
		case !isKnown:
			r.damage(row, l.right, func() error { return r.badCell(line, l.right, "is no type; write call or put") })
		}
		if isSheetError(underlyings[row]) {
			r.damageName(row, l.underlying)
		}

		options[row] = sdk.Option{
			Player:     players[row],
			Multiplier: 1,
			Put:        right == sdk.Put,
			Underlying: symbol.underlying,
			Expiry:     cmp.Or(expiries[row], symbol.expiry),
			Currency:   currencies[row],
			Date:       dates[row],
			Line:       line.line,
		}
	}

	return options
}

// expiries returns each row's expiry as YYYY-MM-DD, or as YYYY-MM for a month. A text such as "near" stays
// as it is, and so do dates whose order is open, which still tell the expiries of one file apart.
func (r *reader) expiries(column int) []string {
	texts := r.texts(column)
	if column < 0 {
		return texts
	}

	read, err := r.parseDates(column, func(cell string) bool { return !r.isAnyDate(cell) })
	for row, text := range texts {
		switch {
		case isSheetError(text):
			r.damageName(row, column)
		case err != nil || read.dates[row] == "":
		case r.namesMonth(text):
			texts[row] = string(read.dates[row][:len("2006-01")])
		default:
			texts[row] = string(read.dates[row])
		}
	}
	return texts
}

func (r *reader) namesMonth(cell string) bool {
	if written, ok := notation.ParseDate(cell); ok {
		return written.IsMonth()
	}
	return len(cell) == len("200601") && notation.OrderOf(r.DateFormat) == notation.UnknownOrder
}
