package sdk

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Game is what an allocator sees of a measure: the cost of any coalition. Players are
// numbered by their place in Players. A method may be a call to another process, so ask
// for many coalitions at once.
type Game struct {
	Players       []string
	Groups        []Group
	Total         float64   // the cost of all players together
	Standalone    []float64 // the cost of each alone
	Scale         float64   // the size that tolerances should be relative to
	Homogeneous   bool      // scaling every book scales the cost alike
	NonzeroOrigin bool      // the measure says that a firm without positions does not cost 0
	Seed          int64     // the run's seed
	Tree          []Node    // as in [Book]; [Game.Nodes] serves with it or without
	Subadditive   bool      // the measure says that no merger raises the cost
	NoGradient    bool      // the measure has no Values or Gradients
	ScenarioCount int       // which the time of an evaluation goes with; 0 without scenarios

	conversation *conversation
	index        uint32  // among the games of its request
	reducer      Reducer // the allocator, if it is one

	// Each is nil unless the runner sent it along. The table is also kept once it is fetched.
	table       []float64
	covariances []float64
	reduced     []float64
	scenarios   *Scenarios
}

// Table returns the cost of every coalition, where bit i of the index is player i.
// Declare NeedsTable to use it, and do not change it.
func (g *Game) Table(ctx context.Context) ([]float64, error) {
	if g.table != nil {
		return g.table, nil
	}
	if len(g.Players) > limits.TablePlayers {
		return nil, BadInput("the rule needs every coalition, which is possible for %d players, not %d",
			limits.TablePlayers, len(g.Players))
	}

	table, err := g.fetchTable(ctx)
	if err != nil {
		return nil, err
	}
	g.table = table
	return table, nil
}

func (g *Game) fetchTable(ctx context.Context) ([]float64, error) {
	const blockSize = 1 << limits.BlockBits

	size := 1 << len(g.Players)
	if size <= blockSize {
		return g.block(ctx, 0, size) // which needs no copy
	}

	table := memory.Make[float64](size)[:0]
	for len(table) < size {
		block, err := g.block(ctx, len(table), blockSize)
		if err != nil {
			return nil, err
		}
		table = append(table, block...)
	}
	return table, nil
}

// dropTable frees a large table before the runner computes the next measure's.
func (g *Game) dropTable() {
	size := len(memory.RawBytes(g.table))
	g.table = nil
	memory.Dropped(size)
}

func (g *Game) block(ctx context.Context, start, count int) ([]float64, error) {
	block := &protocol.Range{Start: uint64(start), Count: uint64(count)}
	return g.values(ctx, &protocol.Query{Query: &protocol.Query_Range{Range: block}})
}

// Reduced returns the sum of a [Reducer]'s terms over the whole table.
func (g *Game) Reduced(ctx context.Context) ([]float64, error) {
	if g.reduced != nil {
		return g.reduced, nil
	}
	if g.reducer == nil {
		return nil, errors.New("the allocator has no Reduce method")
	}

	table, err := g.Table(ctx)
	if err != nil {
		return nil, err
	}
	return g.reducer.Reduce(len(g.Players), 0, table), nil
}

// Costs returns the cost of each list of players.
func (g *Game) Costs(ctx context.Context, coalitions [][]int) ([]float64, error) {
	for _, members := range coalitions {
		if len(members) > 0 && (slices.Min(members) < 0 || slices.Max(members) >= len(g.Players)) {
			return nil, fmt.Errorf("players are numbered 0 to %d", len(g.Players)-1)
		}
	}

	packed := &protocol.Coalitions{Members: wire.PackCoalitions(coalitions, len(g.Players))}
	return g.values(ctx, &protocol.Query{Query: &protocol.Query_Coalitions{Coalitions: packed}})
}

// Prefixes returns, for each order of all the players, the cost of its first player,
// of its first two, and so on.
func (g *Game) Prefixes(ctx context.Context, orders [][]int) ([][]float64, error) {
	joined := &protocol.Prefixes{Orders: lists.Integers[uint32](slices.Concat(orders...))}
	costs, err := g.values(ctx, &protocol.Query{Query: &protocol.Query_Prefixes{Prefixes: joined}})

	byOrder := slices.Collect(slices.Chunk(costs, len(g.Players)))
	return byOrder, err
}

