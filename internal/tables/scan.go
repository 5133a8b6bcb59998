package tables

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unsafe"

	"github.com/riskpipe/riskpipe/internal/bulk"
	"github.com/riskpipe/riskpipe/internal/parallel"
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
	slots    []int // by column of the file: which of values it goes to, or -1
	values   [][]float64
	evidence []evidence
}

// scan reads the given columns under one decimal mark. It returns what each column
// showed, and the first row with too many or too few cells, or -1.
func (r *reader) scan(columns []int, mark byte) (values [][]float64, shown []evidence, ragged int, err error) {
	slots := make([]int, len(r.names))
	for column := range slots {
		slots[column] = -1
	}
	// An odd number of cache lines between columns keeps a row's values from evicting each other.
	stride := (len(r.body)+7)&^7 | 8
	slab := bulk.Make[float64](stride * len(columns))
	for slot, column := range columns {
		slots[column], values = slot, append(values, slab[slot*stride:][:len(r.body):len(r.body)])
	}
	rowsPerTask := max(64, 1<<17/len(slots)&^7)
	tasks := (len(r.body) + rowsPerTask - 1) / rowsPerTask
	found, raggedRows := make([][]evidence, tasks), make([]int, tasks)
	err = parallel.For(r.ctx, tasks, func() func(int) {
		return func(task int) {
			s := scanner{Grid: r.Grid, mark: mark, slots: slots, values: values, evidence: make([]evidence, len(columns))}
			found[task], raggedRows[task] = s.evidence, -1
			for row := task * rowsPerTask; row < min(len(r.body), (task+1)*rowsPerTask); row++ {
				if !s.scanRow(r.body[row].text, row) && raggedRows[task] < 0 {
					raggedRows[task] = row
				}
			}
		}
	})
	shown, ragged = make([]evidence, len(columns)), -1
	for task := tasks - 1; task >= 0 && err == nil; task-- {
		for slot, e := range found[task] {
			shown[slot] |= e
		}
		if raggedRows[task] >= 0 {
			ragged = raggedRows[task]
		}
	}
	return values, shown, ragged, err
}

// scanRow reads one row, and reports whether it has a cell for every column wanted and none beyond the header.
func (s *scanner) scanRow(text string, row int) bool {
	at, complete := 0, true
	for column := 0; column < len(s.slots); column++ {
		if column, at = s.scanDecimals(text, row, column, at); column == len(s.slots) {
			break
		}
		slot := s.slots[column]
		if at > len(text) {
			if slot >= 0 {
				s.values[slot][row], complete = math.NaN(), complete && s.shortRows
			}
			continue
		}
		if slot >= 0 {
			if value, end, e := s.plainNumber(text, at); end > at {
				s.values[slot][row], at = value, end+1
				s.evidence[slot] |= e
				continue
			}
		}
		cell, rest, more, _ := s.cut(text[at:])
		if at = len(text) - len(rest); !more {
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

// scanDecimals reads cells from column on for as long as they are the commonest kind: up to seven digits on
// either side of the mark. It takes eight characters at a time, with no branch that depends on the digits.
func (s *scanner) scanDecimals(text string, row, column, at int) (nextColumn, nextAt int) {
	const zeros, longest = 0x3030303030303030, 18
	// digitsOf counts the digits that a word starts with, up to 8.
	digitsOf := func(word uint64) int {
		return bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
	}
	valueOf := func(word uint64, digits int) uint64 {
		word <<= (64 - 8*digits) & 63
		word = word & 0x0f0f0f0f0f0f0f0f * (1 + 10<<8) >> 8
		word = word & 0x00ff00ff00ff00ff * (1 + 100<<16) >> 16
		return word & 0x0000ffff0000ffff * (1 + 10000<<32) >> 32
	}
	delimiters := uint64(s.delimiter) * 0x0101010101010101
	untilDelimiter := func(word uint64) int {
		word ^= delimiters
		return bits.TrailingZeros64((word-0x0101010101010101)&^word&0x8080808080808080) >> 3
	}
	data := unsafe.Slice(unsafe.StringData(text), len(text))
	for ; column < len(s.slots) && at+longest <= len(data) && s.mark != s.delimiter; column++ {
		// The next cell's start is found first, so that it need not wait for this one's digits.
		cell, slot := (*[longest]byte)(data[at:]), s.slots[column]
		negative := int((uint32(cell[0]^'-') - 1) >> 31)
		end := untilDelimiter(binary.LittleEndian.Uint64(cell[:]))
		end += untilDelimiter(binary.LittleEndian.Uint64(cell[8:])) & -(end >> 3)
		before := binary.LittleEndian.Uint64(cell[negative:]) ^ zeros
		whole := digitsOf(before) & 7
		after := binary.LittleEndian.Uint64(cell[negative+whole+1:]) ^ zeros
		decimals := digitsOf(after) & 7
		if slot < 0 || whole == 0 || decimals == 0 || cell[negative+whole] != s.mark || end != negative+whole+1+decimals || end == 16 {
			break
		}
		power := powersOfTen[decimals]
		value := (float64(int64(valueOf(before, whole)))*power + float64(int64(valueOf(after, decimals)))) / power
		s.values[slot][row] = math.Float64frombits(math.Float64bits(value) | uint64(negative)<<63)
		s.evidence[slot] |= evidenceOf(whole, decimals, cell[negative])
		at += end + 1
	}
	return column, at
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
	if uint(whole+decimals-1) >= 15 || end < len(text) && text[end] != s.delimiter {
		return 0, at, 0
	}
	return math.Float64frombits(math.Float64bits(float64(int64(digits))/powersOfTen[decimals]) | uint64(negative)<<63), end, e
}

// otherNumber reads a missing value, a quoted or padded number, or one with many digits or an exponent.
func (s *scanner) otherNumber(cell string, slot int) float64 {
	if value, end, e := s.plainNumber(cell, 0); end > 0 && end == len(cell) {
		s.evidence[slot] |= e
		return value
	}
	if s.mark == '.' && (len(cell) > 9 || strings.ContainsAny(cell, "eE")) && cell[len(cell)-1]-'0' <= 9 && !strings.ContainsAny(cell, "xX_") {
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			if strings.IndexByte(cell, '.') >= 0 {
				s.evidence[slot] |= confirmsMark
			}
			return value
		}
	}
	if !isMissing(cell) {
		s.evidence[slot] |= needsCare
	}
	return math.NaN()
}
