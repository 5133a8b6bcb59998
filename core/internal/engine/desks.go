package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// DeskTable is the table of one desk, and how to get it.
type DeskTable struct {
	arrivals.Desk
	Index  int  // among the desks of a question
	Merges bool // the measure is given a book of the desk's unions
}

func treeOf(b *sdk.Book) *arrivals.Tree {
	groups := lists.Map(b.Nodes(), func(node sdk.Node) arrivals.Group { return arrivals.Group(node) })
	return arrivals.NewTree(len(b.Players), groups)
}

// checkTreeSize refuses a tree whose desks have too many coalitions.
func (p *Plan) checkTreeSize(b *sdk.Book) error {
	tree := treeOf(b)
	excess := p.excessOfDesks(tree.Coalitions())
	if excess == "" {
		return nil
	}

	widest := tree.Widest()
	name := fmt.Sprintf("%q", widest.Name)
	if widest == tree {
		name = "the firm itself"
	}
	return sdk.BadInput("this tree of %d players needs %s. Its widest node is %s, with %d members. "+
		"Divide wide nodes into smaller groups, allocate at a higher level, "+
		"or use owen with the option precision or samples",
		len(b.Players), excess, name, widest.Width())
}

// excessOfDesks puts a number of coalitions beside the limit, or returns "" if it is within that.
func (p *Plan) excessOfDesks(coalitions float64) string {
	most := limits.ShardedPlayers
	hint := ""
	if !p.sharded {
		most = limits.DeskBits
		hint = fmt.Sprintf(" (2^%d with pipeline-cluster)", limits.ShardedPlayers)
	}
	if coalitions <= math.Ldexp(1, most) {
		return ""
	}

	// Rounding up keeps a number just past the limit from reading as the limit.
	needed := fmt.Sprintf("2^%g", math.Ceil(10*math.Log2(coalitions))/10)
	if math.IsInf(coalitions, 1) {
		needed = "more than 2^1000"
	}
	return fmt.Sprintf("%s coalitions, and an exact rule takes at most 2^%d%s", needed, most, hint)
}

// shares answers a rule's question about desks, with their shares end to end.
func (g *Game) shares(ctx context.Context, query *protocol.Desks) ([]float64, error) {
	tables, err := g.deskTables(ctx, query)
	if err != nil {
		return nil, err
	}

	shares := make([][]float64, len(tables))
	blocks := 0
	for k, table := range tables {
		shares[k] = make([]float64, table.Desk.Levels[0])
		blocks += table.Count
	}

	// The blocks come in order, here or from a cluster, so the sums are the same.
	done := 0
	take := func(shard Shard, result ShardResult) error {
		for _, terms := range result.Terms {
			floats.Add(shares[shard.Desk.Index], terms[0])
		}
		done += shard.Count
		parallel.Report(ctx, float64(done)/float64(blocks))
		return nil
	}

	if cluster := g.Plan().cluster; cluster != nil && g.table == nil && len(tables) > 0 {
		err = cluster.SpreadTables(ctx, g.Plan(), g.session.whole, tables, take)
		return slices.Concat(shares...), err
	}

	for _, table := range tables {
		within := parallel.WithProgress(ctx, func(fraction float64) {
			parallel.Report(ctx, (float64(done)+fraction*float64(table.Count))/float64(blocks))
		})
		result, err := g.foldShard(within, table)
		if err != nil {
			return nil, err
		}
		_ = take(table, result) // which cannot fail
	}
	return slices.Concat(shares...), nil
}

// deskTables returns the whole table of each desk of a question.
func (g *Game) deskTables(ctx context.Context, query *protocol.Desks) ([]Shard, error) {
	desks := lists.Map(query.GetDesks(), func(desk *protocol.Desk) arrivals.Desk {
		return arrivals.Desk{Unions: wire.DecodeUnions(desk.GetUnions()), Levels: lists.Integers[int](desk.GetLevels())}
	})

	coalitions := 0.0
	for _, desk := range desks {
		coalitions += math.Ldexp(1, len(desk.Unions))
	}
	if excess := g.Plan().excessOfDesks(coalitions); excess != "" {
		return nil, sdk.BadInput("it asked for desks with %s", excess)
	}

	merges, err := g.merges(ctx, lists.Map(desks, func(desk arrivals.Desk) [][]int { return desk.Unions })...)
	if err != nil {
		return nil, err
	}

	tables := make([]Shard, len(desks))
	for k, desk := range desks {
		count, _ := arrivals.Blocks(len(desk.Unions))
		tables[k] = Shard{Measure: g.ID, Count: count, Desk: &DeskTable{Desk: desk, Index: k, Merges: merges}}
	}
	return tables, nil
}

// foldShard returns what each block of a shard adds to its desk's shares.
func (g *Game) foldShard(ctx context.Context, shard Shard) (ShardResult, error) {
	u := g.over(shard.Desk.Unions, shard.Desk.Merges)
	defer u.close()

	var result ShardResult
	_, size := arrivals.Blocks(len(u.unions))
	for k := range shard.Count {
		term, err := u.fold(part(ctx, k, shard.Count), shard.Desk.Levels, uint64(shard.First+k)*size, size)
		if err != nil {
			return ShardResult{}, err
		}

		result.Terms = append(result.Terms, [][]float64{term})
		parallel.Report(ctx, float64(k+1)/float64(shard.Count))
	}
	return result, nil
}

// fold returns what a block adds to a desk's shares. A measure that can work that out need not send the block.
func (u unionGame) fold(ctx context.Context, levels []int, start, count uint64) ([]float64, error) {
	if u.merged == nil || !u.merged.traits.GetFolds() {
		costs, err := u.block(ctx, start, count)
		if err != nil {
			return nil, err
		}
		return arrivals.Fold(levels, start, costs), context.Cause(ctx)
	}

	fold := &protocol.Fold{Range: &protocol.Range{Start: start, Count: count}, Levels: lists.Integers[uint32](levels)}
	answers, err := u.merged.evaluate(ctx, wire.NewPacket(), &protocol.Query{Query: &protocol.Query_Fold{Fold: fold}})
	if err != nil {
		return nil, err
	}
	return answers[0].values, nil
}
