// Package xlsx is the source that reads Excel workbooks.
package xlsx

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// mostNamed is how many sheets or places a note lists.
const mostNamed = 8

// Plugin is the source xlsx.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "xlsx", Version: version.Number,
	Summary: "Reads a table from an Excel workbook.",
	Doc: "It takes the stored values, not the displayed ones, and a formula's last saved result. " +
		"Layouts are detected as for csv.",
	Examples: []string{`{"kind": "pnl", "path": "pnl.xlsx"}`},
}, options{})

type options struct {
	Path  string `json:"path" required:"true" doc:"The workbook, or a pattern such as desk-*.xlsx."`
	Sheet string `json:"sheet" doc:"The sheet. Default: the only visible one with a table, or the one named like the kind."`
	tables.Options
}

func (o options) Validate() error { return o.Check() }

func (o options) Files() []sdk.File { return inputfile.Declare(o.Path) }

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	read := func(ctx context.Context, stack *tables.Stack, path string) error {
		one := o
		one.Path = path

		grid, err := one.readGrid(ctx, request)
		if err != nil {
			return err
		}
		return stack.ReadGrid(ctx, grid)
	}
	return tables.ReadPath(ctx, o.Path, o.For(request), read)
}

func (o options) readGrid(ctx context.Context, request sdk.Request) (*tables.Grid, error) {
	file, err := inputfile.Read(o.Path, false, request)
	if err != nil {
		return nil, err
	}

	book, err := openWorkbook(ctx, o.Path, file.Data)
	if err != nil {
		return nil, err
	}

	chosen, basis, err := o.chooseSheet(ctx, book)
	if err != nil {
		return nil, err
	}

	grid := chosen.grid
	grid.SHA256 = file.SHA256
	grid.Settings = append(grid.Settings, sdk.Setting{Name: "sheet", Value: chosen.name, By: basis})

	others := slices.DeleteFunc(book.sheetNames(), func(name string) bool { return name == chosen.name })
	if len(others) > 0 {
		grid.Notes = append(grid.Notes, fmt.Sprintf("Other sheets are not used: %s.", phrase.List(others, mostNamed)))
	}

	return grid, nil
}

// content ranks sheets by how much they look like the table.
type content int

const (
	nothing content = iota
	someCells
	uncomputedRows
	rowsOfNumbers
)

// candidate is a sheet that has been read.
type candidate struct {
	name  string
	grid  *tables.Grid
	holds content
}

func (o options) chooseSheet(ctx context.Context, book *workbook) (candidate, sdk.Basis, error) {
	wanted := o.Sheet
	basis := sdk.ByOption
	if wanted == "" {
		wanted = string(o.Kind)
		basis = sdk.ByHeader
	}

	for _, tab := range book.tabs {
		if strings.EqualFold(strings.TrimSpace(tab.name), strings.TrimSpace(wanted)) {
			chosen, err := readCandidate(ctx, book, tab)
			return chosen, basis, err
		}
	}
	if o.Sheet != "" {
		hint := suggest.Hint(o.Sheet, book.sheetNames())
		return candidate{}, basis, sdk.BadOption("sheet", "%s has no sheet %q; %s", o.Path, o.Sheet, hint)
	}

	chosen, err := onlyTable(ctx, book)
	return chosen, sdk.ByGuess, err
}

// onlyTable returns the one visible sheet with a table or, failing that, the first that comes nearest.
func onlyTable(ctx context.Context, book *workbook) (candidate, error) {
	var best candidate
	for _, tab := range book.tabs {
		if tab.hidden {
			continue
		}

		next, err := readCandidate(ctx, book, tab)
		if err != nil {
			return best, err
		}
		if best.holds == rowsOfNumbers && next.holds == rowsOfNumbers {
			return best, sdk.BadOption("path", "%s has tables on several sheets (%s); choose one with the option sheet",
				book.path, strings.Join(book.sheetNames(), ", "))
		}
		if best.grid == nil || next.holds > best.holds {
			best = next
		}
	}

	if best.grid == nil {
		return best, sdk.BadOption("path", "%s has no visible sheet; choose one with the option sheet", book.path)
	}
	return best, nil
}

func readCandidate(ctx context.Context, book *workbook, tab tab) (candidate, error) {
	sheet, err := readSheet(ctx, book, tab)
	if err != nil {
		return candidate{}, err
	}

	found := candidate{name: tab.name, grid: &tables.Grid{Name: sheet.origin}}
	if err := sheet.eachRow(ctx, found.grid.AddRow); err != nil {
		return candidate{}, err
	}
	found.grid.Notes = sheet.notes

	switch {
	case found.grid.HoldsTable(), sheet.rowsWith(placeholderCell) >= 2:
		found.holds = rowsOfNumbers
	case sheet.rowsWith(uncomputedCell) >= 2:
		found.holds = uncomputedRows
	case len(sheet.rows) > 0:
		found.holds = someCells
	}
	return found, nil
}