// Neighbours returns the cost of base when each candidate in turn joins it or, being a member, leaves.
func (g *Game) Neighbours(ctx context.Context, base, candidates []int) ([]float64, error) {
	neighbours := &protocol.Neighbours{
		Base:       lists.Integers[uint32](base),
		Candidates: lists.Integers[uint32](candidates),
	}
	return g.values(ctx, &protocol.Query{Query: &protocol.Query_Neighbours{Neighbours: neighbours}})
}

// Covariances returns the covariance of each player's loss with the firm's.
// Declare NeedsCovariances to use it.
func (g *Game) Covariances(ctx context.Context) ([]float64, error) {
	if g.covariances != nil {
		return g.covariances, nil
	}
	return g.values(ctx, &protocol.Query{Query: &protocol.Query_Covariances{Covariances: &protocol.Covariances{}}})
}

// CovarianceMatrix returns the covariance of each player's loss with each player's, for at most 2,048 players.
// The game must have scenarios: declare NeedsCovariances, or look at ScenarioCount.
func (g *Game) CovarianceMatrix(ctx context.Context) ([][]float64, error) {
	asked := &protocol.Covariances{Pairwise: true}
	matrix, err := g.values(ctx, &protocol.Query{Query: &protocol.Query_Covariances{Covariances: asked}})
	if err != nil {
		return nil, err
	}

	players := len(g.Players)
	if len(matrix) != players*players {
		return nil, errors.New("the runner sent no matrix of covariances: upgrade it")
	}
	return slices.Collect(slices.Chunk(matrix, players)), nil
}

// Values returns the measure at each point, which scales every player's book by a
// weight. Declare NeedsGradient to use it.
func (g *Game) Values(ctx context.Context, points [][]float64) ([]float64, error) {
	values, _, err := g.atPoints(ctx, points, false)
	return values, err
}

// Gradients is Values with the derivatives by the weights. The runner adds the
// measure's warnings about them to the allocation.
func (g *Game) Gradients(
	ctx context.Context, points [][]float64,
) (values []float64, gradients [][]float64, err error) {
	return g.atPoints(ctx, points, true)
}

// Probe is Gradients for a rule that bounds the measure by them, and the runner keeps the measure's
// warnings from the allocation. If sure, each is a subgradient of a convex measure even at a kink.
func (g *Game) Probe(
	ctx context.Context, points [][]float64,
) (values []float64, gradients [][]float64, sure bool, err error) {
	request := wire.NewPacket()
	asked := &protocol.Points{Weights: request.AddAll(points), Gradients: true, Probing: true}
	found, err := g.ask(ctx, request, &protocol.Query{Query: &protocol.Query_Points{Points: asked}})
	return found.values, found.gradients, found.subgradients, err
}

func (g *Game) atPoints(ctx context.Context, points [][]float64, gradients bool) ([]float64, [][]float64, error) {
	request := wire.NewPacket()
	asked := &protocol.Points{Weights: request.AddAll(points), Gradients: gradients}
	found, err := g.ask(ctx, request, &protocol.Query{Query: &protocol.Query_Points{Points: asked}})
	return found.values, found.gradients, err
}

func (g *Game) values(ctx context.Context, query *protocol.Query) ([]float64, error) {
	found, err := g.ask(ctx, wire.NewPacket(), query)
	return found.values, err
}

// queryAnswer is what a query yields.
type queryAnswer struct {
	values       []float64
	gradients    [][]float64
	subgradients bool
}

// ask returns a query's values and gradients: from the table if that is here and can tell, else from the runner.
func (g *Game) ask(ctx context.Context, request *wire.Packet, query *protocol.Query) (queryAnswer, error) {
	if _, err := wire.AnswerLength(request, query, len(g.Players)); err != nil {
		return queryAnswer{}, err
	}
	if values, ok := g.lookUp(query); ok || ctx.Err() != nil {
		return queryAnswer{values: values}, ctx.Err()
	}

	request.Body = &protocol.Message_Ask{Ask: &protocol.Ask{Game: g.index, Query: query}}
	reply, err := g.conversation.ask(request)
	if err != nil {
		return queryAnswer{}, err
	}

	answers := reply.GetAnswers().GetAnswers()
	if len(answers) != 1 {
		return queryAnswer{}, errors.New("the runner did not answer a query")
	}
	return queryAnswer{
		values:       reply.Array(answers[0].GetValues()),
		gradients:    reply.Arrays(answers[0].GetGradients()),
		subgradients: answers[0].GetSubgradients(),
	}, nil
}
