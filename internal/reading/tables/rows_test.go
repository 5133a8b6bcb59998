package tables

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// repeatedRows has count rows of one player and one value, and then the error end.
func repeatedRows(header, value string, count int, end error) Rows {
	row := 0
	next := func() ([]string, error) {
		row++
		if row > count {
			return nil, end
		}
		return []string{"rates", fmt.Sprint("T", row), value}, nil
	}
	return Rows{Name: "query", Fields: []Field{{Name: "player"}, {Name: "trade"}, {Name: header}}, Next: next}
}

func TestEveryRowOfAStreamIsAddedOnce(t *testing.T) {
	long := "[" + strings.Repeat("1, ", 99) + "1]" // its closing bracket is far from its start

	for _, count := range []int{1, sampleRows - 1, sampleRows, sampleRows + 1, 2*batchRows + sampleRows} {
		for _, vector := range []string{"[1;2]", long} {
			rows := repeatedRows("vector", vector, count, io.EOF)
			table, err := ReadRows(t.Context(), rows, Options{Kind: sdk.PnLTable})
			if err != nil {
				t.Fatal(err)
			}

			if sum := table.Columns[0].Values[0]; sum != float64(count) || table.Inputs[0].Rows != count {
				t.Errorf("%d rows are counted as %d, and sum to %v", count, table.Inputs[0].Rows, sum)
			}
		}
	}
}

func TestAStreamThatBreaksGivesNoTable(t *testing.T) {
	for _, count := range []int{0, 3, sampleRows, 2 * batchRows} {
		for kind, rows := range map[sdk.TableKind]Rows{
			sdk.PnLTable:     repeatedRows("vector", "1;2", count, io.ErrUnexpectedEOF),
			sdk.AmountsTable: repeatedRows("amount", "1", count, io.ErrUnexpectedEOF),
		} {
			if _, err := ReadRows(t.Context(), rows, Options{Kind: kind}); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("%s, broken after %d rows: %v", kind, count, err)
			}
		}
	}
}
