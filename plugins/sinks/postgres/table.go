package postgres

import (
	"bytes"
	"context"
	"fmt"
	"hash/fnv"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/plugins/internal/postgres"
)

// table is the sink's table on an open connection. The errors of its methods are explained already.
type table struct {
	conn *postgres.Conn
	name string // quoted

	// These are set by find.
	oid     string
	columns []column
}

// query runs one statement, whose values are bound, and returns its rows.
func (t *table) query(ctx context.Context, statement string, values ...string) ([]row, error) {
	parameters := lists.Map(values, func(value string) []byte { return []byte(value) })
	result := t.conn.ExecParams(ctx, statement, parameters, nil, nil, nil).Read()
	return result.Rows, t.conn.Explain(ctx, result.Err, "table", "")
}

// execute runs statements that have no values.
func (t *table) execute(ctx context.Context, statements string) error {
	return t.conn.Explain(ctx, t.conn.Exec(ctx, statements).Close(), "table", "")
}

// At a stricter level, a writer that had waited for its turn would not see, and so not replace, the other's rows.
// The settings undo any of the server's that would change a date, round a number, lose a commit or wait for ever.
const beginning = `
	BEGIN ISOLATION LEVEL READ COMMITTED;
	SET LOCAL DateStyle = 'ISO';
	SET LOCAL extra_float_digits = 3;
	SELECT set_config('synchronous_commit', 'local', true) WHERE current_setting('synchronous_commit') = 'off';
	SELECT set_config('lock_timeout', '5min', true) WHERE current_setting('lock_timeout') = '0'`

func (t *table) begin(ctx context.Context) error { return t.execute(ctx, beginning) }

func (t *table) commit(ctx context.Context) error { return t.execute(ctx, "COMMIT") }

// beginInTurn starts a transaction, and waits until no other has the same subject.
// Rows cannot serve as the lock, since there may be none yet.
func (t *table) beginInTurn(ctx context.Context, subject ...string) error {
	if err := t.begin(ctx); err != nil {
		return err
	}

	// Other releases may write to the table at the same time, so this key must never change.
	hash := fnv.New64a()
	fmt.Fprintf(hash, "riskpipe\x00%s", strings.Join(subject, "\x00"))
	key := strconv.FormatInt(int64(hash.Sum64()), 10)

	_, err := t.query(ctx, "SELECT pg_advisory_xact_lock($1::bigint)", key)
	return err
}

// copyIn adds rows, and makes sure that no trigger has dropped any.
func (t *table) copyIn(ctx context.Context, columns []string, rows []row) error {
	statement := fmt.Sprintf("COPY %s (%s) FROM STDIN", t.name, columnList(columns))
	tag, err := t.conn.CopyFrom(ctx, bytes.NewReader(copyText(rows)), statement)
	if err != nil {
		return t.conn.Explain(ctx, err, "table", "")
	}

	if kept := tag.RowsAffected(); kept != int64(len(rows)) {
		return sdk.BadOption("table", "the table %s kept %d of %d rows, so none was written; see to its triggers",
			t.name, kept, len(rows))
	}
	return nil
}

func columnList(names []string) string { return strings.Join(lists.Map(names, quote), ", ") }
