package tables

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/charset"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// Text is delimited text, in a file or inline. An empty encoding or a zero delimiter is detected.
type Text struct {
	Path, Inline string
	Encoding     string
	Delimiter    byte
}

// storedBytes is a file as it is stored. It keeps its start until that has shown how the file is read,
// since a pipe cannot be read twice.
type storedBytes struct {
	from  io.Reader
	file  *os.File // nil for inline text
	size  int64    // 0 if it is not known
	done  int64
	start []byte
	hash  hash.Hash // nil if none is wanted

	isStreaming bool
}

func (s *storedBytes) Read(buffer []byte) (int, error) {
	n, err := s.from.Read(buffer)
	s.done += int64(n)
	if !s.isStreaming {
		s.start = append(s.start, buffer[:n]...)
	} else if s.hash != nil {
		s.hash.Write(buffer[:n])
	}
	return n, err
}

func (s *storedBytes) stream(isHashed bool) {
	s.isStreaming = true
	if isHashed {
		s.hash = sha256.New()
		s.hash.Write(s.start)
	}
	s.start = nil
}

func (s *storedBytes) sum() string {
	if s.hash == nil {
		return ""
	}
	return hex.EncodeToString(s.hash.Sum(nil))
}

// ReadText adds a table of text. Trades are added as they stream by, and any other table is read whole.
func (s *Stack) ReadText(ctx context.Context, text Text, request sdk.Request) error {
	stored := &storedBytes{from: strings.NewReader(text.Inline), size: int64(len(text.Inline))}
	if text.Path == "" {
		text.Encoding = "utf-8" // it was decoded with its pipeline file
		request.Unrecorded = false
	} else {
		file, size, err := inputfile.Open(text.Path)
		if err != nil {
			return err
		}
		defer file.Close()
		stored = &storedBytes{from: file, size: size, file: file}
	}

	if s.options.isScenarios() {
		if isRead, err := s.streamTrades(ctx, text, stored, request); isRead || err != nil {
			return err
		}
	}

	read := func(file inputfile.File) error { return s.readContent(ctx, text, file) }
	if isRead, err := inputfile.ReadInPlace(text.Path, stored.file, request, read); isRead || err != nil {
		return err
	}

	whole := io.MultiReader(bytes.NewReader(stored.start), stored.from)
	file, err := inputfile.ReadAll(text.Path, whole, stored.size, true, request)
	if err != nil {
		return err
	}
	return read(file)
}

func (s *Stack) readContent(ctx context.Context, text Text, file inputfile.File) error {
	grid, err := ParseText(text.Path, file.Data, text.Encoding, text.Delimiter)
	if err != nil {
		return err
	}
	grid.SHA256 = file.SHA256
	return s.ReadGrid(ctx, grid)
}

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
