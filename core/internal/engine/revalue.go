package engine

import (
	"context"

	"github.com/riskpipe/riskpipe/core/internal/book"
)

// ReadFixedFiles reads the sources that are the same on every date, for a few dates that are not known yet.
func (p *Plan) ReadFixedFiles(ctx context.Context) (*Preloaded, error) {
	shared := &Preloaded{tables: make(loaded, len(p.sources))}
	isFixedFile := func(s *Step) bool { return !s.UsesAsOf }
	return shared, p.readFiles(ctx, shared.tables, isFixedFile)
}

// Revalue returns the book of one date's positions on the prices and scenarios of another. Both
// assemblies come from the job, with KeepsOrigin set. The new book's warnings are not judged.
func (e *Engine) Revalue(ctx context.Context, job Job, held, market *book.Assembly) (*book.Assembly, error) {
	if known := book.AlreadyCarried(held, market); known != nil {
		return known, nil
	}

	job.NoSinks = true
	job.KeepsOrigin = false
	p, err := e.Prepare(ctx, job.On(market.AsOf))
	if err != nil {
		return nil, err
	}
	p.carry, err = book.NewCarry(held, market)
	if err != nil {
		return nil, err
	}

	// A service is asked again, since it has given only what was held on its own date.
	tables := make(loaded, len(p.sources))
	for i, source := range p.sources {
		switch {
		case source.onDemand():
		case book.IsHeld(source.yields()):
			tables[i] = held.TablesOf(source.ID)
		default:
			tables[i] = market.TablesOf(source.ID)
		}
	}

	assembly, _, err := p.assemble(ctx, tables)
	return assembly, err
}
