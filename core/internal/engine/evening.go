package engine

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/book"
)

// Evening is [Engine.Assemble] for a book whose outcome is wanted. It is no run, and judges no warning.
func (e *Engine) Evening(ctx context.Context, job Job, shared *Preloaded) (*Plan, *book.Assembly, error) {
	job.NoSinks = true
	job.KeepsOrigin = true
	plan, err := e.Prepare(ctx, job)
	if err != nil {
		return nil, nil, err
	}

	run := &Run{engine: e, job: job, plan: plan}
	assembly, err := run.assemble(ctx, shared)
	return plan, assembly, err
}

// DataBetween returns the holdings of an evening with the market of a later date.
func (e *Engine) DataBetween(ctx context.Context, job Job, shared *Preloaded, span book.Span) (*book.Data, error) {
	if !slices.ContainsFunc(shared.tables, func(tables []*book.Table) bool { return tables == nil }) {
		return shared.data, nil
	}

	job.onlySources = true
	evening, err := e.Prepare(ctx, job.On(span.From))
	if err != nil {
		return nil, err
	}
	later, err := e.Prepare(ctx, job.On(span.To))
	if err != nil {
		return nil, err
	}
	evening.earlier = shared.data
	later.earlier = shared.data

	tables := slices.Clone(shared.tables)
	isHolding := func(s *Step) bool { return book.IsHeld(s.yields()) }
	if err := evening.read(ctx, tables, book.Span{From: span.From, To: span.From}, false, isHolding); err != nil {
		return nil, err
	}
	if err := later.read(ctx, tables, span, false, func(*Step) bool { return true }); err != nil {
		return nil, err
	}
	return evening.data(tables), nil
}
