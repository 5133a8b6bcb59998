package parquet

import (
	"context"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// mostRows is far more than any result has. Memory is taken for as many as a file claims.
const mostRows = 1 << 23

func (o options) Dates(_ context.Context, pipeline string, _ sdk.Date) ([]sdk.Date, error) {
	return o.held().Dates(pipeline), nil
}

func (o options) Current(_ context.Context, pipeline string, asOf sdk.Date) (*sdk.HeldRun, error) {
	return o.held().Current(pipeline, asOf), nil
}

func (o options) held() file.Held {
	return file.Held{Result: flat.Result(lists.Map(read(o.Content()), capital.row))}
}

// read returns no rows of a file that is damaged, or has other columns.
func read(content string) []capital {
	defer func() { _ = recover() }() // the library panics on some damage

	data := strings.NewReader(content)
	opened, err := parquet.OpenFile(data, data.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil || opened.NumRows() > mostRows || !parquet.EqualNodes(opened.Schema(), parquet.SchemaOf(capital{})) {
		return nil
	}

	rows, err := parquet.Read[capital](data, data.Size())
	if err != nil {
		return nil
	}
	return rows
}

// row has what [flat.Result] needs.
func (c capital) row() flat.Row {
	return flat.Row{
		RunID:     c.RunID,
		Pipeline:  c.Pipeline,
		AsOf:      sdk.Date(time.Unix(int64(c.AsOf)*secondsPerDay, 0).UTC().Format(time.DateOnly)),
		Measure:   c.Measure,
		Allocator: c.Allocator,
		Player:    c.Player,
		Capital:   c.Capital,
		Status:    c.Status,
		Currency:  c.Currency,
	}
}
