package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// The proofs rely on the built-in measures' gradients, at ties too. Losses are about 1, and amounts agree to 1e-8.
func TestASearchNeverContradictsTheTable(t *testing.T) {
	const rules = "allocators: [{plugin: aumann-shapley}, {plugin: shapley, with: {samples: 20}}]"

	for k, measure := range []string{
		"{plugin: es, with: {confidence: 0.9}}",
		"{plugin: es, with: {confidence: 0.9, method: normal}}",
		"{plugin: var, with: {confidence: 0.9}}",
		"{plugin: volatility}",
		"{plugin: max-loss}",
		"{plugin: entropic, with: {aversion: 0.1}}",
		"{plugin: distortion, with: {function: wang, parameter: 1}}",
		"{plugin: transformed-norm, with: {confidence: 0.7, power: 2}}",
		"{plugin: evar, with: {confidence: 0.8}}",
		"{plugin: expectile, with: {level: 0.9}}",
	} {
		for seed := range testbook.Seeds(6, 1) {
			shape := testbook.Shapes[(k+int(seed))%len(testbook.Shapes)]
			b := &sdk.Book{Kind: sdk.ScenarioBook, Players: ladder(13).Players}
			b.Losses = testbook.Losses(rand.New(rand.NewPCG(seed, 1)), shape, len(b.Players), 30)

			t.Run(fmt.Sprint(measure, shape), func(t *testing.T) {
				searched := compute(t, b, "measures: ["+measure+"]", rules)
				listed := compute(t, b, "measures: ["+measure+"]", rules, "diagnostics: full")
				checkAgainstTable(t, searched, listed)
			})
		}
	}
}

func checkAgainstTable(t *testing.T, searched, listed *sdk.Result) {
	t.Helper()

	if slices.ContainsFunc(searched.Warnings, func(w sdk.Warning) bool { return w.Code == "false-claim" }) {
		t.Errorf("got %v", searched.Warnings)
	}
	if empty := searched.Measures[0].CoreEmpty; empty != nil && *empty != *listed.Measures[0].CoreEmpty {
		t.Errorf("the core is empty: %v", *empty)
	}

	for k, got := range searched.Allocations {
		want := listed.Allocations[k]
		if got.InCore == nil || *got.InCore != *want.InCore {
			t.Fatalf("%s: got %+v, want %v", got.Allocator, got, *want.InCore)
		}
		if want.Undercut == nil {
			continue
		}

		worst := want.Undercut.Amount
		slack := 1e-8 * max(1, worst)
		most := got.CoreEvidence.MostUndercut
		if got.Undercut.Amount > worst+slack || got.Undercut.Amount < 0.9*worst || most != nil && *most < worst-slack {
			t.Errorf("%s: got %+v and %+v, want %v", got.Allocator, got.Undercut, got.CoreEvidence, worst)
		}
	}
}

func TestATableSettlesWhatNothingBounds(t *testing.T) {
	const measure = "measures: [{plugin: var, with: {confidence: 0.9}}]"

	for name, c := range map[string]struct {
		players int
		alike   bool // the desks are, so that equal shares are in the core
		want    sdk.EvidenceKind
	}{
		"a table that is quicker than a search": {14, false, sdk.ByTable},
		"a search that finds a coalition":       {18, false, sdk.BySearch},
		"like desks, of which it finds none":    {18, true, sdk.ByTable},
	} {
		b := &sdk.Book{Kind: sdk.ScenarioBook, Players: ladder(c.players).Players}
		b.Losses = testbook.Losses(rand.New(rand.NewPCG(1, 2)), testbook.Desks, c.players, 100)
		for _, own := range b.Losses {
			if c.alike {
				copy(own, b.Losses[0])
			}
		}

		got := compute(t, b, measure, "allocators: [{plugin: proportional}]").Allocations[0]
		if got.InCore == nil || *got.InCore != c.alike || got.CoreEvidence.Kind != c.want {
			t.Errorf("%s: got %+v by %+v", name, got, got.CoreEvidence)
		}
	}
}
