// Package xlsx is the sink that writes a workbook.
package xlsx

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/present/workbook"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// Plugin is the sink xlsx.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "xlsx",
	Version: version.Number,
	Summary: "Writes a workbook for people, without formulas or macros.",
	Doc: "It has a summary, each measure's tree as an outline, the limits, the warnings, the worst scenarios, " +
		"the provenance, and the rows of the csv sink for pivot tables.",
	Examples: []string{`{"path": "capital.xlsx"}`},
}, options{})

type options struct{ file.Options }

func (options) Traits() sdk.SinkTraits { return sdk.SinkTraits{OnlyFile: true} }

func (o options) Write(_ context.Context, run *sdk.Run) error { return o.Publish(run, workbook.XLSX) }

func (o options) Dates(_ context.Context, pipeline string, _ sdk.Date) ([]sdk.Date, error) {
	return o.held().Dates(pipeline), nil
}

func (o options) Current(_ context.Context, pipeline string, asOf sdk.Date) (*sdk.HeldRun, error) {
	return o.held().Current(pipeline, asOf), nil
}

func (o options) held() file.Held { return file.Held{Result: workbook.Result(o.Content())} }
