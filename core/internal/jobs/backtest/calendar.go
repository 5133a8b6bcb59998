package backtest

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// lookBacks are how many days before the span its first evening is looked for: in daily data, and then in any.
// A market data service is asked for what was held in that time, so it starts short.
var lookBacks = []int{10, 400}

// mostHolidays is how many weekdays in a row may have no file, where the market is read date by date.
const mostHolidays = 4

func daysBetween(from, to sdk.Date) int {
	start, _ := from.Time() // all have been checked
	end, _ := to.Time()
	return int((end.Unix() - start.Unix()) / (24 * 60 * 60))
}

// preload reads what the dates share, from a date before the span.
func (b *backtest) preload(ctx context.Context, plan *engine.Plan) error {
	from, _ := b.span.From.Time()
	for _, days := range lookBacks {
		var err error
		b.shared, err = plan.Preload(ctx, book.Span{From: sdk.DateOf(from.AddDate(0, 0, -days)), To: b.span.To})
		if err != nil {
			return err
		}

		if b.shared.Undated {
			return plan.ErrorAt([]string{"sources"},
				"the data has no dates, so no day's loss can be held against a forecast; add a date column")
		}
		if len(b.datesBefore()) > 0 {
			break
		}
	}

	if len(b.datesBefore()) == len(b.shared.Dates) {
		return b.noDates(plan)
	}
	return nil
}

func (b *backtest) datesBefore() []sdk.Date {
	count, _ := slices.BinarySearch(b.shared.Dates, b.span.From)
	return b.shared.Dates[:count]
}

func (b *backtest) datesAfter(date sdk.Date) []sdk.Date {
	dates := b.shared.Dates
	return dates[sort.Search(len(dates), func(i int) bool { return dates[i] > date }):]
}

// firstEvening returns the last scenario date before the span.
func (b *backtest) firstEvening(ctx context.Context) (sdk.Date, error) {
	before := b.datesBefore()
	if len(before) == 0 {
		return "", b.adviseStart(ctx, "", sdk.BadInput(
			"the data has no date before %s, so no evening forecasts it; choose a later --from", b.span.From))
	}

	last := before[len(before)-1]
	move, err := b.moveAfter(ctx, last)
	switch {
	case err == nil && move == nil:
		return last, nil
	case err == nil:
		return move.Previous, nil
	case !engine.IsBadInput(err):
		return "", err
	}

	// That date was a holiday if an earlier evening's move passes over it.
	for _, date := range slices.Backward(before[max(0, len(before)-1-mostHolidays) : len(before)-1]) {
		move, failure := b.moveAfter(ctx, date)
		if failure == nil && move != nil && move.Date >= b.span.From {
			return move.Previous, nil
		}
	}
	return "", b.explainStart(ctx, last, err)
}

// moveAfter returns the first move after an evening, or nil if the span has no more. That is nearly always on the
// next date of the data. Otherwise it looks twice as far each time.
func (b *backtest) moveAfter(ctx context.Context, evening sdk.Date) (*book.Move, error) {
	later := b.datesAfter(evening)
	var unread error // the first date whose sources failed, which may be a holiday

	for at := 0; at < len(later); at = max(at+1, min(2*at, len(later)-1)) {
		data, err := b.engine.DataBetween(ctx, b.job, b.shared, book.Span{From: evening, To: later[at]})
		if engine.IsBadInput(err) && at <= mostHolidays {
			unread = cmp.Or(unread, err)
			continue
		}
		if err != nil {
			return nil, cmp.Or(unread, err)
		}

		move, err := data.MoveAfter(evening, later[at], at == len(later)-1)
		if move != nil || err != nil {
			return move, err
		}
	}

	if unread != nil || evening >= b.span.To {
		return nil, unread
	}

	// The span may end on a date that only an exchange rate, or what is sold on that day, has.
	data, err := b.engine.DataBetween(ctx, b.job, b.shared, book.Span{From: evening, To: b.span.To})
	if engine.IsBadInput(err) {
		return nil, nil //nolint:nilnil // a source that is read date by date has no such date
	}
	if err != nil {
		return nil, err
	}
	return data.MoveAfter(evening, b.span.To, false)
}

// explainStart names the first evening in its error. If that has no book, it says where the data would allow a start.
func (b *backtest) explainStart(ctx context.Context, evening sdk.Date, err error) error {
	err = onEvening(evening, err)
	if !engine.IsBadInput(err) || b.hasBook(ctx, evening) {
		return err
	}
	return b.adviseStart(ctx, evening, err)
}

func onEvening(evening sdk.Date, err error) error {
	return fmt.Errorf("in the step from the evening of %s: %w", evening, err)
}

func (b *backtest) hasBook(ctx context.Context, evening sdk.Date) bool {
	_, _, err := b.engine.Evening(engine.Quiet(ctx), b.job.On(evening), b.shared)
	return err == nil
}

// adviseStart adds the first date that has an evening with a book, if a few tries find one.
func (b *backtest) adviseStart(ctx context.Context, tooEarly sdk.Date, err error) error {
	later := b.datesAfter(tooEarly)
	first := sort.Search(len(later), func(i int) bool { return b.hasBook(ctx, later[i]) })
	if first+1 >= len(later) {
		return err
	}
	return fmt.Errorf("%w\nThe data allows --from %s", err, later[first+1])
}
