package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	// alertTimeout is that of an alert whose step has none.
	alertTimeout = time.Minute
	// mostLostAlerts of one sink end its part in a series, whose every run would otherwise wait for it.
	mostLostAlerts = 3
)

var errGraceOver = errors.New("the run was interrupted, and the sink took more than ten seconds")

func (s *Step) isAlert() bool { return s.traits.GetAlert() }

// AlertFailure tells a job's alerts of a failure that belongs to no run, and so has no id, date or record.
func (e *Engine) AlertFailure(ctx context.Context, job Job, err error) {
	run := e.NewRun(job)
	run.record.ID = ""
	run.record.AsOf = ""
	_, _ = run.End(ctx, nil, err) // which returns err
}

// alert tells the alerts how the run ended. They are told side by side, so that one that hangs holds up no other.
func (r *Run) alert(ctx context.Context) {
	if r.job.NoSinks || r.record.Status == sdk.RunInterrupted && !r.job.Series.isFirstInterruption() {
		return
	}

	ctx, cancel := withGrace(ctx)
	defer cancel()

	// The run is over, so the plan need not be one that it could be recorded by.
	r.plan = cmp.Or(r.plan, r.refused)
	if r.plan == nil || r.record.Status == sdk.RunInterrupted && r.plan.hasUnstartedSink() {
		r.plan = r.engine.planSinks(ctx, r.job)
	}
	if r.plan == nil || !slices.ContainsFunc(r.plan.sinks, (*Step).isAlert) {
		return
	}

	_ = r.describe() // a plugin that cannot be read may be the very thing to tell of

	var telling sync.WaitGroup
	for _, sink := range r.plan.sinks {
		if sink.isAlert() && !r.job.Series.hasGivenUp(sink) {
			telling.Go(func() { r.tell(ctx, sink) })
		}
	}
	telling.Wait()
}

func (r *Run) tell(ctx context.Context, alert *Step) {
	alert.spent = 0
	alert.Timeout = cmp.Or(alert.Timeout, alertTimeout)
	err := alert.write(ctx, &r.record)
	if err == nil {
		return
	}

	log := r.engine.Log.With("code", "alert-not-sent", "step", alert.ID)
	log.Warn("an alert could not be sent",
		"run_id", r.record.ID, "as_of", r.record.AsOf, "error", r.engine.Secrets.Text(err.Error()))
	if r.job.OnLostAlert != nil {
		r.job.OnLostAlert(r.engine.Redact(err))
	}

	r.job.Series.countLoss(alert)
	if r.job.Series.hasGivenUp(alert) {
		log.Warn("too many alerts were lost, so this sink is not told of the remaining dates")
	}
}

// withGrace returns a context that outlasts ctx by farewellTimeout.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	graced, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		time.AfterFunc(farewellTimeout, func() { cancel(errGraceOver) })
	})
	return graced, func() {
		stop()
		cancel(nil)
	}
}

func (p *Plan) hasUnstartedSink() bool {
	return slices.ContainsFunc(p.sinks, func(sink *Step) bool { return sink.traits == nil })
}

// planSinks starts what sinks it can of a job that could not be planned, since only they know if they are alerts.
// It returns nil if the pipeline file does not even say which they are.
func (e *Engine) planSinks(ctx context.Context, job Job) *Plan {
	pipeline, err := e.Resolve(job)
	if err != nil {
		return nil
	}
	lock, lockErr := e.lockOf(job.File)

	plan := &Plan{Pipeline: pipeline, engine: e}
	for _, configured := range pipeline.Sinks {
		// Without its lock file there is no telling whether a third party's program may be run.
		sink, err := e.newStep(job, configured, lock)
		if err == nil && (lockErr == nil || sink.plugin.BuiltIn) {
			plan.sinks = append(plan.sinks, sink)
		}
	}

	// Half of the grace after an interruption is left for the alerts themselves.
	ctx, cancel := context.WithTimeout(ctx, farewellTimeout/2)
	defer cancel()
	_ = plan.configure(ctx) // a sink that fails has no traits, and so is no alert
	return plan
}

// Series is what the runs of one backfill know of each other's alerts. A run by itself has a nil one.
type Series struct {
	mutex       sync.Mutex
	lost        map[string]int // by sink id
	interrupted bool
}

// isFirstInterruption lets one of the runs that a signal ends speak for all.
func (s *Series) isFirstInterruption() bool {
	if s == nil {
		return true
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()

	isFirst := !s.interrupted
	s.interrupted = true
	return isFirst
}

func (s *Series) countLoss(alert *Step) {
	if s == nil {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()

	if s.lost == nil {
		s.lost = map[string]int{}
	}
	s.lost[alert.ID]++
}

func (s *Series) hasGivenUp(alert *Step) bool {
	if s == nil {
		return false
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()

	return s.lost[alert.ID] >= mostLostAlerts
}
