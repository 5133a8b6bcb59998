package backfill

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// holding is what the sinks have of one date.
type holding struct {
	finished bool         // the date need not be run
	run      *sdk.HeldRun // nil where no sink can say more than that
	lacking  bool         // the trail has it, and a sink that keeps every date does not
}

// holdingOf finds a date finished if all sinks that can tell hold it, there is such a sink, and nothing
// shows that a later run broke off.
func (b *backfill) holdingOf(ctx context.Context, plan *engine.Plan, date sdk.Date) (holding, error) {
	sinks := witnesses(plan)
	found := holding{finished: len(sinks) > 0}

	for _, sink := range sinks {
		// One list answers for all the dates that a trail lacks.
		if sink.IsTrail() {
			listed, err := b.isListed(ctx, sink, plan.Name, date)
			if err != nil || !listed {
				return holding{}, err
			}
		}

		run, err := sink.HeldRun(ctx, plan.Name, date)
		if err != nil {
			return holding{}, err
		}

		if run == nil {
			listed, err := b.isListed(ctx, sink, plan.Name, date)
			if err != nil || !listed {
				return holding{}, err
			}
			continue
		}

		if run.Unsettled || found.run != nil && found.run.Run.ID != run.Run.ID {
			return holding{}, nil
		}
		found.run = run
	}

	if found.run == nil || !sinks[0].IsTrail() {
		return found, nil
	}
	if strays, err := hasStrayFile(ctx, plan, &found.run.Run); err != nil || strays {
		return holding{}, err
	}

	var err error
	found.lacking, err = b.isLacking(ctx, plan, &found.run.Run)
	return found, err
}

// isLacking reports whether a sink that keeps every date is without the trail's run, as one that was added later is.
func (b *backfill) isLacking(ctx context.Context, plan *engine.Plan, current *sdk.Run) (bool, error) {
	if current.Result == nil || len(current.Result.Allocations) == 0 {
		return false, nil // it had no rows to keep
	}

	for _, sink := range plan.SinkSteps() {
		if !sink.KeepsDates() {
			continue
		}

		held, err := sink.HeldRun(ctx, plan.Name, current.AsOf)
		if err != nil {
			return false, err
		}

		holds := held != nil && held.Run.ID == current.ID && !held.Unsettled
		if held == nil {
			holds, err = b.isListed(ctx, sink, plan.Name, current.AsOf)
		}
		if err != nil || !holds {
			return true, err
		}
	}
	return false, nil
}

// isListed asks a sink for its dates, once for each set of options.
func (b *backfill) isListed(ctx context.Context, sink *engine.Step, pipeline string, date sdk.Date) (bool, error) {
	key := [3]string{sink.ID, string(sink.With), pipeline}
	dates, asked := b.listed.Load(key)
	if !asked {
		held, err := sink.HeldDates(ctx, pipeline, date)
		if err != nil {
			return false, err
		}

		slices.Sort(held)
		dates = held
		b.listed.Store(key, dates)
	}

	_, isHeld := slices.BinarySearch(dates.([]sdk.Date), date)
	return isHeld, nil
}

// hasStrayFile reports whether a file holds the date from another run than the trail's. That is left by a run
// that was killed between the two, and the trail cannot tell if it started without a date.
func hasStrayFile(ctx context.Context, plan *engine.Plan, current *sdk.Run) (bool, error) {
	for _, sink := range plan.SinkSteps() {
		if sink.IsTrail() || !sink.ReplacesFile() {
			continue
		}

		held, err := sink.HeldRun(ctx, plan.Name, current.AsOf)
		if err != nil || held != nil && held.Run.ID != current.ID {
			return true, err
		}
	}
	return false, nil
}

// witnesses returns the trails, which are written last and so speak for all sinks.
// Without a trail it returns the sinks that keep each date apart.
func witnesses(plan *engine.Plan) []*engine.Step {
	sinks := plan.SinkSteps()
	if slices.ContainsFunc(sinks, (*engine.Step).IsTrail) {
		return slices.DeleteFunc(sinks, func(sink *engine.Step) bool { return !sink.IsTrail() })
	}
	return slices.DeleteFunc(sinks, func(sink *engine.Step) bool { return !sink.UsesAsOf && !sink.KeepsDates() })
}
