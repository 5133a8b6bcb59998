package audit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// The endings of the logs that SQLite keeps beside a database.
const (
	journalSuffix = "-journal"
	walSuffix     = "-wal"
)

const (
	pollInterval = 2 * time.Millisecond
	// logPatience is how long a log that cannot be read is given to go, as that of a running writer does.
	logPatience = 3 * time.Second
)

var (
	errLocked        = errors.New("another program keeps it locked")
	errChanged       = errors.New("it keeps changing while it is read")
	errLogUnreadable = errors.New("it is not whole without its log, which cannot be read")
)

// Read lets use query one state of the trail at path. It needs no right to write, and changes
// and makes nothing in the trail's folder.
//
// Writers wait until use returns, so it should only fetch: no computing, and no printing to a pipe.
// It is called again if what it read may have been torn. A process that has the trail open for
// writing must query that [Trail] instead: on Unix, closing the file here would drop its locks.
func Read(ctx context.Context, path string, use func(*Trail) error) error {
	return (&reader{path: path, use: use}).read(ctx)
}

// readAtLength is [Read] for slow work. That is done on a copy, if there is room for one.
func readAtLength(ctx context.Context, path string, use func(*Trail) error) error {
	return (&reader{path: path, use: use, isSlow: true}).read(ctx)
}

type reader struct {
	path   string // as the user gave it
	file   string // with links followed, since the logs lie beside the file itself
	use    func(*Trail) error
	isSlow bool
	keep   func(*Trail) // if not nil, it is left any copy that was made, to close
}

func (r *reader) read(ctx context.Context) error {
	if err := r.resolve(); err != nil {
		return err
	}

	deadline := time.Now().Add(lockTimeout)
	var logWait time.Duration

	for {
		err := r.attempt(ctx)
		switch {
		case errors.Is(err, errLogUnreadable):
			logWait += pollInterval
		case !errors.Is(err, errLocked) && !errors.Is(err, errChanged):
			return err
		}
		if logWait > logPatience || time.Now().After(deadline) {
			return fmt.Errorf("%s: %w", r.path, err)
		}

		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pollInterval):
		}
	}
}

// attempt reads under SQLite's shared lock. While that is held, a writer with a rollback journal
// cannot touch the file, and one in WAL mode can do so only from a log that it cannot remove.
func (r *reader) attempt(ctx context.Context) error {
	locked, err := os.Open(r.file)
	if err != nil {
		return err
	}
	defer locked.Close() // which unlocks it

	if err := lockShared(locked); err != nil {
		return err
	}
	logs, err := r.logs()
	if err != nil {
		return err
	}
	if len(logs) == 0 && !r.isSlow {
		return r.readInPlace(ctx)
	}

	folder, remove, err := r.copyWithLogs(ctx, locked, logs)
	if errors.Is(err, errNoRoom) && len(logs) == 0 {
		return r.readInPlace(ctx)
	}
	if err != nil {
		return err
	}
	defer remove()

	_ = locked.Close() // writers need not wait for what follows
	return r.readCopy(ctx, folder)
}

func (r *reader) readInPlace(ctx context.Context) error {
	t, version, err := connect(ctx, r.path, r.file, forReading)
	if err == nil {
		defer t.Close()
		err = r.hand(t, version)
	}

	// An older release may have begun to write. This comes before Close, which can drop the lock.
	if r.walChanged(nil) {
		return errChanged
	}
	return err
}

func (r *reader) readCopy(ctx context.Context, folder string) error {
	file := filepath.Join(folder, copyName)
	recovered, _, err := connect(ctx, r.path, file, forRecovering)
	if err != nil {
		return err
	}
	if err := recovered.Close(); err != nil {
		return err
	}

	t, version, err := connect(ctx, r.path, file, forReading)
	if err != nil {
		return err
	}
	t.isCopy = true
	if r.keep != nil && version > 0 {
		defer r.keep(t)
	} else {
		defer t.Close()
	}

	// Where an open file can lose its name, not even a kill leaves the copy behind from here on.
	_ = os.RemoveAll(folder)
	return r.hand(t, version)
}

func (r *reader) hand(t *Trail, version int) error {
	if version == 0 {
		return fmt.Errorf("%s holds no audit trail; %w", r.path, ErrUnsupported)
	}
	return r.use(t)
}
