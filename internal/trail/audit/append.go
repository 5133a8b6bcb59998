package audit

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// Append records the start or the outcome of each run, in order, in one transaction. A run has one
// outcome, so a repeated call, after a retry or a late interruption, changes nothing.
func (t *Trail) Append(ctx context.Context, runs ...*sdk.Run) error {
	// A context that can end would cost the driver a goroutine per row; the transaction still ends with it.
	endless := context.WithoutCancel(ctx)

	drafts := make([]draft, len(runs))
	var drafting errgroup.Group
	drafting.SetLimit(runtime.GOMAXPROCS(0))
	for k, run := range runs {
		drafting.Go(func() (err error) {
			drafts[k], err = t.newDraft(endless, run)
			return err
		})
	}
	if err := drafting.Wait(); err != nil {
		return err
	}

	err := t.transact(ctx, func(tx *sql.Tx) error {
		for _, d := range drafts {
			if err := d.insert(endless, tx); err != nil {
				return err
			}
		}
		return nil
	})
	return t.describe(err)
}

// draft is a record that has no place in the chain yet, with what is stored beside it.
type draft struct {
	*record
	tree       tree
	packedBook []byte // nil if there is none to store
}

func (t *Trail) newDraft(ctx context.Context, run *sdk.Run) (draft, error) {
	r, err := newRecord(run)
	if err != nil {
		return draft{}, err
	}

	d := draft{record: r, tree: treeOfResult(run.Result)}
	if strings.Contains(r.run, `\ufffd`) {
		d.tree = treeOf(r.run) // JSON has mended a name, and the rows follow from what is recorded
	}

	if run.Book != nil {
		d.packedBook, err = t.attachBook(ctx, r, run.Book)
	}
	// The book may be why the run failed, and must not keep that from being recorded.
	if err != nil && run.Status == sdk.RunFinished {
		return draft{}, t.describe(err)
	}
	return d, nil
}

// attachBook names a book in a record, and returns it packed unless the trail has it already.
// This takes long, so it happens before the lock is taken.
func (t *Trail) attachBook(ctx context.Context, r *record, book *sdk.Book) (packed []byte, err error) {
	data, err := bookfile.Encode(book)
	if err != nil {
		return nil, err
	}
	hash := bookfile.Hash(data)

	stored, err := readPacked(ctx, t.db, hash)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		packed, err = bookfile.Pack(data)
	case err == nil:
		_, err = unpack(hash, stored)
	}
	if errors.Is(err, errBookAltered) {
		return nil, fmt.Errorf("its copy of this run's book %s", wasAltered)
	}
	if err != nil {
		return nil, err
	}

	r.book = text(hash)
	r.currency = nullIfEmpty(book.Currency)
	return packed, nil
}

// insert makes the record the trail's head.
func (d draft) insert(ctx context.Context, tx *sql.Tx) error {
	isRecorded, err := d.isRecorded(ctx, tx)
	if err != nil || isRecorded {
		return err
	}

	if err := d.link(ctx, tx); err != nil {
		return err
	}

	if d.packedBook != nil {
		// Another writer may have stored the same book since it was looked for.
		_, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO books VALUES (?, ?)", d.book, d.packedBook)
		if err != nil {
			return err
		}
	}

	const insertRecord = "INSERT INTO records (" + recordColumns + ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	if _, err := tx.ExecContext(ctx, insertRecord, d.fields()...); err != nil {
		return err
	}
	if err := sharesTable.insert(ctx, tx, d.seq, d.shares); err != nil {
		return err
	}
	if err := d.tree.insert(ctx, tx, d.seq); err != nil {
		return err
	}

	_, err = tx.ExecContext(ctx, "UPDATE head SET seq = ?, hash = ?", d.seq, d.hash)
	if err != nil {
		return err
	}

	if err := d.tree.check(ctx, tx, d.seq); err != nil {
		return fmt.Errorf("%w (%w)", errNotKept, err)
	}
	return d.confirm(ctx, tx, d.packedBook)
}

// isRecorded reports whether the trail has this record, or an outcome of its run, already.
// A result that it can no longer take is an error, since the run would pass for recorded.
func (r *record) isRecorded(ctx context.Context, tx *sql.Tx) (bool, error) {
	const repeatedOrEnded = "run_id = ? AND (status = ? OR status <> 'started')"
	earlier, err := readRecord(ctx, tx, repeatedOrEnded, r.runID, r.status)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return false, nil
	case err != nil:
		return false, err
	case r.status == string(sdk.RunFinished) && earlier.run != r.run:
		return false, fmt.Errorf("%s already gives this run another outcome", earlier)
	}
	return true, nil
}

var errNotKept = errors.New(`it did not keep the record as it was written; run "pipeline audit verify"`)

// confirm reads back what was written, since a trigger can drop or change a row without an error.
func (r *record) confirm(ctx context.Context, tx *sql.Tx, packedBook []byte) error {
	stored, err := readRecord(ctx, tx, "(seq, hash) = (SELECT seq, hash FROM head)")
	if err != nil {
		return fmt.Errorf("%w (%w)", errNotKept, err)
	}
	if stored.hash != r.hash || stored.digest() != r.hash {
		return errNotKept
	}
	if !r.book.Valid {
		return nil
	}

	packed, err := readPacked(ctx, tx, r.book.String)
	if err == nil && packedBook != nil && !bytes.Equal(packed, packedBook) {
		_, err = unpack(r.book.String, packed) // another release may have packed it otherwise
	}
	if err != nil {
		return fmt.Errorf("%w (its book: %w)", errNotKept, err)
	}
	return nil
}

// link gives the record its place in the chain, the run that it supersedes, and then its hash.
func (r *record) link(ctx context.Context, tx *sql.Tx) error {
	// Following the head, not the last row, keeps the gap that a removed record left.
	const next = "SELECT max(seq, (SELECT coalesce(max(seq), 0) FROM records)) + 1, hash FROM head"
	err := tx.QueryRowContext(ctx, next).Scan(&r.seq, &r.previousHash)
	if errors.Is(err, sql.ErrNoRows) {
		return errors.New(`the trail's head is missing; run "pipeline audit verify"`)
	}
	if err != nil {
		return err
	}

	if r.status == string(sdk.RunFinished) {
		const current = `SELECT run_id FROM records WHERE pipeline = ? AND as_of = ? AND status = 'finished'
			ORDER BY seq DESC LIMIT 1`
		err := tx.QueryRowContext(ctx, current, r.pipeline, r.asOf).Scan(&r.supersedes)
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
	}

	r.hash = r.digest()
	return nil
}
