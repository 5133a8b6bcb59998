package tables

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/charset"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// streamTrades reads the text if its top is that of a table of trades, and reports whether it is.
func (s *Stack) streamTrades(ctx context.Context, text Text, stored *storedBytes, request sdk.Request) (bool, error) {
	head, rest, err := readHead(stored)
	if err != nil {
		return false, nil //nolint:nilerr // reading it whole meets the same fault, and explains it
	}

	top, lines := s.options.parseTop(text, head, rest == nil)
	if top == nil {
		return false, nil
	}
	t, err := s.OpenTrades(ctx, top)
	if t == nil || err != nil {
		return false, err
	}

	stored.stream(!request.Unrecorded)
	lines.from = bytes.NewReader(head)
	if rest != nil {
		lines.from = io.MultiReader(lines.from, rest)
	}
	lines.from, t.isRaw = charset.NewReader(lines.from, head, text.Encoding)

	err = t.readBatches(ctx, func(b *batch, most int) {
		lines.fill(b, most)
		if stored.size > 0 {
			parallel.Report(ctx, float64(stored.done)/float64(stored.size))
		}
	})
	if err != nil {
		return false, err
	}
	return true, t.Close(stored.sum())
}

// readHead returns the start of the text, unpacked, and the rest, which is nil if there is none.
func readHead(stored io.Reader) (head []byte, rest io.Reader, err error) {
	const enoughLines = 40

	head = make([]byte, 2)
	n, err := io.ReadFull(stored, head)
	head = head[:n]
	rest = stored
	if inputfile.IsGzip(head) {
		rest, err = gzip.NewReader(io.MultiReader(bytes.NewReader(head), stored))
		head = nil
	}

	text := bytes.NewBuffer(head)
	for size := int64(inputfile.Chunk); err == nil; size = int64(text.Len()) {
		_, err = io.CopyN(text, rest, size)
		lines := max(bytes.Count(text.Bytes(), []byte{'\n'}), bytes.Count(text.Bytes(), []byte{'\r'}))
		if err == nil && (lines >= enoughLines || text.Len() >= 2*inputfile.MaxLine) {
			return text.Bytes(), rest, nil
		}
	}

	if errors.Is(err, io.EOF) {
		return text.Bytes(), nil, nil
	}
	return nil, nil, err
}

// parseTop returns the first rows of a text and what cuts it into rows, or nil if no row heads trades.
func (o Options) parseTop(text Text, head []byte, isWhole bool) (*Grid, *lineCutter) {
	if !isWhole {
		head = charset.WholeCharacters(head)
	}

	g := &Grid{Name: text.Path}
	decoded, err := g.decode(head, text.Encoding)
	if err != nil {
		return nil, nil
	}

	cutter := &lineCutter{Grid: g, line: 1, lineEnd: '\n'}
	if endsLinesWithReturns(decoded) {
		cutter.lineEnd = '\r'
		decoded = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(decoded)
	}
	if !isWhole {
		decoded = decoded[:strings.LastIndexByte(decoded, '\n')+1]
	}
	if !o.mentionsPlayers(decoded) {
		return nil, nil
	}

	// The separators inside vectors outnumber the delimiters, so the header decides between them.
	decoded, firstLine := g.settleDelimiter(decoded, text.Delimiter)
	setting := &g.Settings[len(g.Settings)-1]
	for _, delimiter := range []byte{g.delimiter, ',', ';', '\t', '|'} {
		g.delimiter = delimiter
		setting.Value = delimiterName(delimiter)
		_ = g.findRecords(decoded, firstLine) // a fault is met again, in its turn, when the rows are read

		if o.tradeHeader((&reader{Grid: g}).topRows()) >= 0 {
			return g, cutter
		}
		if setting.By != sdk.ByGuess {
			break
		}
	}
	return nil, nil
}

// mentionsPlayers spares most wide tables the search for a header of trades.
func (o Options) mentionsPlayers(text string) bool {
	if o.Player != "" || len(o.Rename) > 0 {
		return true
	}

	isBreak := func(c rune) bool { return strings.ContainsRune(",;\t|\"\r\n=", c) }
	for cell := range strings.FieldsFuncSeq(text, isBreak) {
		if strings.Trim(cell, "0123456789.- ") == "" {
			continue
		}
		if namesPlayers(append(wordsOf(cell), keyOf(cell))) {
			return true
		}
	}
	return false
}

// decoded returns a text of the file in UTF-8.
func (t *Trades) decoded(text string) string {
	if !t.isRaw || utf8.ValidString(text) {
		return text
	}

	decoded, _, _ := charset.Decode([]byte(text), "windows-1252") // which has a character for every byte
	return string(decoded)
}

// assumeCodePage corrects the reading of a file whose top was ASCII.
func (t *Trades) assumeCodePage() {
	t.assumedEncoding = true
	for k, setting := range t.Settings {
		if setting.Name == "encoding" {
			t.Settings[k] = sdk.Setting{Name: setting.Name, Value: "windows-1252", By: sdk.ByGuess}
		}
	}
}

func streamError(path string, err error) error {
	return inputfile.Blame(path, fmt.Errorf("it cannot be read to its end (%w); fetch or pack the file again", err))
}
