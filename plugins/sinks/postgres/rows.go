package postgres

import (
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/flat"
)

// row is values in PostgreSQL's text form. A nil one is NULL.
type row = [][]byte

// rowsOf returns a finished run's, in the order of [ownColumns].
func rowsOf(run *sdk.Run) ([]row, error) {
	var rows []row
	for _, share := range flat.Rows(run) {
		err := checkStorable(share.Pipeline, share.Measure, share.Allocator, share.Player, share.Currency)
		if err != nil {
			return nil, err
		}
		rows = append(rows, rowOf(share))
	}
	return rows, nil
}

func rowOf(share flat.Row) row {
	var capital, currency []byte
	if share.Capital != nil {
		capital = strconv.AppendFloat(nil, *share.Capital+0, 'g', -1, 64) // adding 0 turns -0 into 0, as in the trail
	}
	if share.Currency != "" {
		currency = []byte(share.Currency)
	}

	return row{
		[]byte(share.RunID), []byte(share.Pipeline), []byte(share.AsOf),
		[]byte(share.Measure), []byte(share.Allocator), []byte(share.Player),
		capital, []byte(share.Status), currency,
	}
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
