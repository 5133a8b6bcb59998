package parquet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

const (
	magic          = "PAR1"
	encryptedMagic = "PARE"
	trailerSize    = 8 // the footer's length, and the magic again
)

// part is one Parquet file.
type part struct {
	name    string
	sha256  string
	columns []column
	file    *parquet.File // its flat columns, decompressed

	rows     int64
	unpacked int64 // bytes: first as the footer gives them, then as found
}

// guarded runs a step, and turns a fault of the format into a message with the fix.
func (p *part) guarded(ctx context.Context, step func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts what a file says of itself
			err = p.damaged(fmt.Errorf("%v", cause))
		}
	}()

	err = step()
	if _, explained := errors.AsType[*sdk.InputError](err); explained || err == nil {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return p.damaged(err)
}

func (p *part) damaged(cause error) error {
	return sdk.BadOption("path", "%s is no Parquet file, or is damaged (%v); write it again", p.name, cause)
}

func (p *part) onlyLists() error {
	return sdk.BadOption("path", "%s only lists other files; name their folder", p.name)
}

func startsWith(file io.ReaderAt, text string) bool {
	start := make([]byte, len(text))
	_, _ = file.ReadAt(start, 0) // a file that is too short leaves zeros
	return string(start) == text
}

func (p *part) readFooter(data []byte) (*types.FileMetaData, error) {
	return p.readFooterAt(bytes.NewReader(data), int64(len(data)))
}

func (p *part) readFooterAt(file io.ReaderAt, size int64) (*types.FileMetaData, error) {
	encrypted := sdk.BadOption("path", "%s is encrypted; write it again without encryption", p.name)

	end := size - trailerSize
	trailer := make([]byte, trailerSize)
	_, err := file.ReadAt(trailer, max(end, 0))

	switch {
	case startsWith(file, encryptedMagic) && bytes.HasSuffix(trailer, []byte(encryptedMagic)):
		return nil, encrypted
	case !startsWith(file, magic):
		return nil, errors.New("it does not begin with " + magic)
	case err != nil || !bytes.HasSuffix(trailer, []byte(magic)) || end < int64(len(magic)):
		return nil, errors.New("its end is missing")
	}

	length := int64(binary.LittleEndian.Uint32(trailer))
	if length > min(end-int64(len(magic)), inputfile.MaxBytes) {
		return nil, errors.New("its footer is longer than the file")
	}

	encoded := make([]byte, length)
	if _, err := file.ReadAt(encoded, end-length); err != nil {
		return nil, err
	}

	footer := new(types.FileMetaData)
	if _, err := decode(encoded, footer); err != nil {
		return nil, err
	}
	if footer.EncryptionAlgorithm.Value != nil {
		return nil, encrypted
	}
	return footer, nil
}

// decode reads a Thrift structure from the start of data, and returns what follows.
func decode[Structure any](data []byte, into *Structure) ([]byte, error) {
	reader := new(thrift.CompactProtocol).NewReaderFromBytes(data)
	if err := thrift.NewDecoder(reader).Decode(into); err != nil {
		return nil, err
	}
	return data[reader.BytesRead():], nil
}

// eachRow writes the rows out with their cells in the header's order.
func (p *part) eachRow(ctx context.Context, add func(cells []string) error) error {
	cells := make([]string, len(p.columns))
	var stored []column
	for _, column := range p.columns {
		cells[column.place] = column.constant
		if column.write != nil {
			stored = append(stored, column)
		}
	}

	addRow := func(row parquet.Row) error {
		if len(row) != len(stored) {
			return errors.New("its columns differ in length")
		}

		for slot, value := range row {
			column := &stored[slot]
			cells[column.place] = ""
			if !value.IsNull() {
				cells[column.place] = column.write(value)
			}
		}
		return add(cells)
	}

	for _, group := range p.file.RowGroups() {
		if err := eachRowOf(ctx, group, addRow); err != nil {
			return err
		}
	}
	return nil
}

func eachRowOf(ctx context.Context, group parquet.RowGroup, add func(parquet.Row) error) error {
	reader := group.Rows()
	defer reader.Close()

	batch := make([]parquet.Row, 64)
	for left := group.NumRows(); left > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}

		n, err := reader.ReadRows(batch[:min(left, int64(len(batch)))])
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if n == 0 {
			return fmt.Errorf("%d rows are missing", left)
		}

		for _, row := range batch[:n] {
			if err := add(row); err != nil {
				return err
			}
		}
		left -= int64(n)
	}

	return nil
}
