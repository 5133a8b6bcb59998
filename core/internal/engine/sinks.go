package engine

import (
	"context"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// farewellTimeout bounds the time spent telling a sink of a failure or an interruption.
const farewellTimeout = 10 * time.Second

// SinkSteps returns the plan's sinks that store runs, which alerts do not, in a slice of the caller's own.
func (p *Plan) SinkSteps() []*Step { return slices.DeleteFunc(slices.Clone(p.sinks), (*Step).isAlert) }

// IsTrail reports whether a sink is a record of runs, which is written after all others.
func (s *Step) IsTrail() bool { return s.traits.GetTrail() }

// KeepsDates reports whether a sink other than a trail holds every date with the same options.
func (s *Step) KeepsDates() bool { return s.traits.GetKeepsDates() && !s.IsTrail() }

// sinks returns those that can be written by now. Files are the easiest to put back, so databases follow them,
// and the trails come last.
func (r *Run) sinks() []*Step {
	var plain, databases, trails []*Step
	for _, sink := range r.plan.SinkSteps() {
		awaitsDate := sink.UsesAsOf && r.job.AsOf == ""
		if sink.traits == nil || awaitsDate {
			continue
		}

		switch {
		case sink.IsTrail():
			trails = append(trails, sink)
		case sink.KeepsDates():
			databases = append(databases, sink)
		default:
			plain = append(plain, sink)
		}
	}
	return slices.Concat(plain, databases, trails)
}

// openSinks tells the sinks that have not heard of the run that it has started.
func (r *Run) openSinks(ctx context.Context) error {
	if r.SinksWait {
		return nil
	}

	r.record.Status = sdk.RunStarted
	for _, sink := range r.sinks() {
		if r.opened[sink.ID] {
			continue
		}
		if err := r.write(ctx, sink); err != nil {
			return err
		}
		r.opened[sink.ID] = true
	}
	return nil
}

// checkBookFits refuses a book that a trail in SQLite could not store, before the work of computing it.
func (r *Run) checkBookFits() error {
	at := slices.IndexFunc(r.plan.sinks, func(sink *Step) bool { return sink.IsTrail() && sink.uses(sdk.Updates) })
	if at < 0 {
		return nil
	}

	err := bookfile.CheckSize(r.record.Book)
	if err != nil {
		r.record.Book = nil // so that the failure can be recorded
	}
	return r.plan.sinks[at].Blame(err)
}

// writeFarewell gives a sink one attempt to record a failure, even after an interruption or its own timeout.
func (r *Run) writeFarewell(ctx context.Context, sink *Step) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
	defer cancel()

	sink.spent = 0
	sink.Retries = 0
	err := r.write(ctx, sink)
	if err == nil {
		return
	}

	// The sink whose fault ended the run would only say the same again.
	if message := r.engine.Secrets.Text(err.Error()); message != r.record.Error {
		r.engine.Log.Warn("the failure could not be recorded", "error", message)
	}
}

func (r *Run) write(ctx context.Context, sink *Step) error {
	if err := r.describe(); err != nil {
		return err
	}
	return sink.write(ctx, &r.record)
}
