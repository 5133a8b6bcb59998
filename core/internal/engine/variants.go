package engine

import (
	"context"
	"encoding/json"
	"slices"
)

// MeasureSteps returns the plan's measures, in the pipeline's order.
func (p *Plan) MeasureSteps() []*Step { return p.measures }

// WithMeasure returns a plan with one more measure, which sees the scenarios that a given one does.
// Its games can be asked for costs. It is no part of the pipeline, so no worker knows of it.
func (p *Plan) WithMeasure(ctx context.Context, like *Step, id, plugin string, options json.RawMessage) (*Plan, error) {
	configured := *like.Step
	configured.ID = id
	configured.Plugin = plugin
	configured.With = options
	configured.EnvNames = nil
	configured.Sum = nil

	step, err := p.engine.newStep(Job{File: p.File, Bindings: p.Bindings}, &configured, nil)
	if err != nil {
		return nil, err
	}
	if err := step.describe(ctx); err != nil {
		return nil, err
	}
	if err := step.learnTraits(ctx); err != nil {
		return nil, err
	}

	extended := *p
	extended.measures = append(slices.Clone(p.measures), step)
	return &extended, nil
}

// Allocating returns a plan whose rules apply to some of its measures only, and that makes no diagnostics.
// It returns nil if no rule applies to any of them.
func (p *Plan) Allocating(measures []string) *Plan {
	pipeline := *p.Pipeline
	pipeline.Diagnostics = "off"
	pipeline.Limits = nil

	narrowed := *p
	narrowed.Pipeline = &pipeline
	narrowed.allocators = nil

	for _, rule := range p.allocators {
		configured := *rule.Step
		configured.Measures = slices.DeleteFunc(slices.Clone(measures), func(id string) bool {
			return !rule.AppliesTo(id)
		})

		if len(configured.Measures) > 0 {
			step := *rule
			step.Step = &configured
			narrowed.allocators = append(narrowed.allocators, &step)
		}
	}

	if len(narrowed.allocators) == 0 {
		return nil
	}
	return &narrowed
}
