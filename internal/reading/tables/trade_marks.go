package tables

import (
	"cmp"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// valueCells returns the cells of a row that hold its scenarios.
func (t *Trades) valueCells(row record) []string {
	row.text = t.decoded(row.text)
	if t.vector >= 0 {
		return vectorGrid.split(plainVector(t.vectorOf(row), t.separator), nil)
	}
	return pick(t.fullRow(row), t.scenarios)
}

// shownMark returns the decimal mark that most numbers rule in, or 0, and any number that reads either way.
func (t *Trades) shownMark(rows []record) (mark byte, open string) {
	const enough = 1000

	votes := map[notation.Marks]int{}
	for _, row := range rows {
		for _, cell := range t.valueCells(row) {
			n, isNumber := notation.ParseNumber(cell)
			if isNumber && n.Ambiguous() {
				open = cmp.Or(open, cell)
			} else if isNumber {
				votes[n.Readings]++
			}
		}
		if votes[notation.Point]+votes[notation.Comma] >= enough {
			break
		}
	}

	switch {
	case votes[notation.Comma] > votes[notation.Point]:
		return ',', open
	case votes[notation.Point] > 0:
		return '.', open
	}
	return 0, open
}

func (t *Trades) setMark(mark byte) {
	t.settledMark.Store(uint32(mark))
	t.marks = notation.MarksOf(mark)
}

// settleMark decides the decimal mark at the first row that needs it, where the top of the file did not show it.
func (t *Trades) settleMark(row record) error {
	if t.settledMark.Load() != 0 {
		return nil
	}

	mark, open := t.shownMark([]record{row})
	hasPoint := strings.Contains(open, ".")
	switch {
	case mark != 0:
	case t.delimiter == ',' && hasPoint:
		mark = '.'
	case t.delimiter == ',', t.typed && hasPoint:
		mark = '.'
		t.assumedMark = true
		t.warn("assumed-decimal", "%s: %s was read as %v; set the option decimal to confirm or change that",
			t.place(row), quoteCell(open), roughNumber(open))
	default:
		return t.errorAt(row, 0, "in %s the point or comma may mark decimals or thousands, and nothing near it tells; "+
			"set the option decimal to \".\" or \",\"", quoteCell(open))
	}

	t.setMark(mark)
	return nil
}

// refuseCutNumber stops at a last row without a line end whose last number has lost decimals that all others have.
func (t *Trades) refuseCutNumber(row record) error {
	const fewestWitnesses = 8

	cells := t.valueCells(row)
	last := cells[len(cells)-1]
	endsInNumber := t.keyAt[len(t.keyAt)-1] < 0 && strings.HasSuffix(row.text, last)
	if len(cells) <= fewestWitnesses || !endsInNumber {
		return nil
	}

	decimals := func(cell string) int {
		_, fraction, _ := strings.Cut(cell, string(rune(t.settledMark.Load())))
		return len(fraction)
	}
	for _, cell := range cells[:len(cells)-1] {
		if decimals(cell) != decimals(cells[0]) || decimals(cell) <= decimals(last) || last == "0" {
			return nil
		}
	}
	return t.errorAt(row, len(t.names)-1, "the file ends in %s, which has fewer decimals than the other numbers, "+
		"so it may be cut short; fetch it again, or end the line if it is complete", quoteCell(last))
}
