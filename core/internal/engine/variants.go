package engine

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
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

// Allocating returns a plan that plays only those of some measures to which a rule applies, and makes no
// diagnostics. It returns nil if there are none.
func (p *Plan) Allocating(measures []string) *Plan {
	allocated := slices.DeleteFunc(slices.Clone(measures), func(id string) bool {
		return !slices.ContainsFunc(p.allocators, func(rule *Step) bool { return rule.AppliesTo(id) })
	})
	if len(allocated) == 0 {
		return nil
	}

	pipeline := *p.Pipeline
	pipeline.Diagnostics = "off"
	pipeline.Limits = nil

	narrow := p.Only(allocated)
	narrow.Pipeline = &pipeline
	return narrow
}

// PrepareBare is Prepare for books that are at hand, and of which only the shares are wanted.
// Each plan has the steps' timeouts anew.
func (e *Engine) PrepareBare(ctx context.Context, job Job) (*Plan, error) {
	job.NoSources = true
	job.NoSinks = true
	p, err := e.Prepare(ctx, job)
	if err != nil {
		return nil, err
	}

	p.Diagnostics = "off"
	p.Limits = nil
	return p, nil
}

// Only returns the plan with games for just some of its measures. A sum among them still has its parts.
func (p *Plan) Only(measures []string) *Plan {
	narrow := *p
	narrow.only = measures
	return &narrow
}

// Slim returns a book of scenarios without its holdings, unless a third party's measure may read them.
// They can take longer to send than the book does to compute.
func (p *Plan) Slim(b *sdk.Book) *sdk.Book {
	isThirdParty := func(s *Step) bool { return !s.IsSum() && !s.plugin.BuiltIn }
	if b.Kind != sdk.ScenarioBook || slices.ContainsFunc(p.measures, isThirdParty) {
		return b
	}

	slim := *b
	slim.Holdings = nil
	return &slim
}

func (p *Plan) playedMeasures() []*Step {
	if p.only == nil {
		return p.measures
	}
	return slices.DeleteFunc(slices.Clone(p.measures), func(s *Step) bool { return !slices.Contains(p.only, s.ID) })
}
