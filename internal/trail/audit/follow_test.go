//go:build cgo && linux

package audit

import (
	"context"
	"errors"
	"maps"
	"testing"
)

func unlocked(t *testing.T, path string, onCopy bool) Unlocked {
	t.Helper()
	stamp, err := StampOf(path)
	must(t, err)
	return Unlocked{Path: path, Stamp: stamp, OnCopy: onCopy}
}

// The writer waits for no lock, so it would fail if one were held.
func TestAWriterNeverWaitsForAnUnlockedCheck(t *testing.T) {
	for _, onCopy := range []bool{false, true} {
		writer := writerOf(t, "DELETE")
		trail := unlocked(t, writer.path, onCopy)
		write := func(context.Context, *Trail) { must(t, writer.Append(t.Context(), finished("b", "2024-01-03", 1))) }

		verdict, err := trail.Verify(t.Context(), "", write)
		if onCopy && (err != nil || !verdict.OK || verdict.Records != 1) {
			t.Errorf("on a copy: %+v, %v", verdict, err)
		}
		if !onCopy && !errors.Is(err, ErrMoved) {
			t.Errorf("in place, a verdict outlives a write: %v", err)
		}

		if err := trail.Read(t.Context(), func(*Trail) error { return nil }); !errors.Is(err, ErrMoved) {
			t.Errorf("an old stamp gives %v", err)
		}
	}
}

func TestAnUnlockedCheckSeesLogsAndLeavesThem(t *testing.T) {
	for _, path := range []string{killedWithAWAL(t), killedWithAJournal(t), closedInWALMode(t)} {
		before := filesBeside(t, path)
		verdict, err := unlocked(t, path, false).Verify(t.Context(), "", func(context.Context, *Trail) {})
		if err != nil || !verdict.OK || verdict.Records != 2 || !maps.Equal(before, filesBeside(t, path)) {
			t.Errorf("%+v, %v", verdict, err)
		}
	}
}

func TestAFollowerCopiesOnceForEachChange(t *testing.T) {
	writer := writerOf(t, "WAL")
	follower := Follow(writer.path)
	defer follower.Close()

	read := func(wantRows int) (used *Trail) {
		must(t, follower.Read(t.Context(), func(trail *Trail) error {
			used = trail
			rows, err := trail.Rows(t.Context(), 0)
			if len(rows) != wantRows {
				t.Errorf("it sees %d records of %d", len(rows), wantRows)
			}
			return err
		}))
		return used
	}

	must(t, writer.Append(t.Context(), finished("b", "2024-01-03", 1)))
	first := read(2)
	if read(2) != first {
		t.Error("an unchanged trail was copied again")
	}

	must(t, writer.Append(t.Context(), finished("c", "2024-01-04", 1)))
	read(3)
}
