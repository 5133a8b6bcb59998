package engine

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/protocol"
)

func TestStepsMustFitTogether(t *testing.T) {
	ofCosts := &protocol.Traits{Book: "game", NoGradient: true}
	needsGroups := &protocol.Traits{NeedsGroups: true}
	needsGradient := &protocol.Traits{NeedsGradient: true}
	needsCovariances := &protocol.Traits{NeedsCovariances: true}
	needsScenarios := &protocol.Traits{NeedsScenarios: true}

	for name, c := range map[string]struct {
		yields        string
		measure, rule *protocol.Traits
		keys, refusal string
	}{
		"scenarios":      {yields: "pnl", rule: needsGradient},
		"costs":          {yields: "game", measure: ofCosts},
		"no scenarios":   {yields: "game", refusal: "on scenarios, but the sources yield a table of kind game"},
		"no costs":       {yields: "pnl", measure: ofCosts, refusal: `p.yaml:4:21: measure "m": it works on`},
		"no gradient":    {yields: "game", measure: ofCosts, rule: needsGradient, refusal: "needs a gradient"},
		"no covariances": {yields: "game", measure: ofCosts, rule: needsCovariances, refusal: "needs scenarios"},
		"no losses":      {yields: "game", measure: ofCosts, rule: needsScenarios, refusal: "needs scenarios"},
		"losses":         {yields: "pnl", rule: needsScenarios},
		"a percentage":   {measure: &protocol.Traits{Tail: "quantile", Confidence: 99}, refusal: "between 0 and 1"},
		"a newer tail":   {measure: &protocol.Traits{Tail: "expectile"}},
		"no groups":      {yields: "pnl", rule: needsGroups, refusal: `allocator "r": it needs groups`},
		"groups":         {yields: "pnl", rule: needsGroups, keys: "groups: {g: [a]}"},
		"a book at hand": {measure: ofCosts, rule: needsGroups},
	} {
		t.Run(name, func(t *testing.T) {
			plan := planWith(t, c.measure, c.rule, c.keys)
			if c.yields != "" {
				plan.sources = []*Step{{Step: plan.Sources[0], traits: &protocol.Traits{Yields: c.yields}}}
			}
			checkError(t, plan.checkFit(), c.refusal)
		})
	}
}

func TestGroupsThatTheBookLacksAreRefusedBeforeAnyWork(t *testing.T) {
	plan := planWith(t, nil, &protocol.Traits{NeedsGroups: true})
	plan.sources = []*Step{{Step: plan.Sources[0], traits: &protocol.Traits{Yields: "positions"}}}
	checkError(t, gameOf(plan, 2).session.Play(t.Context(), nil), "it needs groups")
}
