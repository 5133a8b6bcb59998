package engine

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/diagnose"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/wire"
)

const (
	resultSchema = 1
	// Subadditivity takes 3ⁿ steps: seconds at this size, hours at 28.
	maxSubadditivityPlayers = 20
)

// play measures and allocates, and hands each game with its allocations to use while its table is still held.
func (s *session) play(ctx context.Context, use func(*game, []*allocation) error) error {
	games := make([]*game, len(s.measures))
	for i, measure := range s.measures {
		var err error
		if games[i], err = s.newGame(measure); err != nil {
			return err
		}
	}
	for _, rule := range s.allocators {
		if rule.traits.GetNeedsGroups() && len(s.book.Groups) == 0 {
			return rule.blame(errNoGroups)
		}
	}
	// Small games share a call to each rule; large ones go one by one, so that one table is held at a time.
	batchSize := 1
	if len(s.book.Players) <= smallGame {
		batchSize = len(games)
	}
	for batch := range slices.Chunk(games, batchSize) {
		for _, g := range batch {
			if err := s.measure(ctx, g); err != nil {
				return err
			}
		}
		byGame := map[*game][]*allocation{}
		for _, rule := range s.allocators {
			applied := slices.DeleteFunc(slices.Clone(batch), func(g *game) bool { return !rule.AppliesTo(g.ID) })
			if len(applied) == 0 {
				continue
			}
			allocations, err := s.allocate(ctx, rule, applied)
			if err != nil {
				return err
			}
			for _, a := range allocations {
				byGame[a.game] = append(byGame[a.game], a)
			}
		}
		for _, g := range batch {
			if err := use(g, byGame[g]); err != nil {
				return err
			}
			g.table = nil
		}
	}
	return nil
}

// Compute measures and allocates a book. The result has no run id.
func (p *Plan) Compute(ctx context.Context, assembly *book.Assembly) (*sdk.Result, error) {
	result := &sdk.Result{
		Schema: resultSchema, Pipeline: p.Name, AsOf: assembly.AsOf, Players: assembly.Book.Players, ScenarioCount: assembly.Book.Scenarios(),
		Period: assembly.Period, Allocations: []sdk.AllocationResult{}, Warnings: append([]sdk.Warning{}, assembly.Warnings...),
	}
	if currency := assembly.Book.Currency; currency != "" {
		result.Currency = &currency
	}
	s := p.open(assembly.Book)
	defer s.close()
	err := s.play(ctx, func(g *game, allocations []*allocation) error {
		ctx, done := p.engine.track(ctx, "checking "+g.ID)
		defer done()
		measure, err := s.describeGame(ctx, g)
		result.Measures, result.Warnings = append(result.Measures, measure), append(result.Warnings, g.warnings...)
		for _, a := range allocations {
			if err == nil && a.Status == sdk.StatusOK {
				err = s.describeAllocation(ctx, a)
			}
			result.Allocations = append(result.Allocations, a.AllocationResult)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Breaches = breaches(p.Limits, result)
	return result, nil
}

func (s *session) byPlayer(values []float64) map[string]float64 {
	if values == nil {
		return nil
	}
	named := make(map[string]float64, len(values))
	for i, player := range s.book.Players {
		named[player] = values[i] + 0 // no negative zero
	}
	return named
}

func (s *session) checks(g *game) diagnose.Game {
	return diagnose.Game{Players: s.book.Players, Table: g.table, Scale: g.scale}
}

func (s *session) describeGame(ctx context.Context, g *game) (m sdk.MeasureResult, err error) {
	m = sdk.MeasureResult{ID: g.ID, Plugin: g.Plugin, Total: g.total + 0, Standalone: s.byPlayer(g.standalone), Details: g.details}
	if !g.coreChecks {
		return m, nil
	}
	checks, n := s.checks(g), len(s.book.Players)
	m.CoreEmpty = new(bool)
	if m.LeastCoreGain, *m.CoreEmpty, err = checks.LeastCore(ctx); err != nil || n > smallGame && s.Diagnostics != "full" {
		return m, err
	}
	if m.Witnesses.Concave, err = checks.ConcavityWitness(ctx); err != nil {
		return m, err
	}
	m.Concave = new(m.Witnesses.Concave == nil)
	switch {
	case n <= maxSubadditivityPlayers:
		m.Witnesses.Subadditive, err = checks.SubadditivityWitness(ctx)
		m.Subadditive = new(m.Witnesses.Subadditive == nil)
	case *m.Concave:
		m.Subadditive = new(true)
	default:
		skipped := sdk.Warnf("not-checked", "subadditivity is checked for up to %d players, and there are %d", maxSubadditivityPlayers, n)
		skipped.Step = g.ID
		g.warnings = append(g.warnings, skipped)
	}
	return m, err
}

func (s *session) describeAllocation(ctx context.Context, a *allocation) (err error) {
	a.Capital, a.StdError = s.byPlayer(a.capital), s.byPlayer(a.stdError)
	for _, group := range s.book.Groups {
		if a.Groups == nil {
			a.Groups = map[string]float64{}
		}
		for _, share := range wire.Map(group.Players, func(i int) float64 { return a.capital[i] }) {
			a.Groups[group.Name] += share
		}
	}
	if s.book.Kind == sdk.ScenarioBook {
		a.RORAC = map[string]*float64{}
		for i, player := range s.book.Players {
			// Capital that is zero but for rounding would give an absurd return.
			if a.RORAC[player] = nil; a.capital[i] > 1e-12*a.game.scale && a.capital[i] > 1e-200 {
				a.RORAC[player] = new(0 - s.meanLosses()[i]/a.capital[i])
			}
		}
	}
	if a.game.coreChecks {
		a.InCore = new(bool)
		*a.InCore, a.Undercut, err = s.checks(a.game).InCore(ctx, a.capital)
	}
	return err
}
