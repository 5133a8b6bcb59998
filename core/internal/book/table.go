// Package book assembles the sources' tables into the book of one date: joins, windows,
// returns, currencies and valuation. Sources, a third party's too, need know none of it.
package book

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// Table is what one source yielded.
type Table struct {
	sdk.Table
	Kind sdk.TableKind
	Step string
	// FromService marks the reply of a market data service, which prices whatever has a ticker.
	FromService bool

	unusual map[string]bool // the columns in which Check met a NaN or a number past the limit

	sorting sync.Once
	sorted  dateOrder

	indexing sync.Once
	index    snapshotIndex

	dating        sync.Once
	datesOfListed []sdk.Date

	naming          sync.Once
	players, groups roster // of the positions, on any date

	holders sync.Map // a snapshot's date to its []holder
}

func (t *Table) rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

// line names a line of the table's origin.
func (t *Table) line(number int) string { return t.Place(number) }

// row names a row of a table with columns.
func (t *Table) row(r int) string {
	if len(t.Lines) == 0 {
		return fmt.Sprintf("%s, row %d", t.Origin, r+1)
	}
	return t.line(t.Lines[r])
}

func ordinary(v float64) bool { return math.Abs(v) <= limits.Magnitude }

// tooLarge is the error for a number that is not ordinary.
func tooLarge(place, what string, v float64) error {
	return sdk.BadInput("%s: %s is %g, past the limit of %g; use a larger unit", place, what, v, limits.Magnitude)
}

// checkRecord refuses a row of positions, options, amounts or costs without a player, or with too large a number.
func (t *Table) checkRecord(line int, player string, numbers ...*float64) error {
	if player == "" {
		return sdk.BadInput("%s: the player is blank; name one on every row", t.line(line))
	}
	for _, v := range numbers {
		if v != nil && !ordinary(*v) {
			return tooLarge(t.line(line), "a number of "+player, *v)
		}
	}
	return nil
}

// listedRows says of each row whether it is the column's own.
func listedRows(column sdk.Column) []bool {
	listed := slices.Repeat([]bool{true}, len(column.Values))
	for _, r := range column.Unlisted {
		listed[r] = false
	}
	return listed
}

// wordsOf splits a name into its runs of letters and digits.
func wordsOf(name string) []string {
	return strings.FieldsFunc(name, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// hasWord reports whether a name holds one of the lower-case words, in any letter case.
func hasWord(name string, words ...string) bool {
	return slices.ContainsFunc(wordsOf(strings.ToLower(name)), func(word string) bool {
		return slices.Contains(words, word)
	})
}
