package tables

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// Whatever reads as a number is finite, agrees with strconv where that has a view, and reads back from a sheet.
func FuzzNumber(f *testing.F) {
	for _, cell := range []string{
		"1,234.5", "(€1.234,50)", "-1e-5", "12,34,567", "5%", ".5", "1 000-", "$ -", "1.234",
	} {
		f.Add(cell)
	}

	f.Fuzz(func(t *testing.T, cell string) {
		n, ok := notation.ParseNumber(cell)
		value, fits := n.Value('.')
		if !ok || !fits {
			return
		}

		plain, err := strconv.ParseFloat(cell, 64)
		if math.IsNaN(value) || math.IsInf(value, 0) || err == nil && plain != value {
			t.Fatalf("%q reads as %v", cell, value)
		}

		again, _ := notation.ParseNumber(notation.Format(value, 64))
		if back, _ := again.Value('.'); back != value || again.Ambiguous() {
			t.Fatalf("%v is written %q and reads back as %v", value, notation.Format(value, 64), back)
		}
	})
}

// No text makes the parser panic, and every day reads back from each usual spelling.
func FuzzDate(f *testing.F) {
	f.Add("12 janv. 2024", uint16(0))
	f.Add("2024-01-12T10:00:00.5Z", uint16(20_000))

	layouts := map[string]notation.DateOrder{
		time.DateOnly:     notation.DayFirst,
		time.RFC3339:      notation.DayFirst,
		time.RFC1123:      notation.MonthFirst,
		"2.1.2006":        notation.DayFirst,
		"01/02/06":        notation.MonthFirst,
		"January 2, 2006": notation.DayFirst,
		"02-Jan-06":       notation.MonthFirst,
		"02Jan2006":       notation.MonthFirst,
	}

	f.Fuzz(func(t *testing.T, cell string, days uint16) {
		notation.IsDate(cell)
		notation.NumericDate(cell, []string{"", "YYYYMM", "DDMMYY", "YYYY", "MMYYYY"}[days%5])

		want := time.Date(1970, 1, 1+int(days%36_000), 0, 0, 0, 0, time.UTC)
		for layout, order := range layouts {
			written, ok := notation.ParseDate(want.Format(layout))
			if got, valid := written.As(order); !ok || !valid || !got.Equal(want) {
				t.Fatalf("%q reads as %v", want.Format(layout), got)
			}
		}
	})
}

// Any text gives an input error or a well-formed table.
func FuzzLayout(f *testing.F) {
	kinds := []sdk.TableKind{"pnl", "prices", "returns", "positions", "options", "game", "amounts"}
	for kind, text := range []string{
		"Title\n\ndate;a;b;Total;probability\n12.01.2024;1,5;2;3,5;1\nTotal;1\n",
		"Price,Close,Adj Close\nTicker,A,A\nDate,,\n2024-01-12,1,2\n",
		"date,instrument,return\n2024-01-12,A,1%\n",
		"player,instrument,quantity,price,date\n\"a\",A,1,2,20240112\nNote: x",
		"player,strike,quantity\na,1,1\n",
		"coalition,cost\na+b,1\n",
		"player,amount\na,1\nTotal,1\n",
		",scenario,player,value\n0,x,a,1\n",
		"\"A.Close\" \"B.Close\"\n\"2024-01-12\" 1 2\n",
		"Date,AAA,,BBB\n2024-01-12,1,2024-01-11,2\n\nYearly\n,A,B\n2024,1,2\n",
		"Positions,Header,Account,Symbol,Quantity,Side\nPositions,Data,a,A,1,S\nPositions,Total,,,1\n" +
			"\nShort\ndesk,ticker,qty\na,B,2",
		"desk,symbol,strike,qty,expiry\na,A 21JUN24 100 P,100,1,202406\n",
	} {
		f.Add(text, uint8(kind))
	}

	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		options := Options{Kind: kinds[int(choice)%len(kinds)]}
		if choice >= 128 && (options.Kind == "prices" || options.Kind == "returns") {
			options.Instrument = "X"
		}

		table, err := read(text, options)
		if _, isInput := errors.AsType[*sdk.InputError](err); isInput {
			return
		}
		if err != nil {
			t.Fatal(err)
		}

		checkAccounts(t, text, options)
		for _, column := range table.Columns {
			mayHaveGaps := options.Kind != "pnl" || column.Unlisted != nil
			hasGaps := slices.ContainsFunc(column.Values, math.IsNaN)
			if len(column.Values) != len(table.Lines) || hasGaps && !mayHaveGaps {
				t.Fatalf("%q reads as %s", text, summary(table))
			}
		}
	})
}
