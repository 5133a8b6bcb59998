// Package inputfile finds the files that a source's path names, and reads them within the limits.
package inputfile

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// The limits on a file.
const (
	MaxBytes = 1 << 30            // also after decompression
	MaxLines = limits.Rows + 1000 // with the header, titles and notes
	MaxLine  = 4 << 20            // bytes
)

// Chunk is the bytes that are read at a time.
const Chunk = 256 << 10

// File is the content of an input file.
type File struct {
	Data   []byte // decompressed
	SHA256 string // of the file as it is stored
}

// Hash returns the SHA-256 of data.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// HashFile returns the SHA-256 of a file of any size.
func HashFile(path string) (string, error) {
	file, _, err := Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()

	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return "", Blame(path, err)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}

// Open opens the file that the option path names, and returns its size.
func Open(path string) (*os.File, int64, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && strings.Contains(path, `\`) {
		file, err = os.Open(strings.ReplaceAll(path, `\`, "/")) // a pipeline written on Windows
	}
	if err != nil {
		return nil, 0, Blame(path, err)
	}

	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, 0, Blame(path, err)
	}
	return file, info.Size(), nil
}

// Read reads a file within the limits, and unpacks it if it is gzip. If it is
// text, too long a line or too many stop the reading at once.
func Read(path string, isText bool, request sdk.Request) (File, error) {
	file, size, err := Open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	return ReadAll(path, file, size, isText, request)
}

// ReadAll is [Read] for a file that is open. A size of 0 is unknown.
func ReadAll(path string, from io.Reader, size int64, isText bool, request sdk.Request) (File, error) {
	if size > MaxBytes {
		return File{}, sdk.BadOption("path",
			"%s has %d MiB, past the limit of %d MiB; split it, or keep only the columns you need",
			path, size>>20, MaxBytes>>20)
	}

	data, err := readGuarded(from, int(size), isText)
	hash := ""
	if err == nil && !request.Unrecorded {
		hash = Hash(data)
	}

	if err == nil && IsGzip(data) {
		data, err = gunzip(data, isText)
	}
	if err != nil {
		return File{}, Blame(path, err)
	}
	return File{Data: data, SHA256: hash}, nil
}

// Blame blames the option path for a failure to read, unless that lies with the system.
func Blame(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		absolute, _ := filepath.Abs(path)
		isFolder := cause.Err.Error() == "is a directory"
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) || isFolder {
			return sdk.BadOption("path", "cannot read %s: %v; relative paths start at the pipeline file's folder",
				absolute, cause.Err)
		}
		return err
	}
	return sdk.BadOption("path", "%s: %v", path, err)
}

// IsGzip reports whether data starts as gzip does.
func IsGzip(data []byte) bool { return bytes.HasPrefix(data, []byte{0x1f, 0x8b}) }

// gunzip measures before it keeps anything, so that a bomb is refused in little memory.
func gunzip(packed []byte, isText bool) ([]byte, error) {
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	size := 0
	if err == nil {
		scratch := make([]byte, Chunk)
		size, err = guard(unpacked, isText, func(int) []byte { return scratch })
	}
	if err == nil {
		err = unpacked.Reset(bytes.NewReader(packed))
	}

	if errors.Is(err, errPastLimit) {
		return nil, fmt.Errorf("decompressed, %w", err)
	}
	if err != nil {
		return nil, fmt.Errorf("the gzip data is damaged (%w); fetch or pack the file again", err)
	}
	return readGuarded(unpacked, size, isText)
}

// readGuarded reads to the end. A pipe has no size to expect, so the buffer can grow.
func readGuarded(from io.Reader, expected int, isText bool) ([]byte, error) {
	data := memory.Make[byte](expected + Chunk)
	size, err := guard(from, isText, func(done int) []byte {
		if done+Chunk > len(data) {
			data = append(data, make([]byte, len(data))...)
		}
		return data[done : done+Chunk]
	})
	return data[:size], err
}

var errPastLimit = errors.New("past the limit")

// guard reads into the buffers that next supplies until the end, or until a limit is passed.
func guard(from io.Reader, isText bool, next func(done int) []byte) (int, error) {
	var size, lineLength, lines int
	for {
		buffer := next(size)
		n, err := from.Read(buffer)
		isText = isText && (size > 0 || !IsGzip(buffer[:n]))

		ends := bytes.Count(buffer[:n], []byte{'\n'})
		if ends == 0 {
			ends = bytes.Count(buffer[:n], []byte{'\r'})
		}

		size += n
		lines += ends
		lineLength += n
		if ends > 0 {
			// A line is measured in whole chunks here; Grid.add holds the exact limit.
			lineLength = 0
		}

		switch {
		case size > MaxBytes:
			return 0, fmt.Errorf("it is %w of %d MiB; split it, or keep only the columns you need",
				errPastLimit, MaxBytes>>20)
		case isText && lineLength > MaxLine:
			return 0, fmt.Errorf("a line is %w of %d MiB; check that this is a text table", errPastLimit, MaxLine>>20)
		case isText && lines > MaxLines:
			return 0, fmt.Errorf("it is %w of %d rows; split it", errPastLimit, limits.Rows)
		case errors.Is(err, io.EOF):
			return size, nil
		case err != nil:
			return 0, err
		}
	}
}
