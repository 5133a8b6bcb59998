//go:build cgo

package audit

import (
	"bytes"
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// trailOf returns a trail in memory that holds some runs.
func trailOf(t *testing.T, runs ...*sdk.Run) *Trail {
	t.Helper()
	db, err := sql.Open("sqlite3", ":memory:")
	must(t, err)
	db.SetMaxOpenConns(1)

	trail := &Trail{db: db, path: "test.db"}
	t.Cleanup(func() { must(t, trail.Close()) })
	must(t, trail.transact(t.Context(), func(tx *sql.Tx) error { return migrate(t.Context(), tx) }))

	for _, run := range runs {
		must(t, trail.Append(t.Context(), run))
	}
	return trail
}

// tamper runs statements past the triggers that guard a trail.
func tamper(t *testing.T, trail *Trail, statements string) {
	t.Helper()
	const ofTriggers = " || ';' FROM sqlite_master WHERE type = 'trigger'"
	drops := query(t, trail, "SELECT 'DROP TRIGGER ' || name"+ofTriggers)
	triggers := query(t, trail, "SELECT sql"+ofTriggers)

	_, err := trail.db.Exec(strings.Join(drops, "") + statements)
	must(t, err)
	for _, trigger := range triggers {
		_, _ = trail.db.Exec(trigger) // its table may be gone
	}
}

func unfinished(id string, status sdk.RunStatus) *sdk.Run {
	return &sdk.Run{ID: id, Pipeline: "daily", Status: status, User: "batch", Definition: []byte("{}")}
}

// finished has one player, whose capital under one rule is given, and under another undefined.
func finished(id string, asOf sdk.Date, capital float64) *sdk.Run {
	run := unfinished(id, sdk.RunFinished)
	run.AsOf = asOf
	run.Book = &sdk.Book{Players: []string{"fx"}, Currency: "EUR", Losses: [][]float64{{1, 2}}}
	run.Result = &sdk.Result{Players: []string{"fx"}, Allocations: []sdk.AllocationResult{
		{Measure: "es", Allocator: "shapley", Status: sdk.StatusOK, Capital: map[string]float64{"fx": capital}},
		{Measure: "es", Allocator: "beta", Status: sdk.StatusUndefined},
	}}

	run.Result.RunID = id
	run.Result.Pipeline = run.Pipeline
	run.Result.AsOf = asOf
	run.Result.Currency = &run.Book.Currency
	return run
}

func TestATrailIsOneFileUnderItsOwnName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "50% #1.db")
	trail, err := Create(t.Context(), path)
	must(t, err)
	must(t, trail.Append(t.Context(), finished("a", "2024-01-02", 1)))
	must(t, trail.Close())

	files, err := os.ReadDir(filepath.Dir(path))
	if len(files) != 1 || files[0].Name() != filepath.Base(path) {
		t.Fatalf("the folder holds %v (%v)", files, err)
	}

	must(t, Read(t.Context(), path, func(trail *Trail) error {
		if err := trail.Append(t.Context(), finished("b", "2024-01-03", 1)); err == nil {
			t.Error("a trail that was opened for reading took a record")
		}
		_, err := trail.Find(t.Context(), "a")
		return err
	}))
}

func open(t *testing.T, path string) error {
	return Read(t.Context(), path, func(*Trail) error { return nil })
}

func TestOtherDatabasesAreRefusedUntouched(t *testing.T) {
	for statement, want := range map[string]string{
		"CREATE TABLE orders (id)":                                     "a database of something else",
		"PRAGMA user_version = 1":                                      "a database of something else",
		"PRAGMA user_version = -1; PRAGMA application_id = 0x5249534b": "a database of something else",

		"PRAGMA user_version = 99": "its format version is 99",
	} {
		path := filepath.Join(t.TempDir(), "other.db")
		db, err := sql.Open("sqlite3", path+"?_synchronous=OFF")
		must(t, err)
		_, err = db.Exec(statement)
		must(t, errors.Join(err, db.Close()))

		before, err := os.ReadFile(path)
		must(t, err)

		_, writing := Create(t.Context(), path)
		reading := open(t, path)
		for _, err := range []error{writing, reading} {
			if !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", statement, err, want)
			}
		}

		if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
			t.Errorf("%s: the file has changed", statement)
		}
	}
}

func TestATrailWithoutItsMarksIsKnownByItsSchema(t *testing.T) {
	const unmark = "PRAGMA user_version = 0; PRAGMA application_id = 0; "

	for statement, wantForeign := range map[string]bool{
		"":                         false,
		"ANALYZE":                  false,
		"CREATE TABLE orders (id)": true,
		"DROP VIEW capital":        true,
	} {
		path := filepath.Join(t.TempDir(), "reloaded.db")
		trail, err := Create(t.Context(), path)
		must(t, err)
		must(t, trail.Append(t.Context(), finished("a", "2024-01-02", 1)))
		_, err = trail.db.Exec(unmark + statement)
		must(t, errors.Join(err, trail.Close()))

		err = Read(t.Context(), path, func(*Trail) error { return nil })
		if errors.Is(err, errForeign) != wantForeign {
			t.Errorf("after %q, want foreign: %v", statement, wantForeign)
		}
		if wantForeign {
			continue
		}

		verdict, err := Verify(t.Context(), path, "")
		if err != nil || !verdict.OK || verdict.Records != 1 {
			t.Errorf("after %q: %+v (%v)", statement, verdict, err)
		}

		trail, err = Create(t.Context(), path)
		must(t, err)
		marks := query(t, trail, "SELECT user_version || ' ' || application_id "+
			"FROM pragma_user_version, pragma_application_id")
		must(t, trail.Close())
		if marks[0] != "2 1380537163" {
			t.Errorf("after %q, a writer leaves the marks %q", statement, marks)
		}
	}
}

func TestFilesThatHoldNoTrail(t *testing.T) {
	path := filepath.Join(t.TempDir(), "audit.db")
	if err := open(t, path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}

	for content, want := range map[string]string{"": "holds no audit trail", "date,fx,rates\n": "not a database"} {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		if err := open(t, path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", content, err, want)
		}
	}

	_, err := Create(t.Context(), filepath.Join(path, "below a file.db"))
	if err == nil || !strings.Contains(err.Error(), "cannot write") {
		t.Errorf("a path through a file gives %v", err)
	}
}
