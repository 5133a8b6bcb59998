package tables

import (
	"cmp"
	"fmt"
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// read returns what a row says of the instrument that it names. Only terms, the multiplier and the price are set.
func (t *termReader) read(row int, name string) (to sdk.Instrument) {
	isSplit := false
	for i := range t.columns {
		c := &t.columns[i]
		// An option that has lost its type keeps its strike and expiry, by which the runner can tell.
		mayBeOption := t.types[row] == "" && (c.role == roleStrike || c.role == roleExpiry)
		if !mayBeOption && !t.mayUse(row, c.term) {
			continue
		}
		if !isSplit {
			t.row = t.split(t.body[row].text, t.row)
			isSplit = true
		}

		// #N/A is a lookup that failed, and must not pass for a term's default.
		if c.column >= len(t.row) || notation.IsMissing(t.row[c.column]) && !isSheetError(t.row[c.column]) {
			continue
		}
		if complaint := t.readCell(&to, c, row); complaint != "" {
			to.Unreadable = to.Unreadable.With(c.role, t.describeCell(t.row[c.column], c.column, complaint))
		}
	}

	if kind := t.types[row]; kind == sdk.Call || kind == sdk.Put {
		t.completeFromSymbol(&to.Terms, name)
	}
	return to
}

// describeCell is badCell without the place.
func (r *reader) describeCell(cell string, column int, complaint string) string {
	if cell == Uncomputed {
		return fmt.Sprintf("the column %q has a formula with no saved result; recalculate the workbook and save it",
			r.title(column))
	}
	return fmt.Sprintf("%s in the column %q %s", quoteCell(cell), r.title(column), complaint)
}

// readCell sets one term, or returns what is wrong with its cell.
func (t *termReader) readCell(to *sdk.Instrument, c *termColumn, row int) (complaint string) {
	cell := t.row[c.column]

	switch {
	case isSheetError(cell):
		return "is a spreadsheet's error; correct it"
	case c.doubt != "":
		return c.doubt
	case c.form == asName:
		setName(&to.Terms, c.role, tidy(cell))
	case c.form == asDate && c.dates[row] == "":
		return "is not a date; write it like 2024-06-28, or set the option date_format"
	case c.form == asDate && t.namesMonth(cell):
		return "names only a month; give the day"
	case c.form == asDate:
		to.Expiry = c.dates[row]
	default:
		value, complaint := t.numberIn(c, cell)
		setNumber(to, c.role, given(value))
		return complaint
	}
	return ""
}

// numberIn returns a cell's number, or NaN and what is wrong with it.
func (t *termReader) numberIn(c *termColumn, cell string) (value float64, complaint string) {
	n, ok := notation.ParseNumber(cell)
	switch {
	case !ok || n.Percent && c.form != asRate:
		return math.NaN(), "is not a number; correct it"
	case c.mark == 0 && n.Ambiguous():
		return math.NaN(), `may have decimals or thousands; set the option decimal to "." or ","`
	}

	mark := c.mark
	if mark == 0 || t.typed && n.Readings == notation.Point {
		mark = '.'
	}
	n.Percent = n.Percent || c.inPercent

	value, ok = n.Value(mark)
	if !ok || math.Abs(value) > limits.Magnitude {
		return math.NaN(), fmt.Sprintf(`is not a usable number with the decimal mark "%c"; `+
			"correct it, or the option decimal", mark)
	}
	return value, ""
}

func setName(to *sdk.Terms, role, name string) {
	switch role {
	case roleUnderlying:
		to.Underlying = name
	case roleProxy:
		to.Proxy = name
	case roleVolatilityIndex:
		to.VolatilityIndex = name
	}
}

func setNumber(to *sdk.Instrument, role string, value *float64) {
	switch role {
	case roleStrike:
		to.Strike = value
	case roleVolatility:
		to.Volatility = value
	case roleRate:
		to.Rate = value
	case roleDividendYield:
		to.DividendYield = value
	case roleDuration:
		to.Duration = value
	case roleConvexity:
		to.Convexity = value
	case roleSensitivity:
		to.Sensitivity = value
	case roleCurvature:
		to.Curvature = value
	case roleMultiplier:
		to.Multiplier = value
	case rolePrice:
		to.Price = value
	}
}

// completeFromSymbol takes from an option's clearing symbol what no cell gives.
func (t *termReader) completeFromSymbol(to *sdk.Terms, name string) {
	symbol, strike, ok := parseClearingSymbol(name)
	if !ok {
		return
	}

	// A root such as SPXW need not be the underlying that a table of instruments gives.
	if !t.hasInstruments || t.Kind == sdk.InstrumentsTable {
		to.Underlying = cmp.Or(to.Underlying, symbol.underlying)
	}
	to.Expiry = cmp.Or(to.Expiry, sdk.Date(symbol.expiry))

	if to.Strike != nil && math.Abs(*to.Strike-strike) > 0.001 {
		problem := fmt.Sprintf("the strike is %v, but the symbol %s says %v; correct one", *to.Strike, name, strike)
		to.Unreadable = to.Unreadable.With(roleStrike, problem)
		to.Strike = nil
		return
	}
	to.Strike = cmp.Or(to.Strike, given(strike))
}

// warnOfShortRows points to a row that stops before a term.
func (t *termReader) warnOfShortRows(others ...int) {
	for _, c := range t.columns {
		others = append(others, c.column)
	}
	t.reader.warnOfShortRows(others...)
}
