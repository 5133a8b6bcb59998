package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// Holdings is each measure of a book, divided among its holdings by Aumann-Shapley.
type Holdings struct {
	Items    []book.Item
	Measures []HoldingShares
}

// HoldingShares is one measure's division.
type HoldingShares struct {
	Measure  string
	Capital  []float64 // by item, or nil
	Reason   string    // why there is none
	Warnings []sdk.Warning

	total, scale float64
}

func (h *HoldingShares) giveUp(format string, args ...any) {
	h.Capital = nil
	h.Warnings = nil
	h.Reason = fmt.Sprintf(format, args...)
}

// Holdings divides the measures of a result among the holdings of its book, whose assembly has kept its origin.
// Whatever keeps a measure from being divided becomes its reason.
func (e *Engine) Holdings(ctx context.Context, job Job, a *book.Assembly, result *sdk.Result) (*Holdings, error) {
	found := &Holdings{}
	for _, measure := range result.Measures {
		shares := HoldingShares{Measure: measure.ID, total: measure.Total, scale: math.Abs(measure.Total)}
		for _, alone := range measure.Standalone {
			shares.scale = max(shares.scale, math.Abs(alone))
		}
		if !a.HasPositions() {
			shares.giveUp("the sources have no positions in instruments")
		}
		found.Measures = append(found.Measures, shares)
	}
	if !a.HasPositions() {
		return found, nil
	}

	ctx, done := e.Track(ctx, "allocating to holdings")
	defer done()

	p, err := e.PrepareBare(ctx, job)
	if err != nil {
		return nil, err
	}
	items, err := a.Itemise()
	if err != nil {
		return nil, err
	}

	found.Items = items.List
	return found, p.divideAmong(ctx, items, found.Measures)
}

func (p *Plan) divideAmong(ctx context.Context, items *book.Items, measures []HoldingShares) error {
	rule, err := p.aumannShapley(ctx)
	if err != nil {
		return err
	}
	for k := range measures {
		measures[k].Capital = make([]float64, len(items.List))
	}

	count, probes := items.Probes()
	finished := 0
	for probe := range probes {
		p.probe(Quiet(ctx), rule, probe, measures)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}

		finished++
		parallel.Report(ctx, float64(finished)/float64(count))
	}

	for k := range measures {
		measures[k].checkSum()
	}
	return nil
}

// aumannShapley starts that rule, which the pipeline need not have.
func (p *Plan) aumannShapley(ctx context.Context) (*Step, error) {
	rule, err := p.engine.newStep(Job{File: p.File, Bindings: p.Bindings}, p.ImpliedRule("aumann-shapley"), nil)
	if err != nil {
		return nil, err
	}

	return rule, rule.configure(ctx)
}

func (p *Plan) probe(ctx context.Context, rule *Step, probe book.Probe, measures []HoldingShares) {
	session := p.Open(p.Slim(probe.Book))
	defer session.Close()

	for _, g := range session.Games() {
		at := slices.IndexFunc(measures, func(h HoldingShares) bool { return h.Measure == g.ID })
		if shares := &measures[at]; shares.Reason == "" {
			shares.add(ctx, g, rule, probe)
		}
	}
}

// add credits the items with what one probe says of them.
func (h *HoldingShares) add(ctx context.Context, g *Game, rule *Step, probe book.Probe) {
	if g.traits.GetNoGradient() {
		h.giveUp("the measure has no gradient")
		return
	}
	if g.traits.GetNoUnions() {
		h.giveUp("the measure depends on who the players are, and not only on what they hold")
		return
	}

	if err := g.measure(ctx); err != nil {
		h.giveUp("with holdings as its players, %v", g.engine.Redact(err))
		return
	}
	if math.Abs(g.total-h.total) > sumTolerance*h.scale+mergeTolerance*g.scale {
		h.giveUp("the measure depends on who the players are: it gives %.10g for the firm, "+
			"and %.10g with holdings as its players", h.total, g.total)
		return
	}

	allocations, err := g.session.allocate(ctx, rule, []*Game{g})
	switch {
	case err != nil:
		h.giveUp("with holdings as its players, %v", g.engine.Redact(err))
	case allocations[0].Status != sdk.StatusOK:
		h.giveUp("Aumann-Shapley is undefined: %s", allocations[0].Reason)
	default:
		probe.Credit(h.Capital, allocations[0].capital)
		h.addWarnings(allocations[0].Warnings)
	}
}

// addWarnings keeps one of each code, since every probe meets the same kink.
func (h *HoldingShares) addWarnings(warnings []sdk.Warning) {
	for _, warning := range warnings {
		if !slices.ContainsFunc(h.Warnings, func(known sdk.Warning) bool { return known.Code == warning.Code }) {
			h.Warnings = append(h.Warnings, warning)
		}
	}
}

// checkSum finds shares from several probes that do not fit together, as numerical ones at a kink may not.
func (h *HoldingShares) checkSum() {
	if h.Capital == nil {
		return
	}

	sum := floats.SumCompensated(h.Capital)
	if math.Abs(sum-h.total) > sumTolerance*max(h.scale, lists.Largest(h.Capital)) {
		h.giveUp("the measure has a kink here, and its holdings' slopes add up to %.10g, not to %.10g", sum, h.total)
	}
}
