//go:build cgo

package sql

import (
	"context"
	"database/sql/driver"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"unicode/utf8"

	"github.com/mattn/go-sqlite3"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/paths"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// readOnly also waits so many milliseconds for a writer's lock.
const readOnly = "mode=ro&_query_only=1&_busy_timeout=5000"

// sqliteQuery is a connection that runs one query.
type sqliteQuery struct {
	path     string
	conn     *sqlite3.SQLiteConn
	prepared *sqlite3.SQLiteStmt
	rows     *sqlite3.SQLiteRows
}

func querySQLite(ctx context.Context, path string, s *statement, arguments []argument) (*result, error) {
	q := &sqliteQuery{path: path}
	if err := q.open(); err != nil {
		return nil, q.explain(err, "dsn")
	}
	if err := q.start(ctx, s, arguments); err != nil {
		q.close()
		return nil, q.explain(err, "query")
	}

	r := &result{database: path, close: q.close, comparesTexts: true}
	for _, name := range q.rows.Columns() {
		r.columns = append(r.columns, &column{name: name})
	}

	values := make([]driver.Value, len(r.columns))
	r.next = func(cells []string) error {
		if err := q.rows.Next(values); err != nil {
			return q.explain(err, "query")
		}
		return writeValues(values, cells)
	}
	return r, nil
}

func (q *sqliteQuery) open() error {
	absolute, err := filepath.Abs(q.path)
	if err != nil {
		return err
	}

	info, err := os.Stat(absolute)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return sdk.BadOption("dsn", "cannot read %s: %v; relative paths start at the pipeline file's folder",
			absolute, cause.Err)
	}
	if err == nil && !info.Mode().IsRegular() {
		return sdk.BadOption("dsn", "%s is no file; name an SQLite database", absolute)
	}

	conn, err := (&sqlite3.SQLiteDriver{}).Open(paths.SQLiteURI(absolute, readOnly))
	if err != nil {
		return err
	}
	q.conn = conn.(*sqlite3.SQLiteConn)
	q.conn.SetLimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0) // VACUUM INTO attaches its target too
	return nil
}

func (q *sqliteQuery) start(ctx context.Context, s *statement, arguments []argument) error {
	prepared, err := q.conn.PrepareContext(ctx, s.text)
	if err != nil {
		return err
	}
	q.prepared = prepared.(*sqlite3.SQLiteStmt)
	if !q.prepared.Readonly() {
		return errNoQuery()
	}

	values := make([]driver.NamedValue, len(arguments))
	for i, a := range arguments {
		values[i] = driver.NamedValue{Ordinal: i + 1, Value: a.value}
	}

	rows, err := q.prepared.QueryContext(ctx, values)
	if err != nil {
		return err
	}
	q.rows = rows.(*sqlite3.SQLiteRows)
	if len(q.rows.Columns()) == 0 {
		return errNoQuery()
	}

	// The driver goes by these to convert: 20240628 in a column declared DATE would be a day of 1970,
	// and 28/06/2024 one of the year 1. The slice is its own, so without them it gives what is stored.
	clear(q.rows.DeclTypes())
	return nil
}

// close has nothing to report, since nothing was written.
func (q *sqliteQuery) close() {
	if q.rows != nil {
		_ = q.rows.Close()
	}
	if q.prepared != nil {
		_ = q.prepared.Close()
	}
	_ = q.conn.Close()
}

// explain tells what may pass from what someone must mend. It leaves all that is not from SQLite as it is.
func (q *sqliteQuery) explain(err error, option string) error {
	refusal, ok := errors.AsType[sqlite3.Error](err)
	if !ok {
		return err
	}

	switch refusal.Code {
	case sqlite3.ErrBusy, sqlite3.ErrLocked, sqlite3.ErrIoErr, sqlite3.ErrFull, sqlite3.ErrNomem,
		sqlite3.ErrProtocol, sqlite3.ErrInterrupt:
		return fmt.Errorf("%s: %w", q.path, err)
	case sqlite3.ErrNotADB, sqlite3.ErrCorrupt, sqlite3.ErrCantOpen:
		option = "dsn"
	}
	return sdk.BadOption(option, "SQLite says of %s: %v", q.path, err)
}

// writeValues goes by each value's own type, as a column may hold any.
func writeValues(values []driver.Value, cells []string) error {
	for i, value := range values {
		switch value := value.(type) {
		case nil:
			cells[i] = ""
		case int64:
			cells[i] = strconv.FormatInt(value, 10)
		case float64:
			cells[i] = notation.Format(value, 64)
		case []byte:
			cells[i] = `\x` + hex.EncodeToString(value)
		case string:
			if !utf8.ValidString(value) {
				return &cellError{i, "has text that is not UTF-8; store it as that, or leave the column out"}
			}
			cells[i] = value
		default:
			return &cellError{i, fmt.Sprintf("has a value of the type %T; cast it to text", value)}
		}
	}
	return nil
}
