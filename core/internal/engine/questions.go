package engine

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// questions puts the questions of a search for overcharged coalitions to a game's measure.
type questions struct{ game *Game }

func (q questions) Costs(ctx context.Context, coalitions []coresearch.Coalition) ([]float64, error) {
	return q.game.Costs(ctx, lists.Map(coalitions, coresearch.Coalition.Members))
}

func (q questions) Neighbours(ctx context.Context, of []coresearch.Flips) ([][]float64, error) {
	queries := lists.Map(of, func(flips coresearch.Flips) *protocol.Query {
		neighbours := &protocol.Neighbours{
			Base:       lists.Integers[uint32](flips.Base.Members()),
			Candidates: lists.Integers[uint32](flips.Candidates),
		}
		return &protocol.Query{Query: &protocol.Query_Neighbours{Neighbours: neighbours}}
	})

	answers, err := q.game.evaluate(Quiet(ctx), wire.NewPacket(), queries...)
	return lists.Map(answers, func(a answer) []float64 { return a.values }), err
}

func (q questions) Tangents(ctx context.Context, points [][]float64) ([]coresearch.Tangent, error) {
	if q.game.firmTangent != nil && len(points) == 1 && isWholeFirm(points[0]) {
		return []coresearch.Tangent{*q.game.firmTangent}, nil
	}

	request := wire.NewPacket()
	asked := &protocol.Points{Weights: request.AddAll(points), Gradients: true}
	answers, err := q.game.evaluate(Quiet(ctx), request, &protocol.Query{Query: &protocol.Query_Points{Points: asked}})
	if err != nil {
		return nil, err
	}

	q.game.rememberFirm(points, answers[0])
	return q.game.tangentsOf(answers[0]), nil
}

func isWholeFirm(weights []float64) bool {
	return !slices.ContainsFunc(weights, func(weight float64) bool { return weight != 1 })
}

// rememberFirm keeps the gradient of the whole firm, which takes a pass over the book and which every check needs.
func (g *Game) rememberFirm(points [][]float64, found answer) {
	if len(points) == 1 && len(found.gradients) == 1 && isWholeFirm(points[0]) {
		g.firmTangent = &g.tangentsOf(found)[0]
	}
}

func (g *Game) tangentsOf(found answer) []coresearch.Tangent {
	sure := g.areSubgradients(found)

	tangents := make([]coresearch.Tangent, len(found.gradients))
	for k, gradient := range found.gradients {
		tangents[k] = coresearch.Tangent{Value: found.values[k], Gradient: gradient, Sure: sure}
	}
	return tangents
}

// areSubgradients reports whether an answer's gradients bound a convex measure from below. At a kink the
// built-in measures mix the sides' gradients, which does. Differences taken player by player need not.
func (g *Game) areSubgradients(found answer) bool {
	isKink := func(warning sdk.Warning) bool { return warning.Code == "not-differentiable" }
	return g.isBuiltIn() || !slices.ContainsFunc(found.warnings, isKink)
}
