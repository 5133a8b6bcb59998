package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// check refuses what a schema cannot: values that do not fit one another.
func (p *Pipeline) check() error {
	checks := []func() error{
		p.checkMeasureLists, p.checkScenarios, p.checkOwnScenarios, p.expandSums,
		p.checkGroups, p.checkLimits,
	}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

const unknownMeasure = "no measure has the id %q; %s"

func (p *Pipeline) measureIDs() []string {
	return lists.Map(p.Measures, func(measure *Step) string { return measure.ID })
}

func (p *Pipeline) checkMeasureLists() error {
	measures := p.measureIDs()
	for _, allocator := range p.Allocators {
		for k, id := range allocator.Measures {
			if !slices.Contains(measures, id) {
				at := nearest(allocator.node, "measures", strconv.Itoa(k))
				return p.File.errorAt(at, unknownMeasure, id, suggest.Hint(id, measures))
			}
		}
	}
	return nil
}

// refusal returns an input error at a key of scenarios.
type refusal func(key, format string, args ...any) error

func checkChoice(given sdk.ScenarioChoice, fail refusal) error {
	switch {
	case !isDateOrEmpty(given.From):
		return fail("from", "from must be a date written YYYY-MM-DD, not %q", given.From)
	case !isDateOrEmpty(given.To):
		return fail("to", "to must be a date written YYYY-MM-DD, not %q", given.To)
	case given.Window > 0 && (given.From != "" || given.To != ""):
		return fail("window", "window and from/to each choose the scenarios; keep one of them")
	case given.To != "" && given.From > given.To:
		return fail("from", "from (%s) is after to (%s)", given.From, given.To)
	}
	return nil
}

func (p *Pipeline) checkOwnScenarios() error {
	for _, measure := range p.Measures {
		fail := func(key, format string, args ...any) error {
			return measure.ErrorAt([]string{"scenarios", key}, format, args...)
		}
		if err := checkChoice(measure.Scenarios, fail); err != nil {
			return err
		}

		own := measure.Scenarios.Window
		all := p.Scenarios.Window
		if all > 0 && own > all {
			return fail("window", "%s sees only the pipeline's scenarios, "+
				"and its window of %d is longer than their %d; shorten it, or raise scenarios.window",
				measure, own, all)
		}
	}
	return nil
}

func (p *Pipeline) checkScenarios() error {
	given := p.Scenarios
	fail := func(key, format string, args ...any) error {
		return p.ErrorAt([]string{"scenarios", key}, format, args...)
	}
	if err := checkChoice(sdk.ScenarioChoice{Window: given.Window, From: given.From, To: given.To}, fail); err != nil {
		return err
	}

	switch {
	case given.Decay != nil && (*given.Decay <= 0 || *given.Decay > 1):
		return fail("decay", "decay must be above 0 and at most 1, such as 0.98, not %g", *given.Decay)
	case given.VolatilityDecay != nil && (*given.VolatilityDecay <= 0 || *given.VolatilityDecay > 1):
		return fail("volatility_decay",
			"volatility_decay must be above 0 and at most 1, such as 0.94, not %g", *given.VolatilityDecay)
	case given.VolatilityDecay != nil && given.Horizon > 1:
		return fail("volatility_decay", "volatility_decay scales the moves of single steps, so it needs a horizon "+
			"of 1, not %d; remove one of the two", given.Horizon)
	case given.Currency != "" && !isThreeLetters(given.Currency):
		return fail("currency", "currency must be a three-letter code such as EUR, not %q", given.Currency)
	}
	return nil
}

func isDateOrEmpty(date sdk.Date) bool {
	_, err := date.Time()
	return err == nil || date == ""
}

func isThreeLetters(code string) bool {
	return len(code) == 3 && strings.Trim(strings.ToUpper(code), "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
}

func (p *Pipeline) checkGroups() error {
	groupOf := map[string]string{}
	for _, group := range p.GroupNames() {
		for k, player := range p.Groups[group] {
			at := []string{"groups", group, strconv.Itoa(k)}
			other, taken := groupOf[player]
			if taken && other == group {
				return p.ErrorAt(at, "%q is already in the group %q; list it once", player, group)
			}
			if taken {
				return p.ErrorAt(at, "%q is already in the group %q, so it cannot be in %q; "+
					"a player or a group belongs to one group", player, other, group)
			}
			groupOf[player] = group
		}
	}
	return nil
}

// checkLimits refuses a limit that nothing could ever breach.
func (p *Pipeline) checkLimits() error {
	measures := p.measureIDs()

	for k, limit := range p.Limits {
		fail := func(key, format string, args ...any) error {
			return p.ErrorAt([]string{"limits", strconv.Itoa(k), key}, format, args...)
		}

		allocators := p.allocatorIDs(limit.Measure)
		switch {
		case !slices.Contains(measures, limit.Measure):
			return fail("measure", unknownMeasure, limit.Measure, suggest.Hint(limit.Measure, measures))
		case limit.Standalone && limit.Allocator != "":
			return fail("allocator", "stand-alone risk depends on no allocator; remove allocator or standalone")
		case limit.Allocator != "" && !slices.Contains(allocators, limit.Allocator):
			return fail("allocator", "no allocator %q applies to the measure %q; %s",
				limit.Allocator, limit.Measure, suggest.Hint(limit.Allocator, allocators))
		case limit.CapsCapital() && len(allocators) == 0:
			return fail("player", "a player's capital needs an allocator, and none applies to the measure %q; "+
				"add one, or cap the player's own risk with standalone: true", limit.Measure)
		}
	}
	return nil
}

// allocatorIDs returns those that apply to a measure.
func (p *Pipeline) allocatorIDs(measure string) []string {
	var ids []string
	for _, allocator := range p.Allocators {
		if allocator.AppliesTo(measure) {
			ids = append(ids, allocator.ID)
		}
	}
	return ids
}
