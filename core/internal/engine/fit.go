package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

var errNoGroups = sdk.BadInput(
	"it needs groups; add groups to the pipeline, a source of the kind hierarchy, or a group column to the positions")

// checkFit refuses steps whose traits rule each other out.
func (p *Plan) checkFit() error {
	if len(p.sources) > 0 {
		if err := p.checkFitOfSources(); err != nil {
			return err
		}
	}

	for _, measure := range p.measures {
		if !measure.Scenarios.IsAll() && measure.bookKind() != sdk.ScenarioBook {
			return measure.ErrorAt([]string{"scenarios"}, "%s works on %s, which has no scenarios; remove the key",
				measure, describeBook(measure.bookKind()))
		}
		if measure.tail() != "" {
			if err := CheckTail(measure.traits); err != nil {
				return measure.Blame(err)
			}
		}
	}

	for _, rule := range p.allocators {
		for _, measure := range p.measures {
			if lacking := lacks(measure, rule); lacking != "" && rule.AppliesTo(measure.ID) {
				return rule.Blame(sdk.BadInput("it needs %s, which %s does not have; "+
					"choose another rule, or list the measures that it fits under measures", lacking, measure))
			}
		}
	}
	return nil
}

func (p *Plan) checkFitOfSources() error {
	yielded := lists.Map(p.sources, func(s *Step) sdk.TableKind { return sdk.TableKind(s.traits.GetYields()) })
	kind, err := book.KindOf(p.Pipeline, yielded)
	if err != nil {
		return err
	}

	for _, measure := range p.measures {
		if measure.bookKind() != kind {
			return measure.Blame(sdk.BadInput("it works on %s, but the sources yield %s; choose a measure that fits",
				describeBook(measure.bookKind()), describeBook(kind)))
		}
	}

	// Whether positions have a group column shows only when they are read.
	mayHaveGroups := len(p.Groups) > 0 || slices.Contains(yielded, sdk.PositionsTable) ||
		slices.Contains(yielded, sdk.HierarchyTable)
	for _, rule := range p.allocators {
		if rule.traits.GetNeedsGroups() && !mayHaveGroups {
			return rule.Blame(errNoGroups)
		}
	}
	return nil
}

// allowsFlatTree reports whether a book without groups is still a tree, whose players all hang from the firm. A level
// or a hierarchy can leave it so. A plan without sources is handed its book, which has passed this check before.
func (p *Plan) allowsFlatTree() bool {
	isHierarchy := func(s *Step) bool { return sdk.TableKind(s.traits.GetYields()) == sdk.HierarchyTable }
	return p.Level > 0 || len(p.sources) == 0 || slices.ContainsFunc(p.sources, isHierarchy)
}

// lacks names what a rule needs and a measure does not have, if anything.
func lacks(measure, rule *Step) string {
	switch {
	case rule.traits.GetNeedsGradient() && measure.traits.GetNoGradient():
		return "a gradient"
	case rule.traits.GetNeedsCovariances() && measure.bookKind() != sdk.ScenarioBook:
		return "scenarios"
	case rule.traits.GetNeedsScenarios() && measure.bookKind() != sdk.ScenarioBook:
		return "scenarios"
	}
	return ""
}

func (s *Step) bookKind() sdk.BookKind {
	return cmp.Or(sdk.BookKind(s.traits.GetBook()), sdk.ScenarioBook)
}

func describeBook(kind sdk.BookKind) string {
	if kind == sdk.ScenarioBook {
		return "scenarios"
	}
	return fmt.Sprintf("a table of kind %s", kind)
}
