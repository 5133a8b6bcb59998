package tables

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

// The limits on a table.
const (
	MaxBytes   = 1 << 30 // of a file, also after decompression
	MaxColumns = 20_000
	MaxRows    = limits.Rows
	maxLines   = MaxRows + 1000 // with the header, titles and notes
	maxLine    = 4 << 20
	readChunk  = 256 << 10
)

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
		return "", readError(path, err)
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
		return nil, 0, readError(path, err)
	}

	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, 0, readError(path, err)
	}
	return file, info.Size(), nil
}

// ReadFile reads a file within the limits, and unpacks it if it is gzip. If it is
// text, too long a line or too many stop the reading at once.
func ReadFile(path string, isText bool, request sdk.Request) (File, error) {
	file, size, err := Open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	return readWhole(path, file, size, isText, request)
}

func readWhole(path string, from io.Reader, size int64, isText bool, request sdk.Request) (File, error) {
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

	if err == nil && isGzip(data) {
		data, err = gunzip(data, isText)
	}
	if err != nil {
		return File{}, readError(path, err)
	}
	return File{Data: data, SHA256: hash}, nil
}

func readError(path string, err error) error {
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

func isGzip(data []byte) bool { return bytes.HasPrefix(data, []byte{0x1f, 0x8b}) }

// gunzip measures before it keeps anything, so that a bomb is refused in little memory.
func gunzip(packed []byte, isText bool) ([]byte, error) {
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	size := 0
	if err == nil {
		scratch := make([]byte, readChunk)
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
	data := memory.Make[byte](expected + readChunk)
	size, err := guard(from, isText, func(done int) []byte {
		if done+readChunk > len(data) {
			data = append(data, make([]byte, len(data))...)
		}
		return data[done : done+readChunk]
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
		isText = isText && (size > 0 || !isGzip(buffer[:n]))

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
		case isText && lineLength > maxLine:
			return 0, fmt.Errorf("a line is %w of %d MiB; check that this is a text table", errPastLimit, maxLine>>20)
		case isText && lines > maxLines:
			return 0, fmt.Errorf("it is %w of %d rows; split it", errPastLimit, MaxRows)
		case errors.Is(err, io.EOF):
			return size, nil
		case err != nil:
			return 0, err
		}
	}
}
