// Package xlsx is the source that reads Excel workbooks.
package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/suggest"
	"github.com/riskpipe/riskpipe/internal/tables"
	"github.com/riskpipe/riskpipe/internal/version"
)

// Plugin is the source xlsx.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "xlsx", Version: version.Number,
	Summary:  "Reads a table from an Excel workbook.",
	Doc:      "It takes the stored values, not the displayed ones, and a formula's last saved result. Layouts are detected as for csv.",
	Examples: []string{`{"kind": "pnl", "path": "pnl.xlsx"}`},
}, options{})

const (
	// Formatting cells is slow, so past this many rows a column holds dates if it did so far.
	formattedRows = 300
	// excelize holds a workbook's parts in memory.
	maxUnpacked = 512 << 20
)

type options struct {
	Path  string `json:"path" required:"true" doc:"The workbook."`
	Sheet string `json:"sheet" doc:"The sheet. Default: the only visible one with a table, or the one named like the kind."`
	tables.Options
}

func (o options) Validate() error { return o.Check() }

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	file, err := tables.ReadFile(o.Path, false, request)
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(file.Data), int64(len(file.Data)))
	if err != nil {
		return nil, sdk.BadOption("path", "%s is no .xlsx workbook, or is damaged or encrypted; save it as .xlsx without a password, or use the source csv for text", o.Path)
	}
	size := uint64(0)
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, maxUnpacked+1); size > maxUnpacked {
			return nil, sdk.BadOption("path", "decompressed, %s is past the limit of %d MiB; export the table as CSV or Parquet", o.Path, maxUnpacked>>20)
		}
	}
	book, err := excelize.OpenReader(bytes.NewReader(file.Data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return nil, o.damaged(err)
	}
	defer book.Close()
	grid, err := o.chooseSheet(ctx, book)
	if err != nil {
		return nil, err
	}
	grid.SHA256 = file.SHA256
	return tables.Read(ctx, grid, o.Options)
}

func (o options) damaged(err error) error {
	return sdk.BadOption("path", "%s cannot be read as a workbook (%v); save it again as .xlsx", o.Path, err)
}

func (o options) chooseSheet(ctx context.Context, book *excelize.File) (*tables.Grid, error) {
	names, wanted := book.GetSheetList(), o.Sheet
	if wanted == "" {
		wanted = string(o.Kind)
	}
	if at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(wanted)) }); at >= 0 {
		return o.readSheet(ctx, book, names[at])
	} else if o.Sheet != "" {
		return nil, sdk.BadOption("sheet", "%s has no sheet %q; %s", o.Path, o.Sheet, suggest.Hint(o.Sheet, names))
	}
	var chosen *tables.Grid
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		grid, err := o.readSheet(ctx, book, name)
		switch {
		case err != nil:
			return nil, err
		case chosen != nil && chosen.HoldsTable() && grid.HoldsTable():
			return nil, sdk.BadOption("path", "%s has tables on several sheets (%s); choose one with the option sheet", o.Path, strings.Join(names, ", "))
		case chosen == nil || grid.HoldsTable():
			chosen = grid
		}
	}
	if chosen == nil {
		return nil, sdk.BadOption("path", "%s has no visible sheet; choose one with the option sheet", o.Path)
	}
	return chosen, nil
}

func (o options) readSheet(ctx context.Context, book *excelize.File, sheet string) (*tables.Grid, error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, o.damaged(err)
	}
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, o.damaged(err)
	}
	defer stored.Close()
	displayed, err := book.Rows(sheet)
	if err != nil {
		return nil, o.damaged(err)
	}
	defer displayed.Close()
	grid, holdsDates := &tables.Grid{Name: o.Path + "[" + sheet + "]"}, map[int]bool{}
	for line := 1; stored.Next() && ctx.Err() == nil; line++ {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		var shown []string
		if err == nil && line <= formattedRows && displayed.Next() {
			shown, err = displayed.Columns()
		}
		if err != nil {
			return nil, o.damaged(err)
		}
		for column, cell := range cells {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				continue
			}
			if column < len(shown) {
				holdsDates[column] = tables.IsDate(shown[column])
			}
			if date, err := excelize.ExcelDateToTime(value, properties.Date1904 != nil && *properties.Date1904); err == nil && holdsDates[column] {
				cells[column] = date.Format(time.DateTime)
			} else if tables.Number(value, 64) == cell+"0" {
				cells[column] += "0"
			}
		}
		if err := grid.AddRow(cells, line); err != nil {
			return nil, err
		}
	}
	if err := stored.Error(); err != nil {
		return nil, o.damaged(err)
	}
	return grid, ctx.Err()
}
