package engine

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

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

func (p *Plan) playedMeasures() []*Step {
	if p.only == nil {
		return p.measures
	}
	return slices.DeleteFunc(slices.Clone(p.measures), func(s *Step) bool { return !slices.Contains(p.only, s.ID) })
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
