package engine

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/diagnose"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// What one allocation's check may spend, in evaluations.
const (
	// An evaluation takes time in step with the scenarios, so a book with more of them gets fewer.
	scenarioEvaluations = 25_000_000
	fewestScenarios     = 500
	// A small firm's run is quick and should stay so. For certainty it can ask for the table.
	mostPerFewPlayers = 400

	// fullBudget multiplies that under "diagnostics: full".
	fullBudget = 200

	// These are steps of a search. Without gradients to lead it, and among many more hollows, it needs more.
	convexPatience = 12
	blindPatience  = 30
	fullPatience   = 16 // times as many

	// mostLateTable is the most players whose table is computed after all, where a search settles nothing.
	mostLateTable = 16
	// Under a built-in measure, whose speed is known, a late table may take this many coalitions times scenarios.
	lateTableWork = 1000 << 20
	// A built-in tail measure's table of this many takes no longer than searches that nothing bounds.
	earlyTableWork = 500 << 16
)

// coreSearch checks a game's allocations against the core without a table.
type coreSearch struct {
	*Game
	searched coresearch.Game
	late     []float64 // the table, if it was needed after all
}

// searchCore fills in what can be found of the core without a table. The allocations stand whatever becomes of
// their check, so a measure that fails on some coalition only earns a warning.
func (g *Game) searchCore(ctx context.Context, measure *sdk.MeasureResult, allocations []*Allocation) error {
	search := &coreSearch{Game: g, searched: coresearch.Game{
		Measure:    questions{g},
		Shape:      g.shape(),
		Total:      g.total,
		Standalone: g.standalone,
		Scale:      max(g.scale, math.SmallestNonzeroFloat64),
		Groups: lists.Map(g.session.book.Nodes(), func(node sdk.Node) coresearch.Coalition {
			return coresearch.Of(g.session.players(), node.Players...)
		}),
	}}

	err := search.checkAll(ctx, measure, allocations)
	if err == nil || ctx.Err() != nil || IsCrash(err) {
		return err
	}

	g.warn("not-checked", "the check of the core was given up: %s", g.engine.Secrets.Text(err.Error()))
	return nil
}

func (g *Game) shape() coresearch.Shape {
	isConvex := g.claims(sdk.Convex)
	switch {
	case g.traits.GetNoGradient():
		return coresearch.Unknown
	case g.claims(sdk.Homogeneous) && (isConvex || g.claims(sdk.Subadditive)):
		return coresearch.Sublinear
	case isConvex:
		return coresearch.Convex
	}
	return coresearch.Unknown
}

func (s *coreSearch) checkAll(ctx context.Context, measure *sdk.MeasureResult, allocations []*Allocation) error {
	if err := s.testClaims(ctx); err != nil {
		return err
	}

	shape := s.searched.Shape
	for _, a := range allocations {
		if a.Status != sdk.StatusOK {
			continue
		}
		if err := s.check(ctx, a); err != nil {
			return err
		}
		if s.searched.Shape != shape {
			forgetChecks(allocations) // what was proved from the claims is void
			return s.checkAll(ctx, measure, allocations)
		}
	}

	hasCore := shape == coresearch.Sublinear
	for _, a := range allocations {
		hasCore = hasCore || a.InCore != nil && *a.InCore
	}
	if hasCore {
		measure.CoreEmpty = new(false)
	}
	return nil
}

func forgetChecks(allocations []*Allocation) {
	for _, a := range allocations {
		a.InCore = nil
		a.Undercut = nil
		a.CoreEvidence = nil
	}
}

// testClaims searches for a coalition that Euler's allocation overcharges, as none does if a third party's
// measure is what it claims to be.
func (s *coreSearch) testClaims(ctx context.Context) error {
	if s.isBuiltIn() || s.searched.Shape != coresearch.Sublinear {
		return nil
	}

	searcher := coresearch.New(s.searched, s.budget())
	euler, err := searcher.Euler(ctx)
	if err == nil && euler != nil {
		_, err = searcher.Check(ctx, euler, s.effort())
	}
	s.heed(searcher)
	return err
}

