package audit

import (
	"context"
	"database/sql"
	"errors"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Row is a record as it is stored, in any format. Nothing has checked it.
type Row struct {
	Seq      int64
	RunID    string
	Status   sdk.RunStatus
	Pipeline string
	AsOf     sdk.Date
	Hash     string
	JSON     []byte // an sdk.Run
}

// Rows returns the next few records after a number: so few that no writer has long to wait.
func (t *Trail) Rows(ctx context.Context, after int64) ([]Row, error) {
	const mostBytes = 8 << 20
	const query = `
		SELECT seq, run_id, status, pipeline, coalesce(as_of, ''), hash, run
		FROM records WHERE seq > ? ORDER BY seq LIMIT 1000`

	var found []Row
	var size int
	errEnough := errors.New("enough")

	scan := func(rows *sql.Rows) error {
		var row Row
		err := rows.Scan(&row.Seq, &row.RunID, &row.Status, &row.Pipeline, &row.AsOf, &row.Hash, &row.JSON)
		found = append(found, row)
		size += len(row.JSON)
		if err == nil && size > mostBytes {
			return errEnough
		}
		return err
	}

	// A context that can end would cost the driver a goroutine per row.
	err := each(context.WithoutCancel(ctx), t.db, scan, query, after)
	if err != nil && !errors.Is(err, errEnough) {
		return nil, t.describe(err)
	}
	return found, ctx.Err()
}

// Has reports whether the record of a number has that hash.
func (t *Trail) Has(ctx context.Context, seq int64, hash string) (bool, error) {
	has, err := exists(ctx, t.db, "SELECT 1 FROM records WHERE seq = ? AND hash = ?", seq, hash)
	return has, t.describe(err)
}

// Load is [Trail.Find] for a whole id.
func (t *Trail) Load(ctx context.Context, id string) (*Entry, error) {
	entry, err := t.load(ctx, id)
	return entry, t.describe(err)
}
