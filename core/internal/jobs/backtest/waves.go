package backtest

import "context"

// A wave ends when its books hold this many numbers, which wait in memory for their forecasts.
const waveNumbers = 1 << 26

// Cluster is an engine's cluster that also makes the forecasts of whole days.
type Cluster interface {
	// SpreadDays hands what became of each day to take, in order, until that returns an error.
	SpreadDays(ctx context.Context, days []Day, take func(k int, forecasts *Forecasts, failure error) error) error
}

// waves gathers steps for a cluster.
type waves struct {
	cluster Cluster
	take    func(*step) error
	waiting []*step
	numbers int
}

func (w *waves) add(ctx context.Context, s *step) error {
	// What a plan and a book's labels take, and a holding, in numbers.
	const perDay, perHolding = 1 << 13, 20

	b := s.Assembly.Book
	if !s.Plan.ExceedsOneMachine(b) {
		w.waiting = append(w.waiting, s)
		w.numbers += perDay + perHolding*len(b.Holdings) + len(b.Players)*b.Scenarios()
		if w.numbers < waveNumbers {
			return nil
		}
		return w.spread(ctx)
	}

	// No one worker could allocate this day, so the plan spreads its tables instead.
	if err := w.spread(ctx); err != nil {
		return err
	}
	forecasts, err := Forecast(ctx, s.Day)
	return w.end(s, forecasts, err)
}

// spread has all waiting steps computed.
func (w *waves) spread(ctx context.Context) error {
	wave := w.waiting
	w.waiting = nil
	w.numbers = 0
	if len(wave) == 0 {
		return nil
	}

	days := make([]Day, len(wave))
	for k, s := range wave {
		days[k] = s.Day
	}
	return w.cluster.SpreadDays(ctx, days, func(k int, forecasts *Forecasts, failure error) error {
		return w.end(wave[k], forecasts, failure)
	})
}

func (w *waves) end(s *step, forecasts *Forecasts, failure error) error {
	if failure != nil {
		return onEvening(s.evening, failure)
	}
	s.forecasts = forecasts
	return w.take(s)
}
