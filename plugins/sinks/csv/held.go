package csv

import (
	"context"
	"encoding/csv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/flat"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

func (o options) Dates(_ context.Context, pipeline string, _ sdk.Date) ([]sdk.Date, error) {
	return o.held().Dates(flat.Text(pipeline)), nil
}

func (o options) Current(_ context.Context, pipeline string, asOf sdk.Date) (*sdk.HeldRun, error) {
	return o.held().Current(flat.Text(pipeline), asOf), nil
}

// held reads the allocations back. Names keep the apostrophe that they may have been given.
func (o options) held() file.Held {
	lines, err := csv.NewReader(strings.NewReader(o.Content())).ReadAll()
	if err != nil || len(lines) == 0 {
		return file.Held{}
	}
	return file.Held{Result: flat.Result(flat.Parse(lines[1:]))}
}
