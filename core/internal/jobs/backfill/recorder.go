package backfill

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

const (
	// A batch ends with so many dates, or so many numbers in its books, or when its first date has waited so long.
	mostInBatch  = 64
	batchNumbers = 1 << 20
	batchWait    = 300 * time.Millisecond

	// heldNumbers lets one batch gather while another is written.
	heldNumbers = 2 * batchNumbers
)

// computed is a date that waits to be recorded.
type computed struct {
	*engine.Ending
	of        *date
	numbers   int  // see [numbersOf]
	endsBatch bool // no later date is worth waiting for
}

// weight is the date's share of heldNumbers. One that must be written alone takes it all.
func (c computed) weight() int64 {
	if !c.Run.Batches() {
		return heldNumbers
	}
	return int64(min(max(c.numbers, batchNumbers/mostInBatch), heldNumbers))
}

// recorder ends runs in the order in which they are added. A commit costs more than a small date,
// so those that come close together share one. A date is reported only once it has been committed.
type recorder struct {
	queue chan computed
	room  *semaphore.Weighted
	done  chan struct{}
}

func startRecorder(ctx context.Context, take taker, total int) *recorder {
	r := &recorder{
		queue: make(chan computed, 2*mostInBatch),
		room:  semaphore.NewWeighted(heldNumbers),
		done:  make(chan struct{}),
	}

	go func() {
		defer close(r.done)

		ended := 0
		for first := range r.queue {
			batch, weight := r.gather(first)
			engine.EndAll(ctx, lists.Map(batch, func(c computed) *engine.Ending { return c.Ending }))
			for _, c := range batch {
				take(c.of, c.Result, c.Err)
			}

			ended += len(batch)
			parallel.Report(ctx, float64(ended)/float64(total))
			r.room.Release(weight)
		}
	}()
	return r
}

// gather returns the batch that starts with a date.
func (r *recorder) gather(first computed) (batch []computed, weight int64) {
	batch = []computed{first}
	weight = first.weight()
	overdue := time.After(batchWait)

	for weight < batchNumbers && !batch[len(batch)-1].endsBatch {
		select {
		case next, isOpen := <-r.queue:
			if !isOpen {
				return batch, weight
			}
			batch = append(batch, next)
			weight += next.weight()
		case <-overdue:
			return batch, weight
		}
	}
	return batch, weight
}

// add waits for room, even after an interruption: every run that has started must end.
func (r *recorder) add(date computed) {
	_ = r.room.Acquire(context.Background(), date.weight()) // fails only with its context
	r.queue <- date
}

// finish returns when all that was added has ended.
func (r *recorder) finish() {
	close(r.queue)
	<-r.done
}
