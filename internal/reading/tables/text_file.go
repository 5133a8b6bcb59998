package tables

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"os"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// Text is delimited text, in a file or inline. An empty encoding or a zero delimiter is detected.
type Text struct {
	Path, Inline string
	Encoding     string
	Delimiter    byte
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
