package tables

import (
	"cmp"
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

func isNoSymbol(text string) bool {
	return strings.Trim(text, "-–—") == "" || strings.EqualFold(text, "n/a")
}

var cashWords = keyList("cash, sweep, liquidity, liquiditat, liquidites, bargeld, efectivo")

func mentionsCash(text string) bool {
	key := keyOf(text)
	return cashWords.mentionedIn(text) || strings.Contains(key, "moneymarket") || key == "pendingactivity"
}

// takeForCash makes a row without a symbol cash, if its type or one of its cells says so.
func (r *reader) takeForCash(p *sdk.Position, line record) bool {
	// The name of a desk or a type of account says nothing about one holding.
	var description string
	for column, cell := range r.cells(line) {
		if column < len(r.roles) && (r.isFree(column) || r.keys[column] == ignoredKey) && mentionsCash(cell) {
			description = cell
		}
	}
	if description == "" && p.Type != sdk.Cash && !mentionsCash(p.Player) {
		return false
	}

	if p.Type != sdk.Cash {
		r.warnOnce("assumed-cash", "%s has no symbol and says %s, so it counts as cash, as do any like it",
			r.place(line), quoteCell(cmp.Or(description, p.Player)))
	}
	isBreak := func(c rune) bool { return strings.ContainsRune(" ()_-,", c) }
	for word := range strings.FieldsFuncSeq(description, isBreak) {
		if p.Currency == "" && word == strings.ToUpper(word) && currency.IsCode(word) && word != "ALL" {
			p.Currency = strings.Clone(word)
		}
	}

	p.Instrument = "CASH"
	p.Type = sdk.Cash
	return true
}

// leaveOutEmptyCashLines drops a cash line that has no size. It has no risk that could go missing.
func (r *reader) leaveOutEmptyCashLines(l positionLayout, values [][]float64) {
	r.leaveOut(func(row int) bool {
		if hasSize(values, row) || hasSensitivity(values, row) || !math.IsNaN(values[reportedValueSlot][row]) {
			return false
		}

		// CASH by itself is a ticker too.
		name := r.cell(r.body[row], l.instrument)
		return mentionsCash(name) && strings.Contains(name, " ")
	}, "a cash line without a size", rowsSkipped, values)
}
