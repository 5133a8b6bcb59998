// Package coresearch looks for the coalitions that an allocation overcharges, in games too large for a table.
// A local search finds them under any measure. Under a convex one, gradients bound whole branches of
// coalitions from below, which can prove that there are no others.
//
// Effort is counted in evaluations, and every random draw has a fixed seed, so results repeat.
package coresearch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Tolerance is the overcharge, relative to a game's scale, that counts as none.
const Tolerance = 1e-9

// claimTolerance is how far, relative to the scale, a measure must stray from its claims to refute them.
const claimTolerance = 1e-7

// Measure answers questions about a game. A call may go to another process, so each asks for much.
type Measure interface {
	Costs(ctx context.Context, coalitions []Coalition) ([]float64, error)
	Neighbours(ctx context.Context, of []Flips) ([][]float64, error)
	// Tangents differentiates at points that scale each player's book by a weight.
	Tangents(ctx context.Context, points [][]float64) ([]Tangent, error)
}

// Flips stands for the coalitions in which each candidate in turn has joined Base or left it.
type Flips struct {
	Base       Coalition
	Candidates []int
}

// Tangent is the measure and its gradient at a point.
type Tangent struct {
	Value    float64
	Gradient []float64
	Sure     bool // it is no estimate at a kink, so it is a subgradient if the measure is convex
}

// Shape is what a measure claims to be, as a function of the players' weights.
type Shape int

// The shapes. Each is a case of the one before.
const (
	Unknown Shape = iota
	Convex
	Sublinear // homogeneous and subadditive
)

// Game is a measure and what is known of it.
type Game struct {
	Measure    Measure
	Shape      Shape
	Total      float64
	Standalone []float64
	Scale      float64
	Groups     []Coalition // the firm's own, from which a search starts
}

// Costed is a coalition and its cost.
type Costed struct {
	Coalition Coalition
	Cost      float64
}

// Gain is what the coalition saves under an allocation.
func (c Costed) Gain(capital []float64) float64 { return c.Cost - c.Coalition.Sum(capital) }

// Searcher works on one game within a budget, and keeps the bounds that it learns.
type Searcher struct {
	game    Game
	players int
	random  *rand.Rand

	// All are in evaluations of the measure, of which a gradient counts one for each player.
	budget, spent, charged int64

	cuts    cutPool
	euler   []float64 // a subgradient of the whole firm, if the measure is sublinear and gave one
	refuted bool
}

// New starts work on a game of two players or more.
func New(game Game, budget int64) *Searcher {
	players := len(game.Standalone)
	return &Searcher{
		game:    game,
		players: players,
		random:  rand.New(rand.NewPCG(5, 6)),
		budget:  budget,
		cuts:    newCutPool(players),
	}
}

// Game returns the game.
func (s *Searcher) Game() Game { return s.game }

// Spent returns the evaluations so far. The last call to the measure may overdraw the budget.
func (s *Searcher) Spent() int64 { return s.spent }

// Budget returns the evaluations that may be spent in all.
func (s *Searcher) Budget() int64 { return s.budget }

// Charge takes the multiplications of other work from the budget, at about what an evaluation takes in time.
func (s *Searcher) Charge(multiplications int64) {
	const perEvaluation = 20_000
	s.charged += multiplications / perEvaluation
}

// Exhausted reports whether the budget is used up.
func (s *Searcher) Exhausted() bool { return s.spent+s.charged >= s.budget }

// Refuted reports whether a coalition cost less than the measure's claims allow. No bound holds then.
func (s *Searcher) Refuted() bool { return s.refuted }

func (s *Searcher) canBound() bool { return s.game.Shape != Unknown && !s.refuted }

func (s *Searcher) tolerance() float64 { return Tolerance * s.game.Scale }

// Euler returns the gradient of a sublinear measure at the whole firm, which is in the core
// (Denault, theorem 6). It is nil if the measure gives none that can be relied on.
func (s *Searcher) Euler(ctx context.Context) ([]float64, error) {
	if s.euler == nil && s.game.Shape == Sublinear {
		tangents, err := s.tangents(ctx, [][]float64{Everyone(s.players).Indicator(s.players)})
		if err != nil {
			return nil, err
		}
		if tangents[0].Sure {
			s.euler = tangents[0].Gradient
		}
	}

	for i, share := range s.euler {
		s.refuteIfUnder(s.game.Standalone[i], share)
	}
	if s.refuted {
		return nil, nil
	}
	return s.euler, nil
}

// Costs evaluates coalitions.
func (s *Searcher) Costs(ctx context.Context, coalitions []Coalition) ([]Costed, error) {
	if len(coalitions) == 0 {
		return nil, nil
	}

	s.spent += int64(len(coalitions))
	costs, err := s.game.Measure.Costs(ctx, coalitions)
	if err != nil {
		return nil, err
	}

	costed := make([]Costed, len(coalitions))
	for k, coalition := range coalitions {
		costed[k] = Costed{Coalition: coalition, Cost: costs[k]}
		s.holdAgainstClaims(costed[k])
	}
	return costed, nil
}

func (s *Searcher) holdAgainstClaims(c Costed) {
	if s.euler != nil {
		s.refuteIfUnder(c.Cost, c.Coalition.Sum(s.euler))
	}
}

func (s *Searcher) refuteIfUnder(value, bound float64) {
	if value < bound-claimTolerance*s.game.Scale {
		s.refuted = true
	}
}

// tangents differentiates the measure, and keeps each tangent that bounds it.
func (s *Searcher) tangents(ctx context.Context, points [][]float64) ([]Tangent, error) {
	s.spent += int64(len(points) * s.players)
	tangents, err := s.game.Measure.Tangents(ctx, points)
	if err != nil {
		return nil, err
	}

	for k, tangent := range tangents {
		if tangent.Sure && s.canBound() {
			s.keep(points[k], tangent)
		}
	}
	return tangents, nil
}

func (s *Searcher) keep(point []float64, tangent Tangent) {
	if s.game.Shape == Sublinear {
		s.refuteIfUnder(-math.Abs(tangent.Value-floats.Dot(tangent.Gradient, point)), 0) // Euler's identity
	}

	offset := s.offsetOf(point, tangent)
	s.refuteIfUnder(s.game.Total, offset+floats.Sum(tangent.Gradient))
	s.cuts.add(&cut{offset: offset, slopes: slices.Clone(tangent.Gradient)})
}

// offsetOf returns a tangent's height at the origin, which only rounding can lift over 0 if the measure is sublinear.
func (s *Searcher) offsetOf(point []float64, tangent Tangent) float64 {
	offset := tangent.Value - floats.Dot(tangent.Gradient, point)
	if s.game.Shape == Sublinear {
		return min(offset, 0)
	}
	return offset
}
