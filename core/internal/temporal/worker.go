package temporal

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"
	sdkworker "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backfill"
	"github.com/riskpipe/riskpipe/core/internal/jobs/units"
)

// worker holds the activities.
type worker struct {
	name, shared string
	engines      *engines
	launch       launcher
}

// registry is a Temporal worker, or the test environment.
type registry interface {
	RegisterWorkflowWithOptions(function any, options workflow.RegisterOptions)
	RegisterActivityWithOptions(function any, options activity.RegisterOptions)
}

func (w *worker) register(common, own registry) {
	common.RegisterWorkflowWithOptions(spread, workflow.RegisterOptions{Name: spreadWorkflow})
	common.RegisterWorkflowWithOptions(daily, workflow.RegisterOptions{Name: dailyWorkflow})
	common.RegisterActivityWithOptions(w.workOnBatch, activity.RegisterOptions{Name: batchActivity})
	own.RegisterActivityWithOptions(w.runDate, activity.RegisterOptions{Name: dateActivity})
}

// serve polls the task queue and this machine's own, until ctx ends.
func (w *worker) serve(ctx context.Context, c *connection, slots int, ready func()) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	defer w.engines.close()

	options := sdkworker.Options{
		MaxConcurrentActivityExecutionSize: slots,
		MaxHeartbeatThrottleInterval:       heartbeatInterval,
		BackgroundActivityContext:          ctx,
		WorkerStopTimeout:                  heartbeatTimeout,
		DisableEagerActivities:             true,
		OnFatalError:                       stop,
		DeadlockDetectionTimeout:           heartbeatTimeout, // the plugins keep every core busy
	}
	common := sdkworker.New(c.Client, c.queue, options)
	options.DisableWorkflowWorker = true
	own := sdkworker.New(c.Client, writerQueue(c.queue, w.name), options)
	w.register(common, own)

	for _, poller := range []sdkworker.Worker{common, own} {
		if err := poller.Start(); err != nil {
			stop(err)
			return fmt.Errorf("starting the worker: %w", err)
		}
		defer poller.Stop()
	}

	ready()
	<-ctx.Done()
	return context.Cause(ctx)
}

// beat tells Temporal that the activity lives, and so learns if it has been cancelled.
func beat(ctx context.Context) (stop func()) {
	ticker := time.NewTicker(heartbeatInterval)
	stopped := make(chan struct{})

	go func() {
		for {
			select {
			case <-ticker.C:
				activity.RecordHeartbeat(ctx)
			case <-stopped:
				return
			}
		}
	}()

	return func() {
		ticker.Stop()
		close(stopped)
	}
}

// Whether Temporal gives an activity that has failed another attempt.
const (
	final     = true
	retryable = false
)

// failedOften reports whether an activity's failure has come too often to pass.
func failedOften(ctx context.Context) bool { return activity.GetInfo(ctx).Attempt >= failureAttempts }

// forHistory returns an error that Temporal may keep: it has no secrets, and no causes, which would.
// e is nil where no engine has been started, and so no secret read.
func forHistory(e *engine.Engine, err error, isFinal bool) error {
	if e != nil {
		err = e.Redact(err)
	}

	options := temporal.ApplicationErrorOptions{NonRetryable: isFinal}
	return temporal.NewApplicationErrorWithOptions(err.Error(), "riskpipe", options)
}

// named says on which worker an error came about.
func (w *worker) named(err error) error { return fmt.Errorf("worker %s: %w", w.name, err) }

