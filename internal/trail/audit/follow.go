package audit

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"
)

// Follower reads a trail again and again, while runs write to it.
type Follower struct {
	path string

	// A trail with a log is read from a copy, which is kept until the trail changes.
	mutex  sync.Mutex
	copied *Trail
	stamp  Stamp
}

// Follow returns a follower of the trail at path, for the caller to close.
func Follow(path string) *Follower { return &Follower{path: path} }

// Read is [Read].
func (f *Follower) Read(ctx context.Context, use func(*Trail) error) error {
	stamp, err := StampOf(f.path)
	if err != nil {
		return err
	}

	if wasCopied, err := f.readCopy(stamp, use); wasCopied {
		return err
	}

	keep := func(copied *Trail) {
		f.mutex.Lock()
		defer f.mutex.Unlock()

		f.dropCopy()
		f.copied = copied
		f.stamp = stamp
	}
	return (&reader{path: f.path, use: use, keep: keep}).read(ctx)
}

func (f *Follower) readCopy(stamp Stamp, use func(*Trail) error) (wasCopied bool, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()

	if f.copied == nil || f.stamp != stamp {
		f.dropCopy()
		return false, nil
	}
	return true, use(f.copied)
}

func (f *Follower) dropCopy() {
	if f.copied != nil {
		_ = f.copied.Close() // it was only read
		f.copied = nil
	}
}

// Close frees the room of any copy.
func (f *Follower) Close() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.dropCopy()
}

// ErrMoved says that a trail no longer has the stamp that it was to be read at.
var ErrMoved = errors.New("the trail changed while it was read")

// Unlocked is slow work on one state of a trail, for which no writer ever waits. In place of a lock it compares
// stamps, and gives up with [ErrMoved] if a writer came.
type Unlocked struct {
	Path  string
	Stamp Stamp
	// OnCopy has the work done on a copy, if there is room for one. Writers then need to stay away only while that
	// is made. A trail with a log is always copied.
	OnCopy bool
}

// Read lets use query the trail. What it learned counts only if there is no error.
func (u Unlocked) Read(ctx context.Context, use func(*Trail) error) error {
	r := &reader{path: u.Path, use: use}
	if err := r.resolve(); err != nil {
		return err
	}

	if u.OnCopy || u.Stamp.hasLogs() {
		err := u.readCopy(ctx, r)
		if !errors.Is(err, errNoRoom) || u.Stamp.hasLogs() {
			return err
		}
	}

	err := r.readInPlace(ctx)
	if u.hasMoved() || errors.Is(err, errChanged) {
		return ErrMoved
	}
	return err
}

func (u Unlocked) readCopy(ctx context.Context, r *reader) error {
	file, err := os.Open(r.file)
	if err != nil {
		return err
	}
	defer file.Close()

	logs, err := r.logs()
	if err != nil {
		return err
	}

	folder, remove, err := r.copyWithLogs(ctx, file, logs)
	if err == nil {
		defer remove()
	}
	if u.hasMoved() || errors.Is(err, errChanged) {
		return ErrMoved
	}
	if err != nil {
		return err
	}
	return r.readCopy(ctx, folder)
}

func (u Unlocked) hasMoved() bool {
	now, err := StampOf(u.Path)
	return err != nil || now != u.Stamp
}

// Verify is [Verify]. Unless it fails, also has then seen the very state that the verdict is of.
func (u Unlocked) Verify(
	ctx context.Context, kept string, also func(context.Context, *Trail),
) (verdict *Verdict, err error) {
	err = u.Read(ctx, func(t *Trail) (err error) {
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		if !t.isCopy {
			go u.stopIfMoved(ctx, stop)
		}

		verdict, err = t.verify(ctx, kept)
		if err == nil {
			also(ctx, t)
		}
		return errors.Join(err, ctx.Err())
	})
	return verdict, err
}

// stopIfMoved spares the rest of some work that will not count.
func (u Unlocked) stopIfMoved(ctx context.Context, stop func()) {
	const interval = 250 * time.Millisecond

	for !u.hasMoved() {
		select {
		case <-ctx.Done():
			return
		case <-time.After(interval):
		}
	}
	stop()
}
