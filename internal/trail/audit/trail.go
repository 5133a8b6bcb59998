// Package audit is the audit trail: an append-only SQLite database whose records form a hash chain.
package audit

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	_ "github.com/mattn/go-sqlite3" // the driver

	"github.com/riskpipe/riskpipe/internal/base/paths"
)

// lockTimeout is how long a writer waits for readers and other writers, and a reader for writers.
const lockTimeout = 10 * time.Minute

// The driver's parameters for each use of a trail.
const (
	// A writer takes the lock as its transaction begins, so that the head that it reads stays the head.
	// Removing the journal is what commits, and only EXTRA waits until that is on the disk.
	forWriting = "mode=rwc&_txlock=immediate&_synchronous=EXTRA&_stmt_cache_size=32"
	// SQLite then takes no lock, reads no log and makes no file. [Read] sees to the first two.
	forReading = "mode=ro&immutable=1"
	// A private copy is opened for writing, so that SQLite can apply its log.
	forRecovering = "mode=rw&_synchronous=OFF&_journal_mode=DELETE"
)

// Trail is an open audit database.
type Trail struct {
	db     *sql.DB
	path   string
	isCopy bool // no writer can reach it
}

// Create opens the trail at path for writing, and creates or upgrades it as needed.
func Create(ctx context.Context, path string) (*Trail, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	}

	t, _, err := connect(ctx, path, path, forWriting)
	if err != nil {
		return nil, err
	}

	err = t.useRollbackJournal(ctx)
	if err == nil {
		err = t.upgrade(ctx)
	}
	if err != nil {
		return nil, errors.Join(t.describe(err), t.Close())
	}
	return t, nil
}

func (t *Trail) upgrade(ctx context.Context) error {
	isDone, err := isUpToDate(ctx, t.db)
	if err != nil || isDone {
		return err
	}
	return t.transact(ctx, func(tx *sql.Tx) error { return migrate(ctx, tx) })
}

// useRollbackJournal takes an older trail out of WAL mode, in which even a reader must write beside it.
// That cannot be done while another program has it open, and is then left to the next run.
func (t *Trail) useRollbackJournal(ctx context.Context) error {
	_, err := t.db.ExecContext(ctx, "PRAGMA journal_mode = DELETE")
	if isBusy(err) {
		return nil
	}
	return err
}

// isBusy goes by the message, since a build without cgo lacks the driver's error type.
func isBusy(err error) bool { return err != nil && strings.Contains(err.Error(), "database is locked") }

// IsNoDatabase reports whether an error says that a file is not SQLite's at all.
func IsNoDatabase(err error) bool {
	return err != nil && strings.Contains(err.Error(), "file is not a database")
}

// connect opens the database in file, which messages call path.
func connect(ctx context.Context, path, file, parameters string) (t *Trail, version int, err error) {
	if !hasSQLite {
		return nil, 0, errors.New("this build has no SQLite, because it was compiled without cgo; " +
			"install a C compiler and build again with CGO_ENABLED=1")
	}

	address, err := addressOf(file, parameters)
	if err != nil {
		return nil, 0, err
	}

	t = &Trail{path: path}
	t.db, err = sql.Open("sqlite3", address)
	if err != nil {
		return nil, 0, t.describe(err)
	}
	t.db.SetMaxOpenConns(1)

	version, err = formatVersion(ctx, t.db)
	if err != nil {
		return nil, 0, errors.Join(t.describe(err), t.Close())
	}
	return t, version, nil
}

// addressOf returns what the driver opens for a path.
func addressOf(path, parameters string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}

	return paths.SQLiteURI(absolute, fmt.Sprintf("%s&_busy_timeout=%d", parameters, lockTimeout.Milliseconds())), nil
}

// describe names the database in an error, if there is one.
func (t *Trail) describe(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", t.path, err)
}

// Close closes the database.
func (t *Trail) Close() error { return t.describe(t.db.Close()) }
