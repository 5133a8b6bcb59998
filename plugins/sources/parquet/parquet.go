// Package parquet is the source that reads Parquet files.
package parquet

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/limits"
	"github.com/riskpipe/riskpipe/internal/tables"
	"github.com/riskpipe/riskpipe/internal/version"
)

// Plugin is the source parquet.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "parquet", Version: version.Number,
	Summary:  "Reads a table from a Parquet file.",
	Doc:      "Time stamps are dated in the time zone that the file names. Layouts are detected as for csv.",
	Examples: []string{`{"kind": "pnl", "path": "pnl.parquet"}`},
}, options{})

type options struct {
	Path string `json:"path" required:"true" doc:"The file."`
	tables.Options
}

func (o options) Validate() error { return o.Check() }

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	file, err := tables.ReadFile(o.Path, false, request)
	if err != nil {
		return nil, err
	}
	grid := &tables.Grid{Name: o.Path, SHA256: file.SHA256}
	if err := o.fill(ctx, grid, file.Data); err != nil {
		return nil, err
	}
	return tables.Read(ctx, grid, o.Options)
}

func (o options) damaged(cause any) error {
	return sdk.BadOption("path", "%s is no Parquet file, or is damaged (%v); write it again", o.Path, cause)
}

func (o options) fill(ctx context.Context, grid *tables.Grid, data []byte) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts what a file says of itself
			err = o.damaged(cause)
		}
	}()
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return o.damaged(err)
	}
	if err := o.checkSize(file); err != nil {
		return err
	}
	header, places, formats, err := o.layout(file)
	if err != nil {
		return err
	}
	if err := grid.AddRow(header, 0); err != nil {
		return err
	}
	reader, rows, cells := parquet.NewReader(file), make([]parquet.Row, 64), make([]string, len(header))
	defer reader.Close()
	for line := 0; ctx.Err() == nil; {
		n, err := reader.ReadRows(rows)
		for _, row := range rows[:n] {
			for _, value := range row {
				if cells[places[value.Column()]] = ""; !value.IsNull() {
					cells[places[value.Column()]] = formats[value.Column()](value)
				}
			}
			line++
			if err := grid.AddRow(cells, line); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return o.damaged(err)
		}
	}
	return ctx.Err()
}

func (o options) checkSize(file *parquet.File) error {
	columns, size := int64(len(file.Schema().Columns())), int64(0)
	for _, group := range file.Metadata().RowGroups {
		for _, column := range group.Columns {
			size += min(max(column.MetaData.TotalUncompressedSize, 0), tables.MaxBytes+1)
		}
	}
	if rows := file.NumRows(); columns > tables.MaxColumns || rows > tables.MaxRows || rows*columns > limits.Cells || size > tables.MaxBytes {
		return sdk.BadOption("path", "%s has %d rows, %d columns and %d MiB decompressed, past the limit of %d rows, %d columns, %d cells or %d MiB; split it",
			o.Path, rows, columns, size>>20, tables.MaxRows, tables.MaxColumns, limits.Cells, tables.MaxBytes>>20)
	}
	return nil
}

// layout returns the header, and for each column of the file its place in it and how to write its values.
func (o options) layout(file *parquet.File) (header []string, places []int, formats []format, err error) {
	fields, zone := file.Schema().Fields(), timeZone(file)
	// pandas writes its index last, and spells a yfinance header as a tuple.
	index, tuple := regexp.MustCompile(`^__index_level_\d+__$`), regexp.MustCompile(`^\('(.*)', '(.*)'\)$`)
	var first, rest []int
	for column, field := range fields {
		if !field.Leaf() || field.Repeated() {
			return nil, nil, nil, sdk.BadOption("path", "the column %q of %s holds lists or records; write a flat table", field.Name(), o.Path)
		}
		write, isDate := formatOf(field.Type(), zone)
		if formats = append(formats, write); index.MatchString(field.Name()) || isDate {
			first = append(first, column)
		} else {
			rest = append(rest, column)
		}
	}
	places = make([]int, len(fields))
	for place, column := range slices.Concat(first, rest) {
		places[column], header = place, append(header, tuple.ReplaceAllString(fields[column].Name(), "$2.$1"))
	}
	return header, places, formats, nil
}
