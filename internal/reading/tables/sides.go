package tables

import (
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// Sides as keyOf writes them.
var (
	longSides  = keyList("long, l, buy, b, bot, bought, bto, buy to open, purchase, kauf, achat, +, +1, 1")
	shortSides = keyList("short, s, sell, sld, sold, sto, sell to open, sell short, short sell, short sale, ss, " +
		"written, verkauf, vente")
)

// sideOf returns 1 for a long, -1 for a short, and 0 for a cell that says neither.
func sideOf(cell string) int {
	// An API's constants spell it out: SIDE_SHORT, POSITION_TYPE_SELL.
	key := keyOf(cell)
	for _, prefix := range []string{"position", "side", "type"} {
		key = strings.TrimPrefix(key, prefix)
	}

	switch {
	case cell == "-1" || shortSides.has(key):
		return -1
	case longSides.has(key):
		return 1
	}
	return 0
}

func isSide(cell string) bool { return sideOf(cell) != 0 }

// side returns the column that says long or short, or -1. It may do so by 1 and −1, but not
// under a header such as position, which stands over quantities as often.
func (f *fieldFinder) side() int {
	return f.optionalIf(roleSide, func(column int) bool {
		if f.keys[column] == roleSide {
			return f.some(column, isSide)
		}

		isOtherWord := func(cell string) bool { return isWord(cell) && !isSide(cell) }
		if f.keys[column] == roleType && f.some(column, isOtherWord) {
			return false
		}

		mayBeNumbers := !vagueQuantityWords.has(f.keys[column]) && f.keys[column] != roleType
		return f.mostly(column, func(cell string) bool {
			return isSide(cell) && (mayBeNumbers || !notation.IsNumber(cell))
		})
	}, sideWords)
}

var shortTitleWords = keyList("short, open, position, positions, holdings, stock, stocks, equity, equities, " +
	"securities, sale, sales, sold, not, yet, purchased")

// saysShort recognises "Short Stock" and "Securities sold, not yet purchased", but not "Short Term Bonds".
func saysShort(text string) bool {
	words := wordsOf(text)
	isOther := func(word string) bool { return !shortTitleWords.has(word) }
	return (slices.Contains(words, "short") || slices.Contains(words, "yet")) && !slices.ContainsFunc(words, isOther)
}

// applyShortTypes makes the sizes negative on the rows whose type says short.
func (r *reader) applyShortTypes(column int, sizes ...[]float64) {
	types := r.texts(column)
	numbers, firstRows := numbered(types)
	isShort := make([]bool, len(firstRows))
	for k, row := range firstRows {
		isShort[k] = saysShort(types[row])
	}

	for row, number := range numbers {
		if isShort[number] {
			makeShort(row, sizes)
		}
	}
}

func makeShort(row int, sizes [][]float64) {
	for _, values := range sizes {
		values[row] = -math.Abs(values[row])
	}
}

// applySides makes the sizes of each short row negative, whether or not they had a sign.
func (r *reader) applySides(column int, sizes ...[]float64) {
	if column < 0 {
		return
	}

	known := map[string]int{}
	for row, text := range r.texts(column) {
		side, ok := known[text]
		if !ok {
			side = sideOf(text)
			known[text] = side
		}

		line := r.body[row]
		isNegative := slices.ContainsFunc(sizes, func(values []float64) bool { return values[row] < 0 })
		isZero := !slices.ContainsFunc(sizes, func(values []float64) bool { return math.Abs(values[row]) > 0 })
		switch {
		case isZero:
		case side < 0:
			makeShort(row, sizes)
		case side > 0 && isNegative:
			r.warnOnce("suspect-side", "%s says %q and has a negative size, which counts as short; correct one of them",
				r.place(line), text)
		case side == 0 && (isSheetError(text) || !notation.IsMissing(text)):
			r.damage(row, column, func() error { return r.badCell(line, column, "is no side; write long or short") })
		case side == 0 && !isNegative && !r.hasTitledSides:
			r.warnOnce("suspect-side", "%s has nothing under %q, and counts as long; fill it in",
				r.place(line), r.names[column])
		}
	}
}
