// Package json is the sink that writes a result as JSON.
package json

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/jsontext"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/plugins/sinks/internal/file"
)

// Plugin is the sink json.
var Plugin = sdk.NewSink(sdk.Info{
	Name:     "json",
	Version:  version.Number,
	Summary:  "Writes the whole result, as `pipeline run --format json` prints it.",
	Examples: []string{`{"path": "result.json"}`},
}, options{})

type options struct{ file.Options }

func (o options) Write(_ context.Context, run *sdk.Run) error { return o.Publish(run, render) }

func render(run *sdk.Run) ([]byte, error) {
	var text bytes.Buffer
	err := jsontext.Print(&text, run.Result)
	return text.Bytes(), err
}

func (o options) Dates(_ context.Context, pipeline string, _ sdk.Date) ([]sdk.Date, error) {
	return o.held().Dates(pipeline), nil
}

func (o options) Current(_ context.Context, pipeline string, asOf sdk.Date) (*sdk.HeldRun, error) {
	return o.held().Current(pipeline, asOf), nil
}

func (o options) held() file.Held {
	var result sdk.Result
	if err := json.Unmarshal([]byte(o.Content()), &result); err != nil || len(result.Measures) == 0 {
		return file.Held{}
	}
	return file.Held{Result: &result}
}