// heed drops the measure's claims if a search has refuted them.
func (s *coreSearch) heed(searcher *coresearch.Searcher) {
	if searcher.Refuted() {
		s.searched.Shape = coresearch.Unknown
		s.warn("false-claim", "the measure claims to be convex, or homogeneous and subadditive, but a coalition "+
			"costs less than its gradient then allows, so nothing is proved from that; try pipeline plugin check")
	}
}

func (s *coreSearch) budget() int64 {
	players := s.session.players()
	budget := scenarioEvaluations / int64(max(s.scenariosPerCost(), fewestScenarios))
	if players <= limits.TablePlayers {
		budget = min(budget, mostPerFewPlayers*int64(players))
	}
	budget = max(budget, coresearch.LeastBudget(players))

	if s.Plan().Diagnostics == "full" {
		return fullBudget * budget
	}
	return budget
}

func (s *coreSearch) effort() coresearch.Effort {
	effort := coresearch.Effort{Patience: convexPatience, Wary: !s.isBuiltIn()}
	if s.searched.Shape == coresearch.Unknown {
		effort.Patience = blindPatience
	}
	if s.Plan().Diagnostics == "full" {
		effort.Patience *= fullPatience
		effort.Exact = true
	}
	return effort
}

var evidenceKinds = map[coresearch.Proof]sdk.EvidenceKind{
	coresearch.NoProof:    sdk.BySearch,
	coresearch.ByGradient: sdk.ByGradient,
	coresearch.ByBound:    sdk.ByBound,
}

func (s *coreSearch) check(ctx context.Context, a *Allocation) error {
	if s.searched.Shape == coresearch.Unknown && s.traits.GetTail() != "" && s.tableFits(earlyTableWork) {
		return s.checkByLateTable(ctx, a)
	}

	searcher := coresearch.New(s.searched, s.budget())
	verdict, err := searcher.Check(ctx, a.capital, s.effort())
	if err != nil {
		return err
	}
	s.heed(searcher)

	a.CoreEvidence = &sdk.CoreEvidence{Kind: evidenceKinds[verdict.Proof], Evaluations: searcher.Spent()}
	if verdict.Proof == coresearch.NoProof && !math.IsInf(verdict.MostUndercut, 1) {
		a.CoreEvidence.MostUndercut = &verdict.MostUndercut
	}

	switch {
	case verdict.Worst != "":
		names := lists.Map(verdict.Worst.Members(), func(i int) string { return s.session.book.Players[i] })
		a.InCore = new(false)
		a.Undercut = &sdk.Undercut{Players: names, Amount: verdict.Undercut}
	case math.Abs(floats.Sum(a.capital)-s.total) > coresearch.Tolerance*s.scale:
		a.InCore = new(false)
	case verdict.Proof != coresearch.NoProof:
		a.InCore = new(true)
	case a.provedInCore && s.searched.Shape == coresearch.Sublinear:
		a.InCore = new(true)
		a.CoreEvidence = &sdk.CoreEvidence{Kind: sdk.ByBound, Evaluations: searcher.Spent()}
	case s.session.players() <= mostLateTable || s.tableFits(lateTableWork):
		return s.checkByLateTable(ctx, a)
	}
	return nil
}

// tableFits reports whether the measure is a built-in one of scenarios, whose table takes no more than some work.
func (s *coreSearch) tableFits(work float64) bool {
	if !s.isBuiltIn() || s.session.book.Kind != sdk.ScenarioBook {
		return false
	}
	return math.Ldexp(float64(max(s.scenariosPerCost(), fewestScenarios)), s.session.players()) <= work
}

func (s *coreSearch) checkByLateTable(ctx context.Context, a *Allocation) error {
	if s.late == nil {
		answers, err := s.evaluate(Quiet(ctx), wire.NewPacket(), wire.RangeQuery(0, 1<<s.session.players()))
		if err != nil {
			return err
		}
		s.late = answers[0].values
	}
	return a.checkByTable(ctx, diagnose.Game{Players: s.session.book.Players, Table: s.late, Scale: s.scale})
}

// provesCore reports whether a rule answers only with a proof that no coalition is overcharged, as the built-in
// ones that promise the core do past the table. A third party's promise is no proof.
func (s *Step) provesCore(players int) bool {
	return s.triesWithoutTable(players) && s.plugin.BuiltIn && s.claims(sdk.NoUndercut)
}
