package tables

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// tradeRow is a row taken apart. Its texts may share a buffer that is used again.
type tradeRow struct {
	record
	keys   []string  // the cells that are no scenarios
	values []float64 // by scenario
	sign   string    // the currency that the numbers show

	leftOut  string // the reason, for a row that is no trade
	fault    error
	isRagged bool // its cells may not be under their headers
}

// errMarkOpen is the fault of a row that needs the decimal mark before that is known.
var errMarkOpen = errors.New("the decimal mark is not settled")

// tradeParser takes rows apart. Each thread has its own.
type tradeParser struct {
	*Trades
	mark  byte
	shown []evidence // scratch space of the quick scan
}

func (t *Trades) newParser() *tradeParser {
	return &tradeParser{Trades: t, shown: make([]evidence, t.sums.width)}
}

func (p *tradeParser) parse(row *tradeRow) {
	*row = tradeRow{record: row.record, keys: row.keys, values: row.values}
	clear(row.keys)
	p.mark = byte(p.settledMark.Load())

	switch {
	case p.schema == nil && strings.TrimPrefix(row.text, "\uFEFF") == p.header.text:
		row.leftOut = headerAgain
	case p.schema == nil && p.isComment(row.record):
		row.leftOut = "a comment"
	default:
		p.parseCells(row)
	}
}

// quickScanner reads plain numbers. While the mark is open, it reads only whole ones.
func (p *tradeParser) quickScanner(grid *Grid, slots []int) scanner {
	s := scanner{Grid: grid, mark: p.mark, slots: slots, evidence: p.shown}
	if p.mark == 0 {
		s.mark = grid.delimiter
	}
	return s
}

func (p *tradeParser) parseCells(row *tradeRow) {
	s := p.quickScanner(p.Grid, p.slots)
	text := row.text
	at := 0 // where the next cell starts, which is past the end after the last

	for column := 0; column < len(p.slots); column++ {
		column, at = s.scanRun(text, column, at, row.values)
		if column == len(p.slots) {
			break
		}
		if at > len(text) && !p.shortRows {
			row.fault = p.raggedRow(row.record)
			row.isRagged = true
			return
		}

		cell, rest, more := p.cutColumn(text[min(at, len(text)):], column)
		at = len(text) - len(rest)
		if !more {
			at++
		}

		switch slot := p.slots[column]; {
		case column == p.vector:
			p.parseVector(row, cell)
		case slot < 0:
			row.keys[p.keyAt[column]] = cell
		case row.fault == nil:
			p.parseValue(row, &s, cell, column, slot)
		}
	}

	if at < len(text) && p.hasContent(text[at:]) {
		row.fault = p.raggedRow(row.record)
		row.isRagged = true
	}
}

func (p *tradeParser) cutColumn(text string, column int) (cell, rest string, more bool) {
	if column == p.vector {
		return p.cutVector(text)
	}
	cell, rest, more, _ = p.cut(text)
	return cell, rest, more
}

var vectorGrid = &Grid{delimiter: ';'}

func (p *tradeParser) parseVector(row *tradeRow, cell string) {
	if cell == Nested || cell == Uncomputed {
		row.fault = p.badCell(row.record, p.vector, "")
		return
	}

	text := plainVector(cell, p.separator)
	if length := vectorLength(text); length != len(row.values) {
		row.fault = p.WrongLength(row.line, length)
		return
	}

	s := p.quickScanner(vectorGrid, p.vectorSlots)
	for slot, at := 0, 0; slot < len(row.values) && row.fault == nil; slot++ {
		slot, at = s.scanRun(text, slot, at, row.values)
		if slot < len(row.values) {
			number, _, _ := strings.Cut(text[at:], ";")
			at += len(number) + 1
			p.parseValue(row, &s, unwrap(number), p.vector, slot)
		}
	}
}

// parseValue reads a number that the quick scan left: one that is quoted, long, grouped or damaged.
func (p *tradeParser) parseValue(row *tradeRow, s *scanner, cell string, column, slot int) {
	value, isRead := p.quickValue(s, cell)
	if !isRead {
		var complaint string
		value, complaint = p.carefulValue(row, p.decoded(cell))
		if complaint != "" {
			row.fault = p.badValue(row.record, column, slot, complaint)
		}
	}

	if math.Abs(value) > limits.Magnitude {
		row.fault = p.BadNumber(row.line, column, slot, value)
	}
	row.values[slot] = value
}

func (p *tradeParser) quickValue(s *scanner, cell string) (float64, bool) {
	if value, end, _ := s.plainNumber(cell, 0); end > 0 && end == len(cell) {
		return value, true
	}
	if p.mark != '.' || cell == "" || cell[len(cell)-1]-'0' > 9 || strings.ContainsAny(cell, ",xX_") {
		return 0, false
	}

	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// carefulValue returns a cell's number, or what is wrong with it.
func (p *tradeParser) carefulValue(row *tradeRow, cell string) (value float64, complaint string) {
	n, isNumber := notation.ParseNumber(cell)
	mark := p.mark
	if p.typed && n.Readings == notation.Point {
		mark = '.' // it was stored as a number
	}

	switch {
	case p.ScenarioCount > 0 && (cell == "" || cell == "-"):
		return 0, ""
	case cell == "":
		return 0, "is blank; fill it in, with 0 if zero is meant"
	case cell == Uncomputed:
		return 0, "has a formula with no saved result; recalculate the workbook and save it"
	case notation.IsMissing(cell):
		return 0, "is " + quoteCell(cell) + ", a missing value; fill it in, with 0 if zero is meant"
	case !isNumber:
		return 0, "is " + quoteCell(cell) + ", which is not a number; correct it"
	case n.Percent:
		return 0, "is " + quoteCell(cell) + ", and percentages of trades do not add up; give amounts"
	case n.Currency != "" && row.sign != "" && unitOf(n.Currency) != unitOf(row.sign):
		return 0, "is in " + n.Currency + ", and another in " + row.sign + "; give all in the reporting currency"
	case mark == 0 && strings.ContainsAny(n.Digits, ".,"):
		row.fault = errMarkOpen
		return 0, ""
	case mark == 0:
		mark = '.'
	}

	if n.Currency != "" {
		row.sign = n.Currency
	}
	value, fits := n.Value(mark)
	if !fits && !math.IsInf(value, 0) {
		return 0, fmt.Sprintf("is %s, which is not a number with the decimal mark \"%c\"; "+
			"correct it, or set the option decimal", quoteCell(cell), mark)
	}
	return value, ""
}

func (t *Trades) badValue(row record, column, slot int, complaint string) error {
	if column == t.vector {
		return t.errorAt(row, column, "number %d of the vector %s", slot+1, complaint)
	}
	return t.errorAt(row, column, "the scenario %q %s", t.names[column], complaint)
}

// BadNumber is the error for a value that is NaN, which stands for a missing one, or too large.
func (t *Trades) BadNumber(line, column, slot int, value float64) error {
	complaint := "is missing or NaN; fill it in, with 0 if zero is meant"
	if !math.IsNaN(value) {
		complaint = fmt.Sprintf("is %g, past the limit of %g; correct it", value, limits.Magnitude)
	}
	return t.badValue(record{line: line}, column, slot, complaint)
}

// WrongLength is the error for a vector that has too few or too many numbers.
func (t *Trades) WrongLength(line, length int) error {
	return t.errorAt(record{line: line}, t.vector, "the vector has %d numbers where others have %d; "+
		"give every trade a number for each scenario, and check that the file is complete", length, t.sums.width)
}
