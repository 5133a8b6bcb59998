package tables

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// evidence is what the cells of a column say about its decimal mark, as far as the quick scan read them.
type evidence uint8

const (
	confirmsMark evidence = 1 << iota // a cell such as 0.5 or 12.25
	leavesOpen                        // a cell such as 1.234
	needsCare                         // a cell that is more than plain digits
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// scanner reads plain numbers straight into their columns, which is nearly all of a large file.
type scanner struct {
	*Grid
	mark     byte
	slots    []int       // by column of the file: which of values it goes to, or -1
	values   [][]float64 // side by side in memory, all of one length
	evidence []evidence
}

// scanResult is what the quick scan found.
type scanResult struct {
	values [][]float64
	shown  []evidence // by column
	ragged []int      // the rows with too many or too few cells, in order
}

// scan reads the given columns under one decimal mark.
func (r *reader) scan(columns []int, mark byte) (scanResult, error) {
	slots := slices.Repeat([]int{-1}, len(r.names))
	for slot, column := range columns {
		slots[column] = slot
	}

	// A few rows at a time go to a tile that stays in the cache, and from there to the columns in runs.
	// An odd number of cache lines per column keeps a row's values from evicting each other.
	rowsPerTask := max(32, 1<<15/len(slots))&^7 | 8
	tasks := make([]scanResult, (len(r.body)+rowsPerTask-1)/rowsPerTask)
	whole := scanResult{
		values: slices.Collect(slices.Chunk(memory.MakeShareable(len(columns)*len(r.body)), len(r.body))),
		shown:  make([]evidence, len(columns)),
	}

	err := parallel.For(r.ctx, len(tasks), func() func(int) {
		tile := newColumns(len(columns), min(rowsPerTask, len(r.body)))
		s := scanner{Grid: r.Grid, mark: mark, slots: slots, values: tile}
		return func(task int) {
			s.evidence = make([]evidence, len(columns))
			tasks[task].shown = s.evidence

			first := task * rowsPerTask
			for row, line := range r.body[first:min(len(r.body), first+rowsPerTask)] {
				if !s.scanRow(line.text, row) {
					tasks[task].ragged = append(tasks[task].ragged, first+row)
				}
			}
			for slot, run := range tile {
				copy(whole.values[slot][first:], run)
			}
		}
	})

	for _, task := range tasks {
		for slot, e := range task.shown {
			whole.shown[slot] |= e
		}
		whole.ragged = append(whole.ragged, task.ragged...)
	}
	return whole, err
}

func newColumns(count, length int) [][]float64 {
	return slices.Collect(slices.Chunk(memory.Make[float64](count*length), length))
}

// scanRow reads one row, and reports whether it has a cell for every column wanted and none beyond the header.
func (s *scanner) scanRow(text string, row int) bool {
	at := 0 // where the next cell starts, which is past the end after the last
	complete := true

	for column := 0; column < len(s.slots); column++ {
		column, at = s.scanPlainCells(text, column, at, &s.values[0][row], len(s.values[0]))
		if column == len(s.slots) {
			break
		}

		slot := s.slots[column]
		if at > len(text) {
			if slot >= 0 {
				s.values[slot][row] = math.NaN()
				complete = complete && s.shortRows
			}
			continue
		}

		if slot >= 0 {
			if value, end, e := s.plainNumber(text, at); end > at {
				s.values[slot][row] = value
				s.evidence[slot] |= e
				at = end + 1
				continue
			}
		}

		cell, rest, more, _ := s.cut(text[at:])
		at = len(text) - len(rest)
		if !more {
			at++
		}
		if slot >= 0 {
			s.values[slot][row] = s.otherNumber(cell, slot)
		}
	}

	for rest := text[min(at, len(text)):]; rest != "" && complete; {
		var cell string
		cell, rest, _, _ = s.cut(rest)
		complete = cell == ""
	}
	return complete
}

// scanRun reads cells from column on into the values of one row, for as long as they are plain and wanted.
func (s *scanner) scanRun(text string, column, at int, values []float64) (nextColumn, nextAt int) {
	for {
		column, at = s.scanPlainCells(text, column, at, &values[0], 1)
		if column == len(s.slots) || s.slots[column] < 0 || at > len(text) {
			return column, at
		}

		value, end, _ := s.plainNumber(text, at)
		if end == at {
			return column, at
		}
		values[s.slots[column]] = value
		column++
		at = end + 1
	}
}

func evidenceOf(whole, decimals int, firstDigit byte) evidence {
	if decimals == 3 && whole >= 1 && whole <= 3 && firstDigit != '0' {
		return leavesOpen
	}
	return confirmsMark
}

// plainNumber reads a cell of up to 15 digits, for which one division is exact. It
// returns where the cell ends, or at itself if the cell is anything else.
func (s *scanner) plainNumber(text string, at int) (value float64, end int, e evidence) {
	if at == len(text) {
		return 0, at, 0
	}

	negative := 0
	if text[at] == '-' {
		negative = 1
	}

	first, digits := at+negative, uint64(0)
	for end = first; end < len(text) && text[end]-'0' <= 9; end++ {
		digits = digits*10 + uint64(text[end]-'0')
	}

	whole, decimals := end-first, 0
	if end < len(text) && text[end] == s.mark && s.mark != s.delimiter {
		for end++; end < len(text) && text[end]-'0' <= 9; end++ {
			digits = digits*10 + uint64(text[end]-'0')
		}
		decimals = end - first - whole - 1
		e = evidenceOf(whole, decimals, text[first])
	}

	// Without a digit, the count wraps around.
	if uint(whole+decimals-1) >= 15 || end < len(text) && text[end] != s.delimiter {
		return 0, at, 0
	}

	// Setting the sign bit spares a branch that P&L makes unpredictable.
	size := float64(int64(digits)) / powersOfTen[decimals]
	return math.Float64frombits(math.Float64bits(size) | uint64(negative)<<63), end, e
}

// otherNumber reads a missing value, a quoted or padded number, or one with many digits or an exponent.
func (s *scanner) otherNumber(cell string, slot int) float64 {
	if value, end, e := s.plainNumber(cell, 0); end > 0 && end == len(cell) {
		s.evidence[slot] |= e
		return value
	}

	// ParseFloat also takes Inf, hexadecimals and underscores, which are no numbers here.
	isLong := s.mark == '.' && (len(cell) > 9 || strings.ContainsAny(cell, "eE"))
	if isLong && cell[len(cell)-1]-'0' <= 9 && !strings.ContainsAny(cell, "xX_") {
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			if strings.IndexByte(cell, '.') >= 0 {
				s.evidence[slot] |= confirmsMark
			}
			return value
		}
	}

	if !notation.IsMissing(cell) {
		s.evidence[slot] |= needsCare
	}
	return math.NaN()
}
