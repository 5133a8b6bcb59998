package xlsx

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/ooxml"
)

// The size of a sheet.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// address is a cell's place: its line counted from 1, and its column from 0.
type address struct {
	line   int
	column int
}

// area is a rectangle of cells, corners included.
type area struct {
	first address
	last  address
}

func (a address) String() string { return ooxml.ColumnName(a.column) + strconv.Itoa(a.line) }

func (a area) String() string { return a.first.String() + ":" + a.last.String() }

func parseLine(text string) (int, error) {
	line, err := strconv.Atoi(text)
	if err != nil || line < 1 || line > sheetRows {
		return 0, fmt.Errorf("the row number %.20q is not within the limit of %d rows", text, sheetRows)
	}
	return line, nil
}

// parseAddress reads a reference such as AB12.
func parseAddress(text string) (address, error) {
	digits := strings.ToUpper(strings.ReplaceAll(text, "$", ""))
	number := 0
	for digits != "" && digits[0] >= 'A' && digits[0] <= 'Z' && number <= sheetColumns {
		number = number*26 + int(digits[0]-'A') + 1
		digits = digits[1:]
	}
	if number < 1 || number > sheetColumns {
		return address{}, fmt.Errorf("the cell %.20q is not within the limit of %d columns", text, sheetColumns)
	}

	line, err := parseLine(digits)
	return address{line: line, column: number - 1}, err
}

// parseArea reads a reference such as A2:B5, or one cell's.
func parseArea(text string) (area, error) {
	from, to, isRange := strings.Cut(text, ":")
	if !isRange {
		to = from
	}

	one, err := parseAddress(from)
	if err != nil {
		return area{}, err
	}

	other, err := parseAddress(to)
	return area{
		first: address{line: min(one.line, other.line), column: min(one.column, other.column)},
		last:  address{line: max(one.line, other.line), column: max(one.column, other.column)},
	}, err
}
