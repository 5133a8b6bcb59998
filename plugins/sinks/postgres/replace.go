package postgres

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// ofDate picks the rows of a pipeline and date.
const ofDate = "pipeline = $1 AND as_of = $2"

// replaced is the rows that a run took out, kept in case it fails after all.
type replaced struct {
	runID   string
	columns []string // run_id first
	rows    []row
}

// lastReplaced holds a replaced for each options. Runs that share a trail end one at a time, so the last is enough.
var lastReplaced sync.Map

func (o options) finish(ctx context.Context, run *sdk.Run) error {
	rows, err := rowsOf(run)
	if err != nil {
		return err
	}

	return o.withTable(ctx, func(t *table) error {
		if err := t.beginOn(ctx, run); err != nil {
			return err
		}

		earlier, err := t.takeOut(ctx, run)
		if err != nil {
			return err
		}
		if err := t.copyIn(ctx, ownNames(), rows); err != nil {
			return err
		}

		// This comes first, because a commit whose answer is lost may still have happened.
		if !earlier.isOwn() {
			lastReplaced.Store(o, earlier)
		}
		return t.commit(ctx)
	})
}

// isOwn reports whether a repeated call has found the rows of the first.
func (r replaced) isOwn() bool { return len(r.rows) > 0 && string(r.rows[0][0]) == r.runID }

// beginOn starts the one transaction that may change the rows of a run's pipeline and date.
func (t *table) beginOn(ctx context.Context, run *sdk.Run) error {
	if err := t.ensure(ctx); err != nil {
		return err
	}
	return t.beginInTurn(ctx, t.oid, run.Pipeline, string(run.AsOf))
}

// takeOut deletes the rows of a run's date, and returns them with what the table's own columns held.
func (t *table) takeOut(ctx context.Context, run *sdk.Run) (replaced, error) {
	columns := ownNames()
	for _, c := range t.columns {
		if c.isCopyable && !slices.Contains(columns, c.name) {
			columns = append(columns, c.name)
		}
	}

	statement := fmt.Sprintf("DELETE FROM %s WHERE %s RETURNING %s", t.name, ofDate, columnList(columns))
	rows, err := t.query(ctx, statement, run.Pipeline, string(run.AsOf))
	return replaced{runID: run.ID, columns: columns, rows: rows}, err
}

// takeBack undoes the write of a run that has failed since. For any other it does not even connect.
func (o options) takeBack(ctx context.Context, run *sdk.Run) error {
	stored, _ := lastReplaced.Load(o)
	earlier, _ := stored.(replaced)
	if earlier.runID != run.ID {
		return nil
	}

	err := o.withTable(ctx, func(t *table) error { return t.putBack(ctx, run, earlier) })
	if err != nil {
		return fmt.Errorf("the table may hold the rows of this failed run until its date is run again: %w", err)
	}
	return nil
}

func (t *table) putBack(ctx context.Context, run *sdk.Run, earlier replaced) error {
	if err := t.beginOn(ctx, run); err != nil {
		return err
	}

	current, err := t.takeOut(ctx, run)
	if err != nil {
		return err
	}
	if len(current.rows) > 0 && !current.isOwn() {
		return nil // the write was never committed, or another run has followed it; the rollback leaves those rows
	}

	if err := t.copyIn(ctx, earlier.columns, earlier.rows); err != nil {
		return err
	}
	return t.commit(ctx)
}
