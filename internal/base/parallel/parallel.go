// Package parallel spreads numbered tasks over the cores, with cancellation and progress.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

type progressKey struct{}

// WithProgress returns a context in which Report and For call report, from any goroutine.
func WithProgress(ctx context.Context, report func(fraction float64)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

// Report tells whoever listens on ctx what fraction of the work is done.
func Report(ctx context.Context, fraction float64) {
	if report, ok := ctx.Value(progressKey{}).(func(float64)); ok {
		report(fraction)
	}
}

// For runs tasks 0 to count-1. Each goroutine calls newWorker once, which is the
// place for its scratch space, and then the returned function for each task it takes.
// A panic in a task is returned as an error.
func For(ctx context.Context, count int, newWorker func() func(task int)) error {
	shared := &tasks{count: count, newWorker: newWorker}

	// The caller is one of the workers, so a single task starts no goroutine.
	var others sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(func() { shared.work(ctx) })
	}
	shared.work(ctx)
	others.Wait()

	if err := shared.failure.Load(); err != nil {
		return *err
	}
	return ctx.Err()
}

// tasks is what the workers of one For share.
type tasks struct {
	count     int
	newWorker func() func(task int)

	taken   atomic.Int64
	done    atomic.Int64
	failure atomic.Pointer[error] // the first panic
}

// work takes tasks until none is left, one has panicked or ctx has ended.
func (t *tasks) work(ctx context.Context) {
	defer func() {
		if cause := recover(); cause != nil {
			err := fmt.Errorf("panicked: %v", cause)
			t.failure.CompareAndSwap(nil, &err)
		}
	}()

	// A task may read a mapped file that somebody cuts short.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))

	run := t.newWorker()
	for {
		task := int(t.taken.Add(1)) - 1
		if task >= t.count || ctx.Err() != nil || t.failure.Load() != nil {
			return
		}

		run(task)
		done := t.done.Add(1)
		Report(ctx, float64(done)/float64(t.count))
	}
}
