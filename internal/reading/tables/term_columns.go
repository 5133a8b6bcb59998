package tables

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// termColumn is a term's column, and how its cells are written.
type termColumn struct {
	term
	column int

	mark      byte // the decimal one, or 0 if nothing tells
	inPercent bool // by its header
	dates     []sdk.Date
	doubt     string // what keeps all of its cells from being read
}

// termReader reads the terms of the rows whose types use them. A column that no row uses stays an unused one.
type termReader struct {
	*reader
	types          []sdk.HoldingType  // by row
	hasSensitivity func(row int) bool // nil where no row has one
	holdsSomething func(row int) bool // whether such a row has a size too

	columns []termColumn
	row     []string // the cells of the last row read
}

// find gives the terms' columns their roles. The body must not change after it.
func (t *termReader) find(terms []term) error {
	for _, wanted := range terms {
		if slices.ContainsFunc(t.columns, func(c termColumn) bool { return c.role == wanted.role }) {
			continue
		}

		column := t.columnOf(wanted)
		if column < 0 {
			continue
		}
		if countOf(t.keys, t.keys[column]) > 1 {
			return t.twoAlike(column)
		}

		t.assign(column, wanted.role, sdk.ByHeader)
		t.columns = append(t.columns, t.study(wanted, column))
	}

	t.hintAtLookAlikes()
	return nil
}

// mayUse reports whether a row's type uses a term, or may once another table has given it.
func (t *termReader) mayUse(row int, wanted term) bool {
	kind := t.types[row]
	if t.hasSensitivity != nil && t.hasSensitivity(row) {
		if wanted.isUsedBy(bySensitivity) {
			return true
		}
		if !t.holdsSomething(row) {
			return false
		}
	}

	isOpen := kind == "" || kind == anyOption && wanted.isUsedBy(sdk.Call) ||
		kind != sdk.Stock && kind != sdk.Cash && wanted.isUsedBy(bySensitivity)
	return wanted.isUsedBy(kind) || isOpen && (t.hasInstruments || t.Kind == sdk.InstrumentsTable)
}

func (t *termReader) someRowMayUse(wanted term) bool {
	for row := range t.types {
		if t.mayUse(row, wanted) {
			return true
		}
	}
	return false
}

// cutPercent takes the unit off a key such as "impliedvol%".
func cutPercent(key string) (bare string, found bool) {
	for _, unit := range []string{"in%", "[%]", "%", "inpercent", "percent", "pct"} {
		if bare, found := strings.CutSuffix(key, unit); found {
			return bare, true
		}
	}
	return key, false
}

// columnOf returns the free column that holds a term, or -1. One that the user renamed to it comes first.
func (t *termReader) columnOf(wanted term) int {
	var candidates []int
	for _, word := range wanted.words {
		for column, key := range t.keys {
			if wanted.form == asRate {
				key, _ = cutPercent(key)
			}
			if key == word && t.isFree(column) {
				candidates = append(candidates, column)
			}
		}
	}
	if candidates == nil || !t.someRowMayUse(wanted) {
		return -1
	}

	for _, column := range candidates {
		if t.names[column] != t.headers[column] {
			return column
		}
	}

	// Of Maturity and Expiration, the one that is filled on the options' rows is theirs.
	candidates = slices.DeleteFunc(candidates, func(column int) bool { return t.holdsSomethingElse(wanted, column) })
	for _, column := range candidates {
		if t.someUsedCell(wanted, column, func(string) bool { return true }) {
			return column
		}
	}
	return append(candidates, -1)[0]
}

// someUsedCell reports whether a cell that is not missing passes a test, on a row that may use the term.
func (t *termReader) someUsedCell(wanted term, column int, test func(cell string) bool) bool {
	for row, line := range t.body {
		if !t.mayUse(row, wanted) {
			continue
		}
		if cell := t.cell(line, column); !notation.IsMissing(cell) && test(cell) {
			return true
		}
	}
	return false
}