// workOnBatch answers each unit that has no answer yet. What a local run would have
// failed on is an answer too, so Temporal retries only what another try could change.
func (w *worker) workOnBatch(ctx context.Context, b batch) error {
	stopBeating := beat(ctx)
	defer stopBeating()

	leased, release, err := w.engines.of(activity.GetInfo(ctx).WorkflowExecution.RunID)
	if err != nil {
		return forHistory(nil, w.named(err), final)
	}
	defer release()

	if !isHash(b.Job) {
		return forHistory(leased.Engine, errors.New("the job's name is no hash"), final)
	}
	store := folder(filepath.Join(w.shared, b.Job))

	texts, err := loadBatch(store, b.Hash)
	if errors.Is(err, fs.ErrNotExist) {
		// The folder may be the right one, and only slow to show the file.
		return forHistory(leased.Engine, fmt.Errorf("worker %s does not find the job in %s; "+
			"give the workers and the submitter one --shared-dir", w.name, w.shared), failedOften(ctx))
	}
	if err != nil {
		return forHistory(leased.Engine, w.named(err), final)
	}

	for _, text := range texts {
		if err := w.workOnUnit(ctx, leased, store, text); err != nil {
			return err
		}
	}
	return nil
}

// loadBatch leaves the units as text, since an answer is filed under the hash of the submitter's bytes.
func loadBatch(store folder, hash string) (texts []json.RawMessage, err error) {
	data, err := store.Get(hash)
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(data, &texts)
	return texts, err
}

func (w *worker) workOnUnit(ctx context.Context, leased *units.Worker, store folder, text []byte) error {
	hash := hashOf(text)
	if store.hasAnswer(hash) {
		return nil
	}

	e := leased.Engine
	var unit units.Unit
	if err := json.Unmarshal(text, &unit); err != nil {
		err = fmt.Errorf("worker %s cannot read the work; install the submitter's binary on it: %w", w.name, err)
		return forHistory(e, err, final)
	}

	data, err := leased.Work(ctx, store, unit)
	switch {
	case ctx.Err() != nil:
		return forHistory(e, fmt.Errorf("worker %s was stopped", w.name), retryable)
	case errors.Is(err, units.ErrRefused):
		return forHistory(e, fmt.Errorf("worker %s %w", w.name, err), final)
	case engine.IsCrash(err) && !failedOften(ctx):
		return forHistory(e, err, retryable)
	case err != nil:
		data = [][]byte{[]byte(e.Redact(err).Error())}
	}

	if err := store.putAnswer(hash, verdictOf(err), data); err != nil {
		return forHistory(e, w.named(err), failedOften(ctx))
	}
	return nil
}

// runDate is a scheduled run. It submits its tables like any other, and writes the sinks on this machine.
func (w *worker) runDate(ctx context.Context, job dailyJob, due time.Time) (outcome backfill.Outcome, err error) {
	stopBeating := beat(ctx)
	defer stopBeating()

	run := activity.GetInfo(ctx).WorkflowExecution.RunID
	leased, release, err := w.engines.of(run)
	if err != nil {
		return outcome, forHistory(nil, err, final)
	}
	defer release()
	e := leased.Engine

	asOf, err := job.asOf(due)
	if err != nil {
		return outcome, forHistory(e, err, final)
	}
	file, err := config.Load(job.File)
	if err != nil {
		return outcome, forHistory(e, err, final)
	}

	submission, err := openSubmission(w.shared, run, w.launch)
	if err != nil {
		return outcome, forHistory(e, err, retryable)
	}
	defer submission.close()

	outcome = backfill.RunDate(ctx, e, engine.Job{
		File:     file,
		Bindings: config.Bindings{Set: job.Set, Seed: job.Seed, Strict: job.Strict, Level: job.Level},
		Cluster:  units.NewCluster(submission),
	}, asOf)
	if outcome.Failure != nil {
		isFinal := engine.IsBadInput(outcome.Failure) || ctx.Err() == nil && failedOften(ctx)
		return outcome, forHistory(e, fmt.Errorf("as of %s: %w", asOf, outcome.Failure), isFinal)
	}

	if outcome.Breaches+outcome.Undefined > 0 {
		e.Log.Warn("a scheduled run needs attention",
			"run_id", outcome.RunID, "as_of", asOf, "breaches", outcome.Breaches, "undefined", outcome.Undefined)
	}
	return outcome, nil
}
