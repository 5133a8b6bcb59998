package units

import (
	"context"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backfill"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backtest"
	"github.com/riskpipe/riskpipe/core/internal/jobs/study"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// mostShards is a power of two, so that it divides the blocks of any larger table.
const mostShards = 512

// Cluster is the submitter's side: it makes units of tables, dates and trials, and reads their outcomes.
type Cluster struct{ transport Transport }

var (
	_ engine.Cluster   = Cluster{}
	_ backfill.Cluster = Cluster{}
	_ backtest.Cluster = Cluster{}
	_ study.Cluster    = Cluster{}
)

// NewCluster returns what a job's Cluster is set to.
func NewCluster(transport Transport) Cluster { return Cluster{transport} }

// SpreadTables makes a unit of each shard of each table.
func (c Cluster) SpreadTables(
	ctx context.Context, plan *engine.Plan, b *sdk.Book, tables []engine.Shard,
	take func(engine.Shard, engine.ShardResult) error,
) error {
	unit, err := c.unitOn(plan, b)
	if err != nil {
		return err
	}

	shards := cutShards(tables...)
	units := lists.Map(shards, func(shard engine.Shard) Unit {
		return Unit{Recipe: unit.Recipe, Book: unit.Book, Shard: &shard}
	})

	return c.spread(ctx, units, func(k int, o outcome, failure error) error {
		if failure != nil {
			return failure
		}
		result := engine.ShardResult{Costs: o.costs, Terms: o.Terms, Details: o.Details, Warnings: o.Warnings}
		return take(shards[k], result)
	})
}

// cutShards makes about mostShards of all the tables together, and at least one of each.
func cutShards(tables ...engine.Shard) []engine.Shard {
	blocks := 0
	for _, whole := range tables {
		blocks += whole.Count
	}
	size := max(1, blocks/mostShards)

	var shards []engine.Shard
	for _, whole := range tables {
		for first := 0; first < whole.Count; first += size {
			shard := whole
			shard.First = first
			shard.Count = min(size, whole.Count-first)
			shards = append(shards, shard)
		}
	}
	return shards
}

// StoreDates makes a unit of each date of a backfill.
func (c Cluster) StoreDates(dates []backfill.Date) (backfill.Spread, error) {
	units := make([]Unit, len(dates))
	for k, date := range dates {
		var err error
		units[k], err = c.unitOfDate(date.Plan, date.Assembly)
		if err != nil {
			return nil, err
		}
	}

	return func(ctx context.Context, take func(*sdk.Result, error)) error {
		err := c.spread(ctx, units, func(_ int, o outcome, failure error) error {
			take(o.Result, failure)
			return nil
		})
		if err != nil {
			return err
		}

		c.dropBooks(units)
		return nil
	}, nil
}

// SpreadDays makes a unit of each day of a backtest.
func (c Cluster) SpreadDays(
	ctx context.Context, days []backtest.Day, take func(int, *backtest.Forecasts, error) error,
) error {
	units := make([]Unit, len(days))
	for k, day := range days {
		var err error
		units[k], err = c.unitOfDate(day.Plan, day.Assembly)
		if err != nil {
			return err
		}
		units[k].Losses = day.Losses
	}

	err := c.spread(ctx, units, func(k int, o outcome, failure error) error { return take(k, o.Forecasts, failure) })
	if err != nil {
		return err
	}

	c.dropBooks(units)
	return nil
}

func (c Cluster) unitOfDate(plan *engine.Plan, assembly *book.Assembly) (Unit, error) {
	unit, err := c.unitOn(plan, assembly.Book)
	if err != nil {
		return Unit{}, err
	}

	unit.Date = new(*assembly)
	unit.Date.Book = nil
	return unit, nil
}

// dropBooks keeps the books of a long span from filling the store.
func (c Cluster) dropBooks(units []Unit) {
	for _, unit := range units {
		c.transport.Drop(unit.Book)
	}
}

// SpreadTrials makes a unit of each block of a study.
func (c Cluster) SpreadTrials(
	ctx context.Context, e *engine.Engine, cells []engine.Job, blocks []study.Block, collect study.Collect,
) error {
	recipes := make([]string, len(cells))
	for cell, job := range cells {
		var err error
		recipes[cell], err = c.storeStudyRecipe(ctx, e, job)
		if err != nil {
			return err
		}
	}

	units := lists.Map(blocks, func(block study.Block) Unit {
		return Unit{Recipe: recipes[block.Cell], Trials: &block}
	})
	return c.spread(ctx, units, func(k int, o outcome, failure error) error {
		if failure != nil {
			return failure
		}
		collect(blocks[k], o.Tallies)
		return nil
	})
}

// storeStudyRecipe stores the one recipe that serves every trial of a cell.
func (c Cluster) storeStudyRecipe(ctx context.Context, e *engine.Engine, job engine.Job) (string, error) {
	firstPlan, bookHash, err := firstBook(ctx, e, job)
	if err != nil {
		return "", err
	}

	second := job
	second.AsOf = firstPlan.Bindings.AsOf
	second.Seed = study.TrialSeed(job.Seed, 1)
	secondPlan, err := e.Prepare(ctx, second)
	if err != nil {
		return "", err
	}

	recipe, err := storeRecipe(c.transport, firstPlan, job.Seed, bookHash)
	if err != nil {
		return "", err
	}
	secondRecipe, err := storeRecipe(c.transport, secondPlan, job.Seed, bookHash)
	if err != nil {
		return "", err
	}

	if secondRecipe != recipe {
		return "", sdk.BadInput(
			"%s: on a cluster, a study can use ${seed} only in a step's options; move it there", job.File.Path)
	}
	return recipe, nil
}

// unitOn stores what a worker needs to play a book by a plan.
func (c Cluster) unitOn(plan *engine.Plan, b *sdk.Book) (Unit, error) {
	recipe, err := storeRecipe(c.transport, plan, plan.Bindings.Seed, "")
	if err != nil {
		return Unit{}, err
	}

	data, err := bookfile.Encode(b)
	if err != nil {
		return Unit{}, err
	}
	bookHash, err := c.transport.Put(data)
	return Unit{Recipe: recipe, Book: bookHash}, err
}

// spread is [Transport.Spread] with the outcomes decoded. Their costs share one buffer.
func (c Cluster) spread(ctx context.Context, units []Unit, yield func(k int, o outcome, failure error) error) error {
	var buffer []float64
	return c.transport.Spread(ctx, units, func(k int, data []byte, failure error) error {
		if failure != nil {
			return yield(k, outcome{}, failure)
		}

		o, err := decodeOutcome(data, buffer)
		if err != nil {
			return err
		}
		buffer = o.costs
		return yield(k, o, nil)
	})
}
