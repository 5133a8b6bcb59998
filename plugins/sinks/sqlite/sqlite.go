// Package sqlite is the sink that keeps the audit trail.
package sqlite

import (
	"context"
	"errors"
	"sync"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// Plugin is the sink sqlite.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "sqlite",
	Version: version.Number,
	Summary: "Appends every run, with its book and provenance, to the audit trail.",
	Doc: "Query the views capital, current_capital and runs, or use \"pipeline audit\". " +
		"Keep the file on a local disk.",
	Examples: []string{`{"path": "audit.db"}`},
}, options{})

type options struct {
	Path string `json:"path" required:"true" doc:"The database. It is created if it does not exist."`
}

func (o options) Validate() error {
	if o.Path == "" {
		return sdk.BadOption("path", "path is empty; name the database")
	}
	return nil
}

func (options) Traits() sdk.SinkTraits { return sdk.SinkTraits{Trail: true} }

// turn queues this process's writers, which SQLite would make sleep and poll.
var turn sync.Mutex

// withTrail keeps the database open for one call only, so that between runs it is one complete file.
func (o options) withTrail(ctx context.Context, use func(*audit.Trail) error) error {
	turn.Lock()
	defer turn.Unlock()

	trail, err := audit.Create(ctx, o.Path)
	if err != nil {
		return err
	}
	return errors.Join(use(trail), trail.Close())
}

func (o options) Write(ctx context.Context, run *sdk.Run) error {
	return o.withTrail(ctx, func(trail *audit.Trail) error { return trail.Append(ctx, run) })
}

func (o options) WriteAll(ctx context.Context, runs []*sdk.Run) error {
	return o.withTrail(ctx, func(trail *audit.Trail) error { return trail.Append(ctx, runs...) })
}

func (o options) Dates(ctx context.Context, pipeline string, _ sdk.Date) (dates []sdk.Date, err error) {
	err = o.withTrail(ctx, func(trail *audit.Trail) (err error) {
		dates, err = trail.Dates(ctx, pipeline)
		return err
	})
	return dates, err
}
