package audit

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

// Verdict is what Verify found.
type Verdict struct {
	OK      bool     `json:"ok"`
	Records int      `json:"records"`
	Head    string   `json:"head"`
	KeptAt  *int64   `json:"kept_head_at"` // the record that has the head given
	Faults  []string `json:"faults"`
}

func (v *Verdict) fault(format string, args ...any) {
	v.Faults = append(v.Faults, fmt.Sprintf(format, args...))
}

// ParseHead returns a kept head as [Verify] takes it. Its error says what a head is.
func ParseHead(text string) (string, error) {
	const leastDigits = 32 // half of a hash, which is still far too much to forge

	head := strings.ToLower(strings.TrimSpace(text))
	if len(head) < leastDigits || strings.Trim(head, "0123456789abcdef") != "" {
		return "", fmt.Errorf("a hash as verify prints it, or at least its first %d digits", leastDigits)
	}
	return head, nil
}

// Verify checks the trail at path: every record against its hash, its predecessor and its own
// result, every book against its name, and the schema against the released one. kept, if not
// empty, is the start of an earlier head, which must be in the chain.
func Verify(ctx context.Context, path, kept string) (verdict *Verdict, err error) {
	err = readAtLength(ctx, path, func(t *Trail) (err error) {
		verdict, err = t.verify(ctx, kept)
		return err
	})
	return verdict, err
}

func (t *Trail) verify(ctx context.Context, kept string) (*Verdict, error) {
	v := &Verdict{Faults: []string{}}
	story := newStory()
	checks := []struct {
		run   func(context.Context, *sql.Tx) error
		share float64 // of the time, roughly
	}{
		{func(ctx context.Context, tx *sql.Tx) error { return v.checkBooks(ctx, tx, story) }, 0.5},
		{func(ctx context.Context, tx *sql.Tx) error { return v.checkChain(ctx, tx, story, kept) }, 0.3},
		{v.checkTrees, 0.15},
		{v.checkStrays, 0.05},
		{v.checkSchema, 0},
	}

	err := t.transact(ctx, func(tx *sql.Tx) error {
		var done float64
		for _, check := range checks {
			report := func(fraction float64) { parallel.Report(ctx, done+fraction*check.share) }
			err := check.run(parallel.WithProgress(ctx, report), tx)
			report(1)
			done += check.share

			if ctx.Err() != nil {
				return ctx.Err()
			}
			if err != nil { // a dropped table is a finding, and the other checks may say more
				v.fault("the database cannot be read: %v", err)
			}
		}
		return nil
	})

	v.OK = len(v.Faults) == 0
	return v, t.describe(err)
}

func (v *Verdict) checkChain(ctx context.Context, tx *sql.Tx, story *story, kept string) error {
	numbers, err := column[int64](ctx, tx, "SELECT seq FROM records ORDER BY seq")
	if err != nil {
		return err
	}

	last := &record{} // the first record follows number 0, which has no hash
	for k, seq := range numbers {
		r, err := readRecord(ctx, tx, "seq = ?", seq)
		if seq != last.seq+1 {
			v.fault("%s missing before %s", gap(last.seq+1, seq-1), r)
		} else if r.previousHash != last.hash {
			v.fault("%s does not follow from the record before it: one of them was moved or replaced", r)
		}

		isWhole := err == nil && r.digest() == r.hash
		if !isWhole {
			v.fault("%s was edited or moved: it does not match its hash", r)
		} else if err := story.check(r); err != nil {
			v.fault("%s was not written by a run: %v", r, err)
		}
		if isWhole && kept != "" && strings.HasPrefix(r.hash, kept) {
			v.KeptAt = &seq
		}

		story.add(r)
		last = r
		parallel.Report(ctx, float64(k)/float64(len(numbers)))
	}

	v.Records = len(numbers)
	v.Head = last.hash
	if kept != "" && v.KeptAt == nil {
		v.fault("no record has the head %s: the trail was cut short or rewritten since, or is another one", kept)
	}
	return v.checkHead(ctx, tx, last)
}

// checkHead finds records removed from the end, where no later one would miss them.
func (v *Verdict) checkHead(ctx context.Context, tx *sql.Tx, last *record) error {
	const query = "SELECT count(*), coalesce(max(seq), 0), coalesce(max(hash), '') FROM head"

	var heads, seq int64
	var hash string
	if err := tx.QueryRowContext(ctx, query).Scan(&heads, &seq, &hash); err != nil {
		return err
	}

	if seq > last.seq {
		v.fault("%s missing at the end", gap(last.seq+1, seq))
	} else if heads != 1 || seq != last.seq || hash != last.hash {
		v.fault("the table head does not name the last record, %d", last.seq)
	}
	return nil
}

func gap(first, last int64) string {
	if first >= last {
		return fmt.Sprintf("record %d is", first)
	}
	return fmt.Sprintf("records %d to %d are", first, last)
}

func (v *Verdict) checkBooks(ctx context.Context, tx *sql.Tx, story *story) error {
	const query = `
		SELECT book, runs, data
		FROM (SELECT book, group_concat(run_id, ', ') AS runs FROM records WHERE book IS NOT NULL GROUP BY book)
		LEFT JOIN books ON hash = book`

	var books, checked float64
	if err := tx.QueryRowContext(ctx, "SELECT count(DISTINCT book) FROM records").Scan(&books); err != nil {
		return err
	}

	checkBook := func(rows *sql.Rows) error {
		parallel.Report(ctx, checked/books)
		checked++

		var hash, runs string
		var packed []byte
		if err := rows.Scan(&hash, &runs, &packed); err != nil {
			return err
		}

		if packed == nil {
			v.fault("the book of run %s is missing", runs)
		} else if book, err := unpackBook(hash, packed); err != nil {
			v.fault("the book of run %s was edited: %v", runs, err)
		} else {
			story.books[hash] = outlineOf(book)
		}
		return nil
	}
	return each(ctx, tx, checkBook, query)
}

// Each of these yields the words of the faults that it finds.
const (
	strayShares = `
		SELECT DISTINCT 'the table shares has rows of record ' || seq || ', which does not exist'
		FROM shares WHERE seq NOT IN (SELECT seq FROM records)`

	strayBooks = `
		SELECT 'the book ' || quote(hash) || ' belongs to no record'
		FROM books WHERE hash IS NULL OR hash NOT IN (SELECT book FROM records WHERE book IS NOT NULL)`

	unreadableRuns = `
		SELECT 'record ' || seq || ' (run ' || run_id || ') holds JSON that SQLite cannot read'
		FROM records WHERE NOT json_valid(run)`

	// This also holds each index against its table.
	damagedPages = `
		SELECT 'the file is damaged: ' || integrity_check
		FROM pragma_integrity_check WHERE integrity_check <> 'ok'`
)

// checkStrays finds what no hash covers.
func (v *Verdict) checkStrays(ctx context.Context, tx *sql.Tx) error {
	for _, query := range []string{strayShares, strayBooks, unreadableRuns, damagedPages} {
		faults, err := column[string](ctx, tx, query)
		v.Faults = append(v.Faults, faults...)
		if err != nil {
			return err
		}
	}
	return nil
}
