package engine

import (
	"context"
	"encoding/json"
	"math"

	"github.com/riskpipe/riskpipe/core/internal/diagnose"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// smallGame is the most players for which every check is made unasked, and whose table rides along with a request.
const smallGame = 12

// Game is a measure of a session's book.
type Game struct {
	*Step
	session    *Session
	coreChecks bool    // the allocations are checked against the table
	keepsTable bool    // the table is held whole
	reducers   []*Step // the rules that are fed the table block by block

	addends []addend // of a sum
	unfit   error    // why the book lacks the scenarios that the measure asks for, if it does

	total      float64
	standalone []float64
	scale      float64
	table      []float64
	reduced    [][]float64 // by reducer
	details    json.RawMessage
	warnings   []sdk.Warning

	resistsMerging bool                // a merged book has been found to differ from the real one
	firmTangent    *coresearch.Tangent // once anyone has asked for it
}

// Plan returns the plan that the game is of.
func (g *Game) Plan() *Plan { return g.session.plan }

// Book returns the book as the measure sees it: with only its own scenarios, and none of probability zero.
// [config.Step.Sees] says which those are. Do not change it.
func (g *Game) Book() *sdk.Book { return g.session.book }

// Warnings returns what the measure has said of the book, once it has been asked anything.
func (g *Game) Warnings() []sdk.Warning { return g.warnings }

// Values returns the measure at each point, which scales every player's book by a weight.
func (g *Game) Values(ctx context.Context, points [][]float64) ([]float64, error) {
	request := wire.NewPacket()
	query := &protocol.Query{Query: &protocol.Query_Points{Points: &protocol.Points{Weights: request.AddAll(points)}}}
	answers, err := g.evaluate(ctx, request, query)
	if err != nil {
		return nil, err
	}
	return answers[0].values, nil
}

// CoreEmpty reports whether every allocation overcharges some coalition. The game must hold its table.
func (g *Game) CoreEmpty(ctx context.Context) (bool, error) {
	_, empty, err := g.checks().LeastCore(ctx)
	return empty, err
}

func (g *Game) checks() diagnose.Game {
	return diagnose.Game{Players: g.session.book.Players, Table: g.table, Scale: g.scale}
}

// measure computes the total and the stand-alone costs, and whatever is needed of the table.
func (g *Game) measure(ctx context.Context) error {
	ctx, done := g.engine.Track(ctx, "measuring "+g.ID)
	defer done()

	if g.table == nil && (g.keepsTable || len(g.reducers) > 0) {
		if err := g.walkTable(ctx); err != nil {
			return err
		}
	}

	if err := g.measureFirm(ctx); err != nil {
		return err
	}
	return g.widenScale(ctx)
}

// measureFirm finds the total, the stand-alone costs and the scale, in the table if there is one.
func (g *Game) measureFirm(ctx context.Context) error {
	together, alone := firmQueries(g.session.players())
	if g.table != nil {
		g.total = g.table[len(g.table)-1]
		g.standalone, _ = wire.LookUp(g.table, alone)
		g.scale = lists.Largest(g.table)
		return nil
	}

	answers, err := g.evaluate(ctx, wire.NewPacket(), together, alone)
	if err != nil {
		return err
	}
	g.total = answers[0].values[0]
	g.standalone = answers[1].values
	g.scale = max(math.Abs(g.total), lists.Largest(g.standalone))
	return nil
}

// firmQueries ask for the cost of all players together, and of each alone: as a neighbour of the empty coalition.
func firmQueries(players int) (together, alone *protocol.Query) {
	everyone := make([]int, players)
	for i := range everyone {
		everyone[i] = i
	}

	coalitions := &protocol.Coalitions{Members: wire.PackCoalitions([][]int{everyone}, players)}
	neighbours := &protocol.Neighbours{Candidates: lists.Integers[uint32](everyone)}
	together = &protocol.Query{Query: &protocol.Query_Coalitions{Coalitions: coalitions}}
	alone = &protocol.Query{Query: &protocol.Query_Neighbours{Neighbours: neighbours}}
	return together, alone
}

// evaluate puts queries, whose arrays are in request, to the measure.
func (g *Game) evaluate(ctx context.Context, request *wire.Packet, queries ...*protocol.Query) ([]answer, error) {
	if g.unfit != nil {
		return nil, g.unfit
	}
	if g.IsSum() {
		return g.evaluateSum(ctx, request, queries)
	}

	request.Body = &protocol.Message_Evaluate{Evaluate: &protocol.Evaluate{Step: g.message(), Queries: queries}}

	var answers []answer
	err := g.try(ctx, func(ctx context.Context) error {
		reply, err := g.session.send(ctx, g.plugin, request)
		if err != nil {
			return err
		}
		answers, err = g.accept(request, reply, reply.GetAnswers())
		return err
	})
	return answers, err
}

// warn adds a warning of the engine's own about the game.
func (g *Game) warn(code, format string, args ...any) {
	warning := sdk.Warnf(code, format, args...)
	warning.Step = g.ID
	g.warnings = append(g.warnings, warning)
}
