// Package parquet is the sink that writes a result as Parquet.
package parquet

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// Plugin is the sink parquet.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "parquet",
	Version: version.Number,
	Summary: "Writes the rows of the csv sink, typed.",
	Doc: "as_of is a date, the figures are doubles, and what is missing is null. " +
		"Every file has the same schema, so a folder of dates reads as one table.",
	Examples: []string{`{"path": "capital.parquet"}`},
}, options{})

type options struct{ file.Options }

// capital is a [flat.Row] as it is stored. An optional string that is empty is null.
type capital struct {
	RunID      string   `parquet:"run_id,dict"`
	Pipeline   string   `parquet:"pipeline,dict"`
	AsOf       int32    `parquet:"as_of,date"` // days since 1970
	Measure    string   `parquet:"measure,dict"`
	Allocator  string   `parquet:"allocator,dict"`
	Player     string   `parquet:"player,dict"`
	Capital    *float64 `parquet:"capital"`
	Status     string   `parquet:"status,dict"`
	Currency   string   `parquet:"currency,optional,dict"`
	Standalone *float64 `parquet:"standalone"`
	StdError   *float64 `parquet:"std_error"`
	Group      string   `parquet:"group,optional,dict"`
	Path       string   `parquet:"path,optional,dict"`
}

const secondsPerDay = 24 * 60 * 60

func (o options) Write(_ context.Context, run *sdk.Run) error { return o.Publish(run, render) }

func render(run *sdk.Run) ([]byte, error) {
	asOf, err := time.Parse(time.DateOnly, string(run.Result.AsOf))
	if err != nil {
		return nil, fmt.Errorf("the run's date: %w", err)
	}

	rows := lists.Map(flat.Rows(run), func(row flat.Row) capital {
		return capital{
			RunID:      row.RunID,
			Pipeline:   row.Pipeline,
			AsOf:       int32(asOf.Unix() / secondsPerDay),
			Measure:    row.Measure,
			Allocator:  row.Allocator,
			Player:     row.Player,
			Capital:    row.Capital,
			Status:     row.Status,
			Currency:   row.Currency,
			Standalone: row.Standalone,
			StdError:   row.StdError,
			Group:      row.Group,
			Path:       row.Path,
		}
	})

	// Snappy and the first version of data pages are what every reader knows.
	var data bytes.Buffer
	err = parquet.Write(&data, rows, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1))
	return data.Bytes(), err
}
