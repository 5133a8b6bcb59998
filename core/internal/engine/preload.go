package engine

import (
	"context"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
)

const longestSpan = 100 * 366 * 24 * time.Hour

// Preloaded is what the dates of a span have in common. It is safe for concurrent use.
type Preloaded struct {
	// Dates are those of the span that have data or, where only a run can tell, its weekdays.
	Dates []sdk.Date
	// Undated says that the data has no dates at all.
	Undated bool

	tables loaded     // those that are the same on every date
	data   *book.Data // of those
}

// Preload reads the sources that do not depend on the date, so that the books of a span need not read them again.
func (p *Plan) Preload(ctx context.Context, span book.Span) (*Preloaded, error) {
	shared := &Preloaded{tables: make(loaded, len(p.sources))}
	isFixedFile := func(s *Step) bool { return !s.UsesAsOf && !s.onDemand() }
	if err := p.read(ctx, shared.tables, span, false, isFixedFile); err != nil {
		return nil, err
	}

	readsByDate := slices.ContainsFunc(p.sources, func(s *Step) bool { return s.UsesAsOf })
	hasService := slices.ContainsFunc(p.sources, (*Step).onDemand)

	var err error
	known := shared.tables
	if hasService && !readsByDate {
		known, err = p.askServices(ctx, shared, span)
		if err != nil {
			return nil, err
		}
	}

	shared.data = p.data(shared.tables)
	data := book.NewData(shared.data, p.Pipeline, slices.Concat(known...))
	if !data.HasCalendar() && (readsByDate || hasService) {
		shared.Dates, err = weekdays(span)
		return shared, err
	}

	dates, dated := data.Dates(span)
	shared.Dates = dates
	shared.Undated = !dated
	return shared, nil
}

// askServices returns the tables with what the services have for the whole span, which gives its trading
// days. It adds those replies to shared where that gives the numbers of separate runs.
func (p *Plan) askServices(ctx context.Context, shared *Preloaded, span book.Span) (loaded, error) {
	// A table of all that is ever held has other dates than one day's would, and a service need not
	// say whose they are. That changes no number where dates with gaps are dropped.
	missing := p.Scenarios.Missing
	canShare := missing == "" || missing == "drop" || !p.data(shared.tables).HoldingsVary()

	tables := slices.Clone(shared.tables)
	err := p.read(ctx, tables, span, false, (*Step).onDemand)
	if !canShare && IsBadInput(err) {
		return shared.tables, nil // an unknown symbol fails only the dates on which it is held
	}
	if err != nil || !canShare {
		return tables, err
	}

	// A single run asks for all history where the usual amount is too short.
	if startsTooLate(p.data(tables), span) {
		p.forgetServices(tables, nil)
		if err := p.read(ctx, tables, span, true, (*Step).onDemand); err != nil {
			return nil, err
		}
	}

	shared.tables = tables
	return tables, nil
}

// startsTooLate reports whether the history that was asked for is too short for the span's first date.
func startsTooLate(data *book.Data, span book.Span) bool {
	dates, _ := data.Dates(span)
	if len(dates) == 0 || data.HistoryStart(span) == "" {
		return false
	}

	_, err := data.Assemble(dates[0])
	return isShortHistory(err)
}

func weekdays(span book.Span) ([]sdk.Date, error) {
	from, _ := span.From.Time()

	var dates []sdk.Date
	for day := from; sdk.DateOf(day) <= span.To; day = day.AddDate(0, 0, 1) {
		if day.Sub(from) > longestSpan {
			return nil, sdk.BadInput("the period is past the limit of 100 years; shorten it")
		}
		if book.IsWeekday(day) {
			dates = append(dates, sdk.DateOf(day))
		}
	}
	return dates, nil
}
