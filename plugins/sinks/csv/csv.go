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
	"github.com/riskpipe/riskpipe/internal/trail/audit"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// Plugin is the sink csv.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "csv",
	Version: version.Number,
	Summary: "Writes one row per measure, allocator and player.",
	Doc: "The columns are " + strings.Join(header, ", ") + ". " +
		"group is the player's outermost group, and path all of them, as in `markets > rates`. " +
		"A name that a spreadsheet would run as a formula gets a leading apostrophe.",
	Examples: []string{`{"path": "capital.csv"}`},
}, options{})

var header = []string{
	"run_id", "pipeline", "as_of",
	"measure", "allocator", "player",
	"capital", "status", "currency",
	"standalone", "std_error", "group", "path",
}

type options struct{ file.Options }

func (o options) Write(_ context.Context, run *sdk.Run) error { return o.Publish(run, render) }

func render(run *sdk.Run) ([]byte, error) {
	result := run.Result
	groupOf := map[string]string{}
	for _, group := range run.Book.Groups {
		for _, i := range group.Players {
			groupOf[result.Players[i]] = group.Name
		}
	}

	pathOf := map[string]string{}
	for i, groups := range run.Book.Paths() {
		pathOf[result.Players[i]] = strings.Join(groups, audit.PathSeparator)
	}

	standalone := map[string]map[string]float64{}
	for _, measure := range result.Measures {
		standalone[measure.ID] = measure.Standalone
	}

	rows := [][]string{header}
	for _, a := range result.Allocations {
		for _, player := range result.Players {
			rows = append(rows, []string{
				result.RunID, text(result.Pipeline), string(result.AsOf),
				text(a.Measure), text(a.Allocator), text(player),
				number(a.Capital, player), a.Status, text(run.Book.Currency),
				number(standalone[a.Measure], player), number(a.StdError, player), text(groupOf[player]),
				text(pathOf[player]),
			})
		}
	}

	var data bytes.Buffer
	err := csv.NewWriter(&data).WriteAll(rows)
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

// number writes a player's value so that it reads back to the bit, or nothing if there is none.
func number(values map[string]float64, player string) string {
	value, ok := values[player]
	if !ok {
		return ""
	}

	// Only a number that would be mostly zeros gets an exponent.
	size := math.Abs(value)
	isTiny := size != 0 && size < 1e-9
	if isTiny || size >= 1e21 {
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
