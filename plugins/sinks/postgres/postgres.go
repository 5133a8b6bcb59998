// Package postgres is the sink that keeps the current capital of every date in a PostgreSQL table.
package postgres

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/plugins/internal/postgres"
)

// Plugin is the sink postgres.
var Plugin = sdk.NewSink(sdk.Info{
	Name:    "postgres",
	Version: version.Number,
	Summary: "Keeps one row per date, measure, allocator and player in a PostgreSQL table.",
	Doc: "The columns are those of the audit trail's view current_capital. " +
		"One transaction replaces the rows of a pipeline and date.",
}, options{Table: "riskpipe_capital"})

type options struct {
	DSN   string `json:"dsn" required:"true" secret:"true" doc:"The database, as postgres://USER:PASSWORD@HOST:PORT/DATABASE."`
	Table string `json:"table" doc:"TABLE or SCHEMA.TABLE, exactly as it is spelled. It is created if it does not exist."`
}

func (o options) Validate() error {
	if err := postgres.Check(o.DSN); err != nil {
		return err
	}
	return checkName(o.Table)
}

func (options) Traits() sdk.SinkTraits { return sdk.SinkTraits{KeepsDates: true} }

func (o options) Write(ctx context.Context, run *sdk.Run) error {
	switch run.Status {
	case sdk.RunStarted:
		return o.start(ctx, run)
	case sdk.RunFinished:
		return o.finish(ctx, run)
	}
	return o.takeBack(ctx, run)
}

func (o options) start(ctx context.Context, run *sdk.Run) error {
	if err := checkStorable(run.Pipeline); err != nil {
		return err
	}

	return o.withTable(ctx, func(t *table) error {
		if err := t.ensure(ctx); err != nil {
			return err
		}
		return t.checkWritable(ctx)
	})
}

// mostConnections keeps a backfill on many cores from using up the server's.
const mostConnections = 4

var connections = make(chan struct{}, mostConnections)

// withTable connects for one call only, so that no connection goes stale during a long computation.
// Closing it rolls back whatever use has not committed.
func (o options) withTable(ctx context.Context, use func(*table) error) error {
	select {
	case connections <- struct{}{}:
		defer func() { <-connections }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}

	conn, err := postgres.Connect(ctx, o.DSN)
	if err != nil {
		return err
	}
	defer conn.Close()

	return use(&table{conn: conn, name: quoteName(o.Table)})
}
