package audit

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// Summary is a run as a list shows it. A run that is only "started" is still going, or was killed.
type Summary struct {
	RunID        string   `json:"run_id"`
	Pipeline     string   `json:"pipeline"`
	AsOf         sdk.Date `json:"as_of"`
	Status       string   `json:"status"`
	Started      string   `json:"started"`
	User         string   `json:"user"`
	Supersedes   *string  `json:"supersedes"`
	SupersededBy *string  `json:"superseded_by"`
	Error        string   `json:"error,omitempty"`
}

func (s *Summary) fields() []any {
	return []any{
		&s.RunID, &s.Pipeline, &s.AsOf, &s.Status,
		&s.Started, &s.User,
		&s.Supersedes, &s.SupersededBy, &s.Error,
	}
}

// List returns the runs, oldest first: of one pipeline and as-of date, where those are not empty.
func (t *Trail) List(ctx context.Context, pipeline string, asOf sdk.Date) ([]Summary, error) {
	const query = `
		SELECT run_id, pipeline, coalesce(as_of, ''), status,
			json_extract(run, '$.started'), json_extract(run, '$.user'),
			supersedes,
			(SELECT run_id FROM records WHERE pipeline = r.pipeline AND as_of = r.as_of AND supersedes = r.run_id),
			coalesce(json_extract(run, '$.error'), '')
		FROM records r
		WHERE seq = (SELECT max(seq) FROM records WHERE run_id = r.run_id)
			AND ?1 IN ('', pipeline) AND ?2 IN ('', as_of)
		ORDER BY seq`

	runs, err := collect(ctx, t.db, (*Summary).fields, query, pipeline, string(asOf))
	for i := range runs {
		runs[i].Error = HideUserNames(runs[i].Error)
	}
	if runs == nil {
		runs = []Summary{} // a list in JSON, not null
	}
	return runs, t.describe(err)
}

// Dates returns the as-of dates for which a pipeline has a finished run.
func (t *Trail) Dates(ctx context.Context, pipeline string) ([]sdk.Date, error) {
	const query = "SELECT DISTINCT as_of FROM records WHERE pipeline = ? AND status = 'finished' ORDER BY as_of"
	dates, err := column[sdk.Date](ctx, t.db, query, pipeline)
	return dates, t.describe(err)
}

// Entry is a run as the trail holds it.
type Entry struct {
	sdk.Run
	Supersedes   *string `json:"supersedes"`
	SupersededBy *string `json:"superseded_by"`
	BookHash     *string `json:"book_sha256"`
	Hash         string  `json:"record_hash"`
	// JSON is the run as it was recorded. It tells a field that its release lacked from one that is zero.
	JSON json.RawMessage `json:"-"`
	seq  int64
}

// Find returns the run whose id starts with name or, for "latest", the one recorded last. It
// refuses a record or a book that does not match its hash, or that contradicts itself.
func (t *Trail) Find(ctx context.Context, name string) (*Entry, error) {
	// LIKE would take a % or a _ in the name for a wildcard.
	query := "SELECT run_id FROM records WHERE substr(run_id, 1, length(?1)) = lower(?1) GROUP BY run_id"
	if name == "latest" {
		query = "SELECT run_id FROM records WHERE ?1 = 'latest' ORDER BY seq DESC LIMIT 1"
	}

	ids, err := column[string](ctx, t.db, query, name)
	switch {
	case err != nil:
		return nil, t.describe(err)
	case len(ids) == 0 || name == "":
		return nil, sdk.BadInput(`%s has no run %q; "pipeline audit list" shows those it has`, t.path, name)
	case len(ids) > 1:
		return nil, sdk.BadInput("%q is the start of %s; give more of the id", name, phrase.List(ids, 5))
	}

	entry, err := t.load(ctx, ids[0])
	return entry, t.describe(err)
}

const wasAltered = `has been altered; run "pipeline audit verify"`

// ErrAltered ends the refusal of a record or a book that is not as its run wrote it.
var ErrAltered = errors.New(wasAltered)

// load returns the last record of a run.
func (t *Trail) load(ctx context.Context, id string) (*Entry, error) {
	r, err := readRecord(ctx, t.db, "run_id = ? ORDER BY seq DESC LIMIT 1", id)
	if err != nil {
		return nil, err
	}
	if r.digest() != r.hash {
		return nil, fmt.Errorf("the record of run %s %w", id, ErrAltered)
	}

	entry := &Entry{Hash: r.hash, JSON: json.RawMessage(r.run), seq: r.seq}
	entry.Run, err = r.decode()
	if err != nil {
		return nil, fmt.Errorf("the record of run %s %w (%w)", id, ErrAltered, err)
	}

	if r.supersedes.Valid {
		entry.Supersedes = &r.supersedes.String
	}
	const successor = "SELECT run_id FROM records WHERE pipeline = ? AND as_of = ? AND supersedes = ?"
	err = t.db.QueryRowContext(ctx, successor, r.pipeline, r.asOf, id).Scan(&entry.SupersededBy)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return nil, err
	}

	if r.book.Valid {
		entry.BookHash = &r.book.String
		entry.Book, err = readBook(ctx, t.db, r.book.String)
		if err == nil {
			err = r.checkBook(entry.Result, outlineOf(entry.Book))
		}
		if err != nil {
			return nil, fmt.Errorf("the book of run %s %w (%w)", id, ErrAltered, err)
		}
	}
	return entry, nil
}

// Point is a player's capital on one date.
type Point struct {
	Measure, Allocator, Player string
	AsOf                       sdk.Date
	Capital                    float64
}

func (p *Point) fields() []any {
	return []any{&p.Measure, &p.Allocator, &p.Player, &p.AsOf, &p.Capital}
}

// historyDates is about a year of trading days.
const historyDates = 250

// History returns a run's capital, after that of its pipeline's current runs on the dates before it.
func (t *Trail) History(ctx context.Context, entry *Entry) ([]Point, error) {
	const query = `
		SELECT measure, allocator, player, as_of, capital
		FROM records JOIN shares USING (seq)
		WHERE capital IS NOT NULL AND (seq = ? OR seq IN (
			SELECT max(seq) FROM records WHERE pipeline = ? AND as_of < ? AND records.status = 'finished'
			GROUP BY as_of ORDER BY as_of DESC LIMIT ?))
		ORDER BY as_of`

	const earlierDates = historyDates - 1
	asOf := string(entry.AsOf)
	points, err := collect(ctx, t.db, (*Point).fields, query, entry.seq, entry.Pipeline, asOf, earlierDates)
	return points, t.describe(err)
}
