package workbook

import (
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/internal/present/spreadsheet"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// dataSheet has the flat rows with their names unchanged, and a column for each further level of groups.
func (c *content) dataSheet(run *sdk.Run) *spreadsheet.Sheet {
	depth := 1
	groupsOf := map[string][]string{}
	for i, groups := range treenames.Paths(run.Book) {
		groupsOf[run.Result.Players[i]] = groups
		depth = max(depth, len(groups))
	}

	headings := slices.Clone(flat.Header)
	for level := 2; level <= depth; level++ {
		headings = append(headings, fmt.Sprintf("group_%d", level))
	}

	sheet := &spreadsheet.Sheet{Name: dataName, IsList: true}
	var header []spreadsheet.Cell
	for _, heading := range headings {
		header = append(header, text(heading, headerStyle))
		sheet.Widths = append(sheet.Widths, fit(0, heading+"▼")) // the filter's button
	}
	addHeader(sheet, header...)

	for _, row := range flat.Rows(run) {
		format := c.formats[row.Measure]
		cells := dataRow(row, format)
		if groups := groupsOf[row.Player]; len(groups) > 1 {
			for _, group := range groups[1:] {
				cells = append(cells, spreadsheet.Text(group, plainStyle))
			}
		}

		widen(sheet.Widths, cells, format)
		sheet.Add(cells...)
	}
	return sheet
}

func dataRow(row flat.Row, format view.Format) []spreadsheet.Cell {
	name := func(name string) spreadsheet.Cell { return spreadsheet.Text(name, plainStyle) }
	number := func(value *float64) spreadsheet.Cell {
		if value == nil {
			return spreadsheet.Cell{}
		}
		return amount(*value, format, plainStyle)
	}

	return []spreadsheet.Cell{
		name(row.RunID), name(row.Pipeline), spreadsheet.Date(string(row.AsOf), indented(plainStyle, 0)),
		name(row.Measure), name(row.Allocator), name(row.Player),
		number(row.Capital), spreadsheet.Text(row.Status, indented(plainStyle, 1)), name(row.Currency),
		number(row.Standalone), number(row.StdError), spreadsheet.Text(row.Group, indented(plainStyle, 1)),
		name(row.Path),
	}
}

func widen(widths []float64, cells []spreadsheet.Cell, format view.Format) {
	const dateWidth = 12 // no column of numbers is narrower

	for column, cell := range cells {
		if cell.Number == nil {
			widths[column] = fit(widths[column], cell.Text)
		} else {
			widths[column] = fit(max(widths[column], dateWidth), format.Text(*cell.Number))
		}
	}
}

// Result reads the capital back from a workbook's data. It is nil if the file has none that can be read.
func Result(file string) *sdk.Result {
	lines, err := spreadsheet.Read(file, dataName, len(flat.Header))
	if err != nil || len(lines) == 0 || !slices.Equal(lines[0], flat.Header) {
		return nil
	}

	result := flat.Result(flat.Parse(lines[1:]))
	if result != nil {
		result.AsOf = sdk.Date(spreadsheet.DateOf(string(result.AsOf)))
	}
	return result
}
