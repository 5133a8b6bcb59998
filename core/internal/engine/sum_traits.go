package engine

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// weighted is a plugin's measure in a sum.
type weighted struct {
	*Step
	weight float64
}

// measureOf returns the plan's step of a configured measure.
func (p *Plan) measureOf(configured *config.Step) *Step {
	return p.measures[slices.IndexFunc(p.measures, func(measure *Step) bool { return measure.ID == configured.ID })]
}

// deriveSums gives each sum the traits that follow from its terms', which must be known.
func (p *Plan) deriveSums() error {
	for _, measure := range p.measures {
		if !measure.IsSum() {
			continue
		}

		terms := lists.Map(measure.Terms(), func(term config.Term) weighted {
			return weighted{p.measureOf(term.Measure), term.Weight}
		})
		for _, term := range terms {
			if first := terms[0]; term.bookKind() != first.bookKind() {
				return measure.Blame(sdk.BadInput("%s works on %s and %s on %s, so they cannot be added; "+
					"use two pipelines", first, describeBook(first.bookKind()), term, describeBook(term.bookKind())))
			}
		}
		measure.traits = traitsOfSum(terms)
	}
	return nil
}

// traitsOfSum has no tail: a sum of quantiles is no quantile.
func traitsOfSum(terms []weighted) *protocol.Traits {
	traits := &protocol.Traits{Book: terms[0].traits.GetBook(), Folds: true}
	for _, term := range terms {
		traits.NoGradient = traits.GetNoGradient() || term.traits.GetNoGradient()
		traits.NonzeroOrigin = traits.GetNonzeroOrigin() || term.traits.GetNonzeroOrigin() && term.weight != 0
		traits.NoUnions = traits.GetNoUnions() || term.traits.GetNoUnions()
		traits.Folds = traits.GetFolds() && term.traits.GetFolds()
	}

	properties := []sdk.Property{
		sdk.Monotone, sdk.TranslationInvariant, sdk.Homogeneous, sdk.Convex, sdk.Subadditive, sdk.Additive,
	}
	for _, property := range properties {
		allKeep := !slices.ContainsFunc(terms, func(term weighted) bool { return !term.keeps(property) })
		if allKeep && (property != sdk.TranslationInvariant || weightsSumToOne(terms)) {
			traits.Claims = append(traits.Claims, string(property))
		}
	}
	return traits
}

// keeps reports whether a term lets its sum have a property. A negative weight turns an inequality round,
// so only a term that meets it with equality keeps it then.
func (t weighted) keeps(property sdk.Property) bool {
	isPositive := t.weight > 0
	isHomogeneous := t.claims(sdk.Homogeneous)
	isAdditive := t.claims(sdk.Additive)

	switch {
	case t.weight == 0:
		return true
	case property == sdk.Monotone:
		return isPositive && t.claims(sdk.Monotone)
	case property == sdk.Subadditive:
		return isAdditive || isPositive && (t.claims(sdk.Subadditive) || isHomogeneous && t.claims(sdk.Convex))
	case property == sdk.Convex:
		return isHomogeneous && t.keeps(sdk.Subadditive) || isPositive && t.claims(sdk.Convex)
	}
	return t.claims(property)
}

func weightsSumToOne(terms []weighted) bool {
	const rounding = 1e-12

	sum := 0.0
	for _, term := range terms {
		sum += term.weight
	}
	return math.Abs(sum-1) <= rounding
}
