package tables

import (
	"errors"
	"io"
	"slices"
	"strings"
	"unsafe"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// streamChunk is how much text one thread takes at a time. With its numbers, that stays in the cache.
var streamChunk = 256 << 10

// lineCutter cuts a stream of text into records.
type lineCutter struct {
	*Grid
	from       io.Reader
	lineEnd    byte
	line       int    // of the next record
	carried    []byte // read, and in no batch yet
	unfinished int    // the length of that, if it is less than a record
	isAtEnd    bool
}

// fill gives a batch the next records: at least one, unless the text has ended.
func (c *lineCutter) fill(b *batch, most int) {
	for len(b.records) == 0 && !b.isLast && b.err == nil {
		// A record that is longer than a chunk doubles it.
		b.buffer = append(b.buffer[:0], c.carried...)
		err := c.readUpTo(b, max(streamChunk, 2*c.unfinished))

		rest := c.cutRecords(b, unsafe.String(unsafe.SliceData(b.buffer), len(b.buffer)), most)
		c.carried = append(c.carried[:0], rest...)
		c.unfinished = 0
		if len(b.records) < most {
			c.unfinished = len(rest)
		}

		b.isLast = c.isAtEnd && rest == ""
		if b.err == nil && err != nil {
			b.err = streamError(c.origin(), err)
		}
	}
}

func (c *lineCutter) readUpTo(b *batch, size int) error {
	b.buffer = slices.Grow(b.buffer, max(0, size-len(b.buffer)))
	for len(b.buffer) < size && !c.isAtEnd {
		n, err := c.from.Read(b.buffer[len(b.buffer):size])
		b.buffer = b.buffer[:len(b.buffer)+n]
		c.isAtEnd = errors.Is(err, io.EOF)
		if err != nil && !c.isAtEnd {
			return err
		}
	}
	return nil
}

// cutRecords adds the whole records at the start of text to a batch, and returns the rest.
func (c *lineCutter) cutRecords(b *batch, text string, most int) string {
	for text != "" && len(b.records) < most {
		end, lines, isOpen := c.recordEnd(text)
		isCut := end == len(text)

		switch {
		case isOpen && (lines > mostLinesInCell || c.isAtEnd):
			b.err = c.unclosedQuote(c.line)
			return ""
		case end > inputfile.MaxLine:
			b.err = sdk.BadInput("%s:%d:1: the line is past the limit of %d MiB; check that this is a table",
				c.origin(), c.line, inputfile.MaxLine>>20)
			return ""
		case isCut && !c.isAtEnd:
			return text
		}

		row := strings.TrimLeft(strings.TrimRight(text[:end], "\r\x1a"), "\n")
		if c.hasContent(row) {
			b.records = append(b.records, record{row, c.line})
			b.isCut = isCut
		}
		text = text[min(end+1, len(text)):]
		c.line += lines
	}
	return text
}

// recordEnd returns where the first record of text ends, how many lines it has, and whether a quote is still open.
func (c *lineCutter) recordEnd(text string) (end, lines int, isOpen bool) {
	for start := 0; ; start = end + 1 {
		lines++
		end = len(text)
		if length := strings.IndexByte(text[start:], c.lineEnd); length >= 0 {
			end = start + length
		}

		isOpen = c.leavesQuoteOpen(text[start:end], isOpen)
		if !isOpen || end == len(text) || lines > mostLinesInCell {
			return end, lines, isOpen
		}
	}
}

// leavesQuoteOpen is endsInQuotes for one line of a record. It goes from quote to quote, not from cell to cell.
func (c *lineCutter) leavesQuoteOpen(line string, isOpen bool) bool {
	for at := 0; ; at++ {
		next := strings.IndexByte(line[at:], '"')
		if next < 0 {
			return isOpen
		}

		at += next
		switch {
		case !isOpen:
			isOpen = c.endsBeforeCell(line[:at])
		case strings.HasPrefix(line[at+1:], `"`):
			at++
		default:
			isOpen = false
		}
	}
}

// endsBeforeCell reports whether a cell starts after a text, but for spaces.
func (c *lineCutter) endsBeforeCell(text string) bool {
	for text != "" && text[len(text)-1] == ' ' && c.delimiter != ' ' {
		text = text[:len(text)-1]
	}
	return text == "" || text[len(text)-1] == c.delimiter || text == "\uFEFF"
}
