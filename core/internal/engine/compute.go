package engine

import (
	"context"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/diagnose"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/caps"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

const (
	resultSchema = 1
	// Subadditivity takes 3ⁿ steps: seconds at this size, hours at 28.
	maxSubadditivityPlayers = 20
)

// Compute measures and allocates a book. The result has no run id.
func (p *Plan) Compute(ctx context.Context, assembly *book.Assembly) (*sdk.Result, error) {
	result := &sdk.Result{
		Schema:        resultSchema,
		Pipeline:      p.Name,
		AsOf:          assembly.AsOf,
		Players:       assembly.Book.Players,
		ScenarioCount: assembly.Book.Scenarios(),
		Period:        assembly.Period,
		Allocations:   []sdk.AllocationResult{},
		Warnings:      append([]sdk.Warning{}, assembly.Warnings...),
		Tree:          treenames.Parents(assembly.Book),
	}
	if currency := assembly.Book.Currency; currency != "" {
		result.Currency = &currency
	}

	session := p.Open(assembly.Book)
	defer session.Close()
	err := session.Play(ctx, func(g *Game, allocations []*Allocation) error {
		return g.addTo(ctx, result, allocations)
	})
	if err != nil {
		return nil, err
	}

	result.Breaches = caps.Breaches(p.Limits, result)
	return result, nil
}

// ComputeAmongOthers is Compute for one of many books that are computed side by side. It goes
// alone for a large table, which fills the cores and the memory by itself, and after a crash,
// which another book may have caused in the process that they share.
func (p *Plan) ComputeAmongOthers(ctx context.Context, assembly *book.Assembly) (*sdk.Result, error) {
	if len(assembly.Book.Players) <= limits.BlockBits {
		p.engine.alone.RLock()
		result, err := p.Compute(ctx, assembly)
		p.engine.alone.RUnlock()
		if !IsCrash(err) {
			return result, err
		}
	}

	p.engine.alone.Lock()
	defer p.engine.alone.Unlock()
	return p.Compute(ctx, assembly)
}

// Tables returns the whole coalition table of each measure of a book, by measure.
func (p *Plan) Tables(ctx context.Context, b *sdk.Book) (map[string][]float64, error) {
	session := p.Open(b)
	defer session.Close()

	tables := map[string][]float64{}
	for _, g := range session.Games() {
		g.keepsTable = true
		if err := g.measure(ctx); err != nil {
			return nil, err
		}
		tables[g.ID] = g.table
	}
	return tables, nil
}

// addTo puts a game and its allocations into a result, with their diagnostics.
func (g *Game) addTo(ctx context.Context, result *sdk.Result, allocations []*Allocation) error {
	ctx, done := g.engine.Track(ctx, "checking "+g.ID)
	defer done()

	byGroup, err := g.groupStandalone(ctx)
	if err != nil {
		return err
	}

	own, err := g.ownScenarios(result.Period != nil)
	if err != nil {
		return err
	}

	measure := sdk.MeasureResult{
		GroupStandalone: byGroup,
		ID:              g.ID,
		Plugin:          g.PluginName(),
		Total:           withoutNegativeZero(g.total),
		Standalone:      g.session.byPlayer(g.standalone),
		Details:         g.details,
		Scenarios:       own,
		Sum:             g.Sum,
	}

	switch {
	case g.coreChecks:
		err = g.diagnose(ctx, &measure)
	case g.Plan().Diagnostics != "off":
		err = g.searchCore(ctx, &measure, allocations)
	}
	if err != nil {
		return err
	}

	result.Measures = append(result.Measures, measure)
	result.Warnings = append(result.Warnings, g.warnings...)

	for _, a := range allocations {
		if a.Status == sdk.StatusOK {
			if err := a.describe(ctx); err != nil {
				return err
			}
		}
		result.Allocations = append(result.Allocations, a.AllocationResult)
	}
	return nil
}

// diagnose fills in what the table says of the core and, where that is cheap or asked for, of the game's shape.
func (g *Game) diagnose(ctx context.Context, measure *sdk.MeasureResult) error {
	checks := g.checks()
	gain, empty, err := checks.LeastCore(ctx)
	if err != nil {
		return err
	}
	measure.LeastCoreGain = gain
	measure.CoreEmpty = &empty

	players := g.session.players()
	if players > smallGame && g.Plan().Diagnostics != "full" {
		return nil
	}

	measure.Witnesses.Concave, err = checks.ConcavityWitness(ctx)
	if err != nil {
		return err
	}
	measure.Concave = new(measure.Witnesses.Concave == nil)

	switch {
	case players <= maxSubadditivityPlayers:
		measure.Witnesses.Subadditive, err = checks.SubadditivityWitness(ctx)
		measure.Subadditive = new(measure.Witnesses.Subadditive == nil)
	case *measure.Concave:
		measure.Subadditive = new(true) // concavity implies it
	default:
		g.warn("not-checked",
			"subadditivity is checked for up to %d players, and there are %d", maxSubadditivityPlayers, players)
	}
	return err
}

// describe fills in what follows from the shares.
func (a *Allocation) describe(ctx context.Context) error {
	session := a.game.session
	a.Capital = session.byPlayer(a.capital)
	a.StdError = session.byPlayer(a.stdError)
	a.Groups = sumsByGroup(session.book.Nodes(), a.capital)
	if session.book.Kind == sdk.ScenarioBook {
		a.RORAC = a.returnsOnCapital()
	}
	if !a.game.coreChecks {
		return nil
	}
	return a.checkByTable(ctx, a.game.checks())
}

func (a *Allocation) checkByTable(ctx context.Context, checks diagnose.Game) error {
	inCore, undercut, err := checks.InCore(ctx, a.capital)
	a.InCore = &inCore
	a.Undercut = undercut
	a.CoreEvidence = &sdk.CoreEvidence{Kind: sdk.ByTable, Evaluations: int64(len(checks.Table) - 1)}
	return err
}

// returnsOnCapital divides each player's mean profit by its capital, where that is positive.
func (a *Allocation) returnsOnCapital() map[string]*float64 {
	// Capital that is zero but for rounding would give an absurd return, and a minute one an overflow.
	least := max(1e-12*a.game.scale, 1e-200)

	session := a.game.session
	returns := map[string]*float64{}
	for i, player := range session.book.Players {
		returns[player] = nil
		if a.capital[i] > least {
			returns[player] = new(0 - session.meanLosses()[i]/a.capital[i]) // a minus sign alone would make −0
		}
	}
	return returns
}

func (s *Session) byPlayer(values []float64) map[string]float64 {
	if values == nil {
		return nil
	}

	named := make(map[string]float64, len(values))
	for i, player := range s.book.Players {
		named[player] = withoutNegativeZero(values[i])
	}
	return named
}

func withoutNegativeZero(value float64) float64 { return value + 0 }
