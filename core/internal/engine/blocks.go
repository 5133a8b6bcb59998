package engine

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// block is one fixed range of a coalition table: its costs, and each reducer's term for it.
type block struct {
	index int
	costs []float64
	terms [][]float64
}

func (s *Session) blockCount() int   { return 1 << max(0, s.players()-limits.BlockBits) }
func (s *Session) blockSize() uint64 { return 1 << min(s.players(), limits.BlockBits) }

// walkTable computes every coalition, and keeps the table, the reducers' sums or both.
func (g *Game) walkTable(ctx context.Context) error {
	blocks := g.session.blockCount()
	if g.keepsTable && blocks > 1 {
		g.table = memory.Make[float64](1 << g.session.players())
	}

	if g.Plan().cluster != nil {
		return g.spreadTable(ctx)
	}
	return g.computeBlocks(ctx, 0, blocks, g.absorb)
}

// absorb takes the blocks of the table, which must come in order for the sums to be reproducible.
func (g *Game) absorb(b block) error {
	if g.keepsTable && g.table == nil {
		g.table = b.costs // the only block
	} else if g.keepsTable {
		copy(g.table[b.index<<limits.BlockBits:], b.costs)
	}

	for k, term := range b.terms {
		if b.index == 0 {
			g.reduced[k] = make([]float64, len(term))
		}
		if len(term) != len(g.reduced[k]) {
			return g.reducers[k].Blame(fmt.Errorf(
				"the plugin reduced one block to %d numbers and another to %d", len(g.reduced[k]), len(term)))
		}
		floats.Add(g.reduced[k], term)
	}
	return nil
}

// computeBlocks yields count blocks from first on. One is reduced while the next is measured.
func (g *Game) computeBlocks(ctx context.Context, first, count int, yield func(block) error) error {
	measure := func(ctx context.Context, k int) (block, error) {
		measured, err := g.measureBlock(part(ctx, k, count), first+k)
		if err == nil {
			parallel.Report(ctx, float64(k+1)/float64(count))
		}
		return measured, err
	}
	finish := func(ctx context.Context, measured block) error {
		if err := g.reduceBlock(ctx, &measured); err != nil {
			return err
		}
		return yield(measured)
	}

	ready, err := measure(ctx, 0)
	if err != nil {
		return err
	}

	for k := 1; k < count; k++ {
		previous := ready
		both, bothCtx := errgroup.WithContext(ctx)
		both.Go(func() error { return finish(bothCtx, previous) })
		both.Go(func() (err error) {
			ready, err = measure(bothCtx, k)
			return err
		})
		if err := both.Wait(); err != nil {
			return err
		}
	}
	return finish(ctx, ready)
}

func (g *Game) measureBlock(ctx context.Context, index int) (block, error) {
	size := g.session.blockSize()
	answers, err := g.evaluate(ctx, wire.NewPacket(), wire.RangeQuery(uint64(index)*size, size))
	if err != nil {
		return block{}, err
	}

	costs := answers[0].values
	if index == 0 {
		costs[0] = 0 // the empty coalition, whatever the measure makes of it
	}
	return block{index: index, costs: costs}, nil
}

func (g *Game) reduceBlock(ctx context.Context, b *block) error {
	start := uint64(b.index) * g.session.blockSize()
	for _, rule := range g.reducers {
		term, err := rule.reduce(ctx, g.session.players(), start, b.costs)
		if err != nil {
			return err
		}
		b.terms = append(b.terms, term)
	}
	return nil
}

func (s *Step) reduce(ctx context.Context, players int, start uint64, costs []float64) (term []float64, err error) {
	request := wire.NewPacket()
	request.Body = &protocol.Message_Reduce{Reduce: &protocol.Reduce{
		Step:    s.message(),
		Players: uint32(players),
		Start:   start,
		Costs:   request.Add(costs),
	}}

	err = s.call(ctx, request, nil, func(reply *wire.Packet) error {
		term = reply.Array(reply.GetReduced().GetValues())
		if term == nil {
			return host.ErrWrongReply
		}
		return checkNumbers(term, len(term), "a block of the table")
	})
	return term, err
}
