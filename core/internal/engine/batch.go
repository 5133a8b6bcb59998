package engine

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// filesAtOnce lets a disk serve several waits with one flush.
const filesAtOnce = 8

// Ending is a run and what came of computing it. Once it has ended, Result and Err are those of [Run.End].
type Ending struct {
	Run    *Run
	Result *sdk.Result
	Err    error
}

// Batches reports whether a run's sinks can take it together with others: a trail that batches, and plain files.
// What any other sink does cannot be taken back, and an alert that waited for a batch could be lost with it.
func (r *Run) Batches() bool {
	if r.plan == nil || !slices.ContainsFunc(r.plan.sinks, (*Step).IsTrail) {
		return false
	}
	return !slices.ContainsFunc(r.plan.sinks, func(sink *Step) bool { return !sink.batches() })
}

func (s *Step) batches() bool {
	switch {
	case s.isAlert() || s.KeepsDates():
		return false
	case s.IsTrail():
		return s.traits.GetBatches() && !s.UsesAsOf
	}
	return s.traits.GetOnlyFile() && s.ReplacesFile()
}

// batch is runs of one job that are written together. It is only a short cut: where that fails, each run
// goes its own way, with its retries, and meets the fault if it is its own.
type batch []*Run

func (b batch) isSound() bool {
	isApart := func(r *Run) bool {
		return !r.Batches() || !slices.EqualFunc(r.trails(), b[0].trails(), haveSameOptions)
	}
	return len(b) > 1 && b[0].Batches() && !slices.ContainsFunc(b, isApart)
}

func haveSameOptions(a, b *Step) bool { return a.plugin == b.plugin && bytes.Equal(a.With, b.With) }

func (r *Run) trails() []*Step {
	return slices.DeleteFunc(r.plan.SinkSteps(), func(sink *Step) bool { return !sink.IsTrail() })
}

func (r *Run) files() []*Step { return slices.DeleteFunc(r.plan.SinkSteps(), (*Step).IsTrail) }

// StartAll records the start of planned runs in one commit, if it can. Only the first tries out its files.
func StartAll(ctx context.Context, runs []*Run) {
	b := batch(runs)
	if !b.isSound() {
		return
	}

	for _, r := range b {
		r.record.Status = sdk.RunStarted
	}
	records, err := b.encode()
	if err != nil {
		return
	}

	for _, file := range b[0].files() {
		if file.writeOnce(ctx, records[0]) != nil {
			return
		}
	}
	if b.writeTrails(ctx, records) != nil {
		return
	}

	for _, r := range b {
		for _, sink := range r.plan.sinks {
			r.opened[sink.ID] = true
		}
	}
}

// EndAll is [Run.End] for several runs, in order, with one commit if it can be.
func EndAll(ctx context.Context, endings []*Ending) {
	b := batch(lists.Map(endings, func(e *Ending) *Run { return e.Run }))
	if !b.isSound() {
		for _, e := range endings {
			e.Result, e.Err = e.Run.End(ctx, e.Result, e.Err)
		}
		return
	}

	StartAll(ctx, slices.DeleteFunc(slices.Clone(b), func(r *Run) bool { return !r.SinksWait }))
	for _, e := range endings {
		if err := e.Run.conclude(ctx, e.Result, e.Err); err != nil {
			e.fail(ctx, err)
		}
	}

	err := b.publish(ctx)
	for k, e := range endings {
		switch {
		case err == nil && e.Err == nil:
			e.Run.logFinish()
		case err == nil:
		case ctx.Err() != nil:
			interrupt(ctx, b[k:], endings[k:])
			return
		default:
			e.Result, e.Err = e.Run.deliver(ctx, e.Err)
		}
	}
}

// fail notes a failure, and tells no sink yet.
func (e *Ending) fail(ctx context.Context, err error) {
	e.Result = nil
	e.Err = e.Run.fail(ctx, nil, err)
}

// interrupt gives the trails one attempt for all the runs, so that one that hangs is waited for once.
func interrupt(ctx context.Context, b batch, endings []*Ending) {
	for _, e := range endings {
		e.fail(ctx, context.Cause(ctx))
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
	defer cancel()

	records, err := b.encode()
	if err == nil {
		err = b.writeTrails(ctx, records)
	}
	if err != nil {
		e := b[0].engine
		e.Log.Warn("the failure could not be recorded", "error", e.Secrets.Text(err.Error()))
	}
}

// publish is [Run.publish] for all the runs. If it fails, the files are as they were.
func (b batch) publish(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	records, err := b.encode()
	if err != nil {
		return err
	}

	release, err := b[0].takeTurn(ctx, b[0].trails())
	if err != nil {
		return err
	}
	defer release()

	queues := b.fileQueues(records)
	var earlier []earlierFile
	for _, queue := range queues {
		earlier = append(earlier, readEarlier(queue.paths)...)
	}

	err = writeFiles(ctx, queues)
	if err == nil {
		err = b.writeTrails(ctx, records)
	}

	// A trail has all the runs or none, so one of them tells.
	finished := slices.IndexFunc(b, func(r *Run) bool { return r.record.Status == sdk.RunFinished })
	if err != nil && finished >= 0 {
		b[finished].takeBack(ctx, b[finished].trails(), earlier, nil)
	}
	return err
}

func (b batch) encode() ([]encodedRun, error) {
	records := make([]encodedRun, len(b))
	for k, r := range b {
		err := r.describe()
		if err == nil {
			records[k], err = encodeRun(&r.record)
		}
		if err != nil {
			return nil, err
		}
	}
	return records, nil
}

func (b batch) writeTrails(ctx context.Context, records []encodedRun) error {
	for _, trail := range b[0].trails() {
		if err := trail.writeOnce(ctx, records...); err != nil {
			return err
		}
	}
	return nil
}

// fileQueue is the writes to one file, in the order of the runs.
type fileQueue struct {
	paths   []string
	sinks   []*Step
	records []encodedRun
}

func (b batch) fileQueues(records []encodedRun) []*fileQueue {
	var queues []*fileQueue
	byPaths := map[string]*fileQueue{}

	for k, r := range b {
		if r.record.Status != sdk.RunFinished {
			continue
		}

		for _, sink := range r.files() {
			paths := r.plan.filesOf([]*Step{sink}, sdk.Replaces)
			key := strings.Join(paths, "\x00")
			if byPaths[key] == nil {
				byPaths[key] = &fileQueue{paths: paths}
				queues = append(queues, byPaths[key])
			}

			queue := byPaths[key]
			queue.sinks = append(queue.sinks, sink)
			queue.records = append(queue.records, records[k])
		}
	}
	return queues
}

func writeFiles(ctx context.Context, queues []*fileQueue) error {
	var writers errgroup.Group
	writers.SetLimit(filesAtOnce)

	for _, queue := range queues {
		writers.Go(func() error {
			for k, sink := range queue.sinks {
				write := func(ctx context.Context) error { return sink.writeOnce(ctx, queue.records[k]) }
				if err := toItsEnd(ctx, write); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return writers.Wait()
}
