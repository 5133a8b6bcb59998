package config

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// SumName stands where a sum has no plugin's name: as its default id, and in the result.
const SumName = "sum"

// Term is one plugin's measure in a sum, with its weight and the scenarios that it sees there.
type Term struct {
	Measure   *Step
	Scenarios sdk.ScenarioChoice
	Weight    float64
}

// IsSum reports whether a measure is a weighted sum of others, and so has no plugin.
func (s *Step) IsSum() bool { return s.Sum != nil }

// Terms returns what a sum adds up, with any sums among its parts multiplied out. A plugin's measure is its own term.
func (s *Step) Terms() []Term {
	if s.IsSum() {
		return s.terms
	}
	return []Term{{Measure: s, Scenarios: s.Scenarios, Weight: 1}}
}

// Sees returns the scenarios that a measure's game is of. For a sum those are its terms' if
// they agree, and otherwise all of the pipeline's.
func (s *Step) Sees() sdk.ScenarioChoice {
	terms := s.Terms()
	if slices.ContainsFunc(terms, func(term Term) bool { return term.Scenarios != terms[0].Scenarios }) {
		return sdk.ScenarioChoice{}
	}
	return terms[0].Scenarios
}

// checkPluginOrSum wants a measure to be one or the other.
func (s *Step) checkPluginOrSum() error {
	if !s.IsSum() {
		if child(s.node, "plugin") == nil {
			return s.ErrorAt(nil, `an entry of measures lacks the key "plugin" (text). %s `+
				"Or add up other measures with the key sum.", pluginDescription)
		}
		return nil
	}

	if child(s.node, "plugin") != nil {
		return s.ErrorAt([]string{"sum"}, "sum stands in place of plugin; keep one of them")
	}
	for _, key := range []string{"with", "timeout", "retries", "env"} {
		if !isNull(child(s.node, key)) {
			return s.ErrorAt([]string{key}, "a sum has no plugin, so %s has no meaning here; give it to the parts", key)
		}
	}
	if len(s.Sum) == 0 {
		return s.ErrorAt([]string{"sum"},
			"sum is empty; give measures' ids with their weights, as in {var: 1, mean: -1}")
	}
	return nil
}

// expandSums checks every sum, and finds its terms.
func (p *Pipeline) expandSums() error {
	byID := map[string]*Step{}
	for _, measure := range p.Measures {
		byID[measure.ID] = measure
	}

	for _, measure := range p.Measures {
		if err := measure.expand(byID, nil); err != nil {
			return err
		}
	}
	return nil
}

// expand sets the terms of a sum, and of the sums in it. within is the sums that led here, outermost first.
func (s *Step) expand(byID map[string]*Step, within []string) error {
	if !s.IsSum() || s.terms != nil {
		return nil
	}
	if len(within) == maxDepth {
		return s.ErrorAt([]string{"sum"}, "sums nest past the limit of %d levels; nest them less", maxDepth)
	}
	within = append(slices.Clip(within), s.ID)

	// The order of the ids fixes that of the additions, which a recorded definition then repeats.
	var terms []Term
	for _, id := range slices.Sorted(maps.Keys(s.Sum)) {
		if err := s.checkPart(id, byID, within); err != nil {
			return err
		}
		if err := byID[id].expand(byID, within); err != nil {
			return err
		}

		var err error
		terms, err = s.addTerms(terms, byID[id])
		if err != nil {
			return err
		}
	}

	s.terms = terms
	return nil
}

func (s *Step) checkPart(id string, byID map[string]*Step, within []string) error {
	at := []string{"sum", id}
	switch {
	case byID[id] == nil:
		others := slices.DeleteFunc(s.pipeline.measureIDs(), func(other string) bool { return other == s.ID })
		return s.ErrorAt(at, unknownMeasure, id, suggest.Hint(id, others))
	case slices.Contains(within, id):
		cycle := slices.Concat(within[slices.Index(within, id):], []string{id})
		return s.ErrorAt(at, "the sum %q contains itself (%s); take one out of the cycle",
			id, strings.Join(cycle, " → "))
	case math.IsNaN(s.Sum[id]) || math.Abs(s.Sum[id]) > limits.Magnitude:
		return s.ErrorAt(at, "the weight of %q is past the limit of %g; give a smaller one", id, limits.Magnitude)
	}
	return nil
}

// addTerms adds those of one part, each to the term of the same measure and scenarios if there is one.
func (s *Step) addTerms(terms []Term, part *Step) ([]Term, error) {
	at := []string{"sum", part.ID}

	for _, term := range part.Terms() {
		if !s.Scenarios.IsAll() && !term.Scenarios.IsAll() && term.Scenarios != s.Scenarios {
			return nil, s.ErrorAt(at, "the sum %q has scenarios of its own, and its part %q has others; "+
				"keep the key on the sum or on its parts", s.ID, part.ID)
		}
		if term.Scenarios.IsAll() {
			term.Scenarios = s.Scenarios
		}

		term.Weight *= s.Sum[part.ID]
		if math.Abs(term.Weight) > limits.Magnitude {
			return nil, s.ErrorAt(at, "multiplied out, the weight of %q is past the limit of %g; give smaller ones",
				term.Measure.ID, limits.Magnitude)
		}

		isSame := func(known Term) bool { return known.Measure == term.Measure && known.Scenarios == term.Scenarios }
		if k := slices.IndexFunc(terms, isSame); k >= 0 {
			terms[k].Weight += term.Weight
		} else {
			terms = append(terms, term)
		}
	}
	return terms, nil
}
