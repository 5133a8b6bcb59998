package engine

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// Cluster computes coalition tables on other machines.
type Cluster interface {
	// SpreadTables cuts whole tables into shards, has [Plan.ComputeShard] run on each, and hands
	// them to take in order. A result's costs may be overwritten by the next.
	SpreadTables(
		ctx context.Context, plan *Plan, b *sdk.Book, tables []Shard, take func(Shard, ShardResult) error,
	) error
}

// Shard is a run of the blocks of a measure's table. A whole table has a power of two of them.
type Shard struct {
	Measure      string
	First, Count int
	Desk         *DeskTable `json:",omitempty"` // nil for the table of the whole firm
}

// ShardResult is all that the engine needs of a shard.
type ShardResult struct {
	Costs    []float64     // of its blocks, if the table is kept
	Terms    [][][]float64 // by block and reducer; a desk has one reducer, its fold
	Details  json.RawMessage
	Warnings []sdk.Warning
}

// ComputeShard computes a part of a table for the plan, on another machine, that needs it whole.
func (p *Plan) ComputeShard(ctx context.Context, b *sdk.Book, shard Shard) (ShardResult, error) {
	session := p.Open(b)
	defer session.Close()

	games := session.Games()
	k := slices.IndexFunc(games, func(g *Game) bool { return g.ID == shard.Measure })
	if k < 0 {
		return ShardResult{}, errors.New("the unit names a measure that its pipeline lacks")
	}
	g := games[k]
	if shard.Desk != nil {
		return g.foldShard(ctx, shard)
	}
	if err := g.decideWork(); err != nil {
		return ShardResult{}, err
	}

	var result ShardResult
	err := g.computeBlocks(ctx, shard.First, shard.Count, func(b block) error {
		result.Terms = append(result.Terms, b.terms)
		if g.keepsTable && result.Costs == nil {
			result.Costs = b.costs // most shards are one block, which then needs no copy
		} else if g.keepsTable {
			result.Costs = append(result.Costs, b.costs...)
		}
		return nil
	})

	result.Details = g.details
	result.Warnings = g.warnings
	return result, err
}

// spreadTable is computeBlocks over the whole table, on the cluster.
func (g *Game) spreadTable(ctx context.Context) error {
	whole := Shard{Measure: g.ID, Count: g.session.blockCount()}
	take := func(shard Shard, result ShardResult) error {
		if shard.First == 0 {
			g.details = result.Details
			g.warnings = result.Warnings
		}

		length := len(result.Costs) / shard.Count
		for k := range shard.Count {
			costs := result.Costs[k*length:][:length]
			if err := g.absorb(block{index: shard.First + k, costs: costs, terms: result.Terms[k]}); err != nil {
				return err
			}
		}

		parallel.Report(ctx, float64(shard.First+shard.Count)/float64(whole.Count))
		return nil
	}

	return g.Plan().cluster.SpreadTables(ctx, g.Plan(), g.session.whole, []Shard{whole}, take)
}
