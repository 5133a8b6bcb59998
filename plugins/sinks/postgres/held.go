package postgres

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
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

// heldColumns are those that Current reads, at the places below.
const heldColumns = "run_id, measure, allocator, player, capital, status, currency"

const (
	runIDAt = iota
	measureAt
	allocatorAt
	playerAt
	capitalAt
	statusAt
	currencyAt
)

// Current reads the allocations back, for a backfill to compare with today's.
func (o options) Current(ctx context.Context, pipeline string, asOf sdk.Date) (*sdk.HeldRun, error) {
	rows, err := o.read(ctx, heldColumns, ofDate, pipeline, string(asOf))
	if err != nil || len(rows) == 0 {
		return nil, err
	}

	result := &sdk.Result{RunID: string(rows[0][runIDAt]), Pipeline: pipeline, AsOf: asOf}
	if currency := rows[0][currencyAt]; currency != nil {
		result.Currency = new(string(currency))
	}
	for _, r := range rows {
		addRow(result, r)
	}

	run := sdk.Run{ID: result.RunID, Pipeline: pipeline, AsOf: asOf, Status: sdk.RunFinished, Result: result}
	isMixed := slices.ContainsFunc(rows, func(r row) bool { return string(r[runIDAt]) != run.ID })
	return &sdk.HeldRun{Run: run, Unsettled: isMixed}, nil
}

func addRow(result *sdk.Result, r row) {
	at := slices.IndexFunc(result.Allocations, func(a sdk.AllocationResult) bool {
		return a.Measure == string(r[measureAt]) && a.Allocator == string(r[allocatorAt])
	})
	if at < 0 {
		at = len(result.Allocations)
		result.Allocations = append(result.Allocations, sdk.AllocationResult{
			Measure:   string(r[measureAt]),
			Allocator: string(r[allocatorAt]),
			Status:    string(r[statusAt]),
			Capital:   map[string]float64{},
		})
	}

	// An undefined rule has no number, and one that is not finite is none of ours.
	capital, err := strconv.ParseFloat(string(r[capitalAt]), 64)
	if err == nil && !math.IsNaN(capital) && !math.IsInf(capital, 0) {
		result.Allocations[at].Capital[string(r[playerAt])] = capital
	}
}