// holdsSomethingElse tells a column of another meaning from a term with bad cells, which must stop a run.
func (t *termReader) holdsSomethingElse(wanted term, column int) bool {
	switch {
	case wanted.form == asName:
		return wanted.role == roleProxy && t.holdsOnly(column, flagWords)
	case t.keys[column] == "vol" && t.isVolume(wanted, column):
		t.hint(column, "looks like a volume: rename it to volatility if it is one")
		return true
	case t.keys[column] == roleRate && t.isExchangeRate(column):
		t.hint(column, "looks like an exchange rate: head the options' rate of interest risk_free_rate")
		return true
	case t.some(column, func(cell string) bool { return strings.ContainsAny(cell, "0123456789#") }):
		return false
	}

	for row, line := range t.body {
		if !t.mayUse(row, wanted) && isWord(t.cell(line, column)) {
			return true
		}
	}
	return t.holdsOnly(column, gradeWords)
}

// holdsOnly reports whether a column has some of the words, and nothing else.
func (r *reader) holdsOnly(column int, words wordList) bool {
	isOther := func(cell string) bool { return !notation.IsMissing(cell) && !words.has(keyOf(cell)) }
	return !r.some(column, isOther) && r.some(column, func(cell string) bool { return !notation.IsMissing(cell) })
}

// isVolume reports whether no cell has a fraction or a percent sign.
func (t *termReader) isVolume(wanted term, column int) bool {
	isVolatility := func(cell string) bool {
		n, ok := notation.ParseNumber(cell)
		hasFraction := ok && !n.Ambiguous() && math.Mod(roughNumber(cell), 1) != 0
		return n.Percent || hasFraction || isSheetError(cell)
	}
	return !t.someUsedCell(wanted, column, isVolatility) && t.holdsNumbers(column)
}

// isExchangeRate recognises one by the 1 of the home currency, or by a share's rate that no interest reaches.
func (t *termReader) isExchangeRate(column int) bool {
	if !slices.ContainsFunc(t.roles, func(c sdk.ColumnRole) bool { return c.Role == roleCurrency }) {
		return false
	}

	for row, line := range t.body {
		rate := roughNumber(t.cell(line, column))
		if rate == 1 && t.types[row] != sdk.Bond || rate > 0.5 && t.types[row] == sdk.Stock {
			return true
		}
	}
	return false
}

func (r *reader) hint(column int, advice string) {
	r.hints = append(r.hints, fmt.Sprintf("%q %s", r.title(column), advice))
}

func (t *termReader) hintAtLookAlikes() {
	for _, other := range lookAlikes {
		column := t.headedIf(always, other.words)
		if column >= 0 && t.someRowMayUse(term{usedBy: other.usedBy}) {
			t.hint(column, other.advice)
		}
	}
}

// study settles how a term's column is written.
func (t *termReader) study(wanted term, column int) termColumn {
	c := termColumn{term: wanted, column: column}
	switch wanted.form {
	case asName:
	case asDate:
		t.studyDates(&c)
	case asNumber, asRate:
		t.studyNumbers(&c)
	}
	return c
}

func (t *termReader) studyDates(c *termColumn) {
	read, err := t.parseDates(c.column, func(cell string) bool { return !t.isAnyDate(cell) })
	if err != nil {
		c.doubt = "is among dates whose order of day and month is not clear; " +
			"write them like 2024-06-28, or set the option date_format"
	}
	c.dates = read.dates
}

func (t *termReader) studyNumbers(c *termColumn) {
	s := newStyle()
	largest := 0.0 // of the numbers without a percent sign

	for row, line := range t.body {
		if !t.mayUse(row, c.term) {
			continue
		}

		cell := t.cell(line, c.column)
		n, ok := notation.ParseNumber(cell)
		switch {
		case !ok:
			continue
		case n.Ambiguous():
			s.open = row
		case n.Readings != notation.EitherMark:
			s.witness[n.Readings] = row
		}
		if !n.Percent {
			largest = max(largest, math.Abs(roughNumber(cell)))
		}
	}

	for mark := range s.witness {
		t.marks |= mark
	}
	c.mark = (&carefulReading{reader: t.reader, confirmed: t.marks}).chooseMark(s, c.column)
	if s.open >= 0 {
		t.marks |= notation.MarksOf(c.mark)
	}

	// A workbook stores 4% as 0.04 whatever the header says, and no volatility is below 1%.
	_, c.inPercent = cutPercent(t.keys[c.column])
	if c.inPercent && largest > 0 && largest < 1 && (t.typed || c.role == roleVolatility) {
		c.doubt = "may be a decimal, though the header says percent; " +
			"rename the column to " + c.role + " if it is, or write the percent sign in each cell"
	}
}
