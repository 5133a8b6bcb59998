// Package csv is the sink that writes a result as CSV.
package csv

import (
	"bytes"
	"context"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// Plugin is the sink csv.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "csv",
	Version: version.Number,
	Summary: "Writes one row per measure, allocator and player.",
	Doc: "The columns are " + strings.Join(flat.Header, ", ") + ". " +
		"group is the player's outermost group, and path all of them, as in `markets > rates`. " +
		"A name that a spreadsheet would run as a formula gets a leading apostrophe.",
	Examples: []string{`{"path": "capital.csv"}`},
}, options{})

type options struct{ file.Options }

func (o options) Write(_ context.Context, run *sdk.Run) error { return o.Publish(run, render) }

func render(run *sdk.Run) ([]byte, error) {
	lines := [][]string{flat.Header}
	for _, row := range flat.Rows(run) {
		lines = append(lines, []string{
			row.RunID, text(row.Pipeline), string(row.AsOf),
			text(row.Measure), text(row.Allocator), text(row.Player),
			number(row.Capital), row.Status, text(row.Currency),
			number(row.Standalone), number(row.StdError), text(row.Group), text(row.Path),
		})
	}

	var data bytes.Buffer
	err := csv.NewWriter(&data).WriteAll(lines)
	return data.Bytes(), err
}

// formulaStarts are the characters with which a spreadsheet starts a formula, some only in East Asian locales.
const formulaStarts = "=+-@\t\r\n＝＋－＠"

// text keeps a spreadsheet from running a name as a formula.
func text(name string) string {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(name, " "))
	if strings.ContainsRune(formulaStarts, first) {
		return "'" + name
	}
	return name
}

// number writes a value so that it reads back to the bit, or nothing if there is none.
func number(value *float64) string {
	if value == nil {
		return ""
	}

	// Only a number that would be mostly zeros gets an exponent.
	size := math.Abs(*value)
	isTiny := size != 0 && size < 1e-9
	if isTiny || size >= 1e21 {
		return strconv.FormatFloat(*value, 'e', -1, 64)
	}
	return strconv.FormatFloat(*value, 'f', -1, 64)
}
