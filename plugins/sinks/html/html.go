// Package html is the sink that writes a report.
package html

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/present/report"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// Plugin is the sink html.
var Plugin = sdk.NewSink(sdk.Info{
	Name:     "html",
	Version:  version.Number,
	Summary:  "Writes a report for people: one file that needs no network and no scripts.",
	Examples: []string{`{"path": "report.html"}`},
}, options{Holdings: 10})

type options struct {
	file.Options
	Holdings int `json:"holdings" min:"0" max:"100" doc:"How many of the largest holdings it lists under each measure. 0 spares the run their allocation."`
}

func (o options) Traits() sdk.SinkTraits {
	return sdk.SinkTraits{OnlyFile: true, LargestHoldings: o.Holdings}
}

func (o options) Write(_ context.Context, run *sdk.Run) error { return o.Publish(run, render) }

// render draws the run alone: only the audit trail knows its past.
func render(run *sdk.Run) ([]byte, error) { return report.HTML(run, report.Past{}) }
