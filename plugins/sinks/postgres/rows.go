package postgres

import (
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// row is values in PostgreSQL's text form. A nil one is NULL.
type row = [][]byte

// rowsOf returns a finished run's, in the order of [ownColumns].
func rowsOf(run *sdk.Run) ([]row, error) {
	var currency []byte
	if run.Book != nil && run.Book.Currency != "" {
		currency = []byte(run.Book.Currency)
	}

	var rows []row
	for _, allocation := range run.Result.Allocations {
		for _, player := range run.Result.Players {
			err := checkStorable(run.Pipeline, allocation.Measure, allocation.Allocator, player, string(currency))
			if err != nil {
				return nil, err
			}

			var capital []byte
			if value, isDefined := allocation.Capital[player]; isDefined {
				capital = strconv.AppendFloat(nil, value+0, 'g', -1, 64) // adding zero turns -0 into 0, as in the trail
			}

			rows = append(rows, row{
				[]byte(run.ID), []byte(run.Pipeline), []byte(run.AsOf),
				[]byte(allocation.Measure), []byte(allocation.Allocator), []byte(player),
				capital, []byte(allocation.Status), currency,
			})
		}
	}
	return rows, nil
}

// checkStorable refuses a name that would have to be changed, and could then pass for another.
func checkStorable(names ...string) error {
	for _, name := range names {
		if strings.ContainsRune(name, 0) {
			return sdk.BadInput("the name %q has a NUL character, which PostgreSQL cannot store; rename it", name)
		}
	}
	return nil
}

// copyText writes rows in the text format of COPY.
func copyText(rows []row) []byte {
	var text []byte
	for _, values := range rows {
		for i, value := range values {
			if i > 0 {
				text = append(text, '\t')
			}
			text = appendValue(text, value)
		}
		text = append(text, '\n')
	}
	return text
}

func appendValue(text, value []byte) []byte {
	if value == nil {
		return append(text, `\N`...)
	}

	for _, b := range value {
		switch b {
		case '\\':
			text = append(text, `\\`...)
		case '\t':
			text = append(text, `\t`...)
		case '\n':
			text = append(text, `\n`...)
		case '\r':
			text = append(text, `\r`...)
		default:
			text = append(text, b)
		}
	}
	return text
}
