// Package csv is the sink that writes a result as CSV.
package csv

import (
	"bytes"
	"context"
	"encoding/csv"
	"strings"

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
			row.RunID, flat.Text(row.Pipeline), string(row.AsOf),
			flat.Text(row.Measure), flat.Text(row.Allocator), flat.Text(row.Player),
			flat.Number(row.Capital), row.Status, flat.Text(row.Currency),
			flat.Number(row.Standalone), flat.Number(row.StdError),
			flat.Text(row.Group), flat.Text(row.Path),
		})
	}

	var data bytes.Buffer
	err := csv.NewWriter(&data).WriteAll(lines)
	return data.Bytes(), err
}
