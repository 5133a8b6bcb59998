package backfill

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/engine"
)

// startAhead is about how long before it is computed a date may be recorded as started.
const startAhead = 250 * time.Millisecond

// pace says how many dates to start at once. That is one until the dates have proved quick.
type pace struct {
	since    time.Time
	computed atomic.Int64
}

func (p *pace) batchSize() int { return batchSize(int(p.computed.Load()), time.Since(p.since)) }

func batchSize(computed int, elapsed time.Duration) int {
	inTime := computed * int(startAhead.Microseconds()) / int(elapsed.Microseconds()+1)
	return max(1, min(inTime, computed/2, mostInBatch))
}

// overlap overlaps the dates' work, but ends them in order: a file that every date writes is left with the last.
func (b *backfill) overlap(ctx context.Context, job engine.Job, pending []*date, recorder *recorder) {
	lanes := make(chan struct{}, engine.Lanes())
	lastEnded := make(chan struct{})
	close(lastEnded) // the first date waits for none

	pace := pace{since: time.Now()}
	var started []*engine.Run

	for k, d := range pending {
		lanes <- struct{}{}
		if len(started) == 0 {
			if ctx.Err() != nil {
				break
			}
			started = b.start(ctx, job, pending[k:min(k+pace.batchSize(), len(pending))])
		}

		date := computed{Ending: &engine.Ending{Run: started[0]}, of: d, endsBatch: len(started) == 1}
		started = started[1:]

		previousEnded := lastEnded
		ended := make(chan struct{})
		lastEnded = ended

		go func() {
			b.compute(engine.Quiet(ctx), &date)
			pace.computed.Add(1)

			<-previousEnded
			recorder.add(date)

			<-lanes
			close(ended)
		}()
	}
	<-lastEnded
}

// start returns the runs of some dates, or of the first alone where the sinks take one at a time.
func (b *backfill) start(ctx context.Context, job engine.Job, dates []*date) []*engine.Run {
	runs := []*engine.Run{b.newRun(ctx, job, dates[0])}
	if !runs[0].Batches() {
		return runs
	}

	for _, d := range dates[1:] {
		runs = append(runs, b.newRun(ctx, job, d))
	}
	engine.StartAll(ctx, runs)
	return runs
}

func (b *backfill) compute(ctx context.Context, date *computed) {
	assembly, err := date.Run.Begin(ctx, b.shared)
	if err != nil {
		date.Err = err
		return
	}

	date.numbers = numbersOf(assembly)
	date.Result, date.Err = date.Run.Plan().ComputeAmongOthers(ctx, assembly)
}
