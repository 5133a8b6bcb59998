package postgres

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/present/flat"
)

// read selects from the table, and finds nothing if there is none yet.
func (o options) read(ctx context.Context, what, condition string, values ...string) (rows []row, err error) {
	if err := checkStorable(values...); err != nil {
		return nil, err
	}

	err = o.withTable(ctx, func(t *table) error {
		exists, err := t.find(ctx)
		if err != nil || !exists {
			return err
		}
		if err := t.begin(ctx); err != nil {
			return err
		}

		rows, err = t.query(ctx, "SELECT "+what+" FROM "+t.name+" WHERE "+condition, values...)
		return err
	})
	return rows, err
}

func (o options) Dates(ctx context.Context, pipeline string, _ sdk.Date) ([]sdk.Date, error) {
	rows, err := o.read(ctx, "DISTINCT as_of", "pipeline = $1", pipeline)
	return lists.Map(rows, func(r row) sdk.Date { return sdk.Date(r[0]) }), err
}

// Current reads the allocations back, for a backfill to compare with today's.
func (o options) Current(ctx context.Context, pipeline string, asOf sdk.Date) (*sdk.HeldRun, error) {
	stored, err := o.read(ctx, columnList(ownNames()), ofDate, pipeline, string(asOf))
	if err != nil || len(stored) == 0 {
		return nil, err
	}

	// The table's columns are the first of the flat header.
	asText := func(r row) []string { return lists.Map(r, func(value []byte) string { return string(value) }) }
	rows := flat.Parse(lists.Map(stored, asText))
	result := flat.Result(rows)

	run := sdk.Run{ID: result.RunID, Pipeline: pipeline, AsOf: asOf, Status: sdk.RunFinished, Result: result}
	isMixed := slices.ContainsFunc(rows, func(r flat.Row) bool { return r.RunID != run.ID })
	return &sdk.HeldRun{Run: run, Unsettled: isMixed}, nil
}
