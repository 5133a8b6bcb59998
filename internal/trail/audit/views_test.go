//go:build cgo

package audit

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// awkward would end a JSON path or an SQL string, and is escaped as a key.
const awkward = `a"].'<b>\`

// nested has the player fx in the group fx in the group awkward, and the player cash in none.
func nested(id string, capital float64) *sdk.Run {
	run := finished(id, "2024-01-02", capital)
	run.Book.Players = []string{"fx", "cash"}
	run.Book.Losses = [][]float64{{1, 2}, {0, 0}}
	run.Book.Groups = []sdk.Group{{Name: awkward, Players: []int{0}}}
	run.Book.Tree = []sdk.Node{{Name: awkward, Players: []int{0}}, {Name: "fx", Parent: awkward, Players: []int{0}}}

	result := run.Result
	result.Players = run.Book.Players
	result.Tree = treenames.Parents(run.Book)
	result.Measures = []sdk.MeasureResult{{ID: "es", GroupStandalone: map[string]float64{awkward: 7, "fx": 8}}}
	result.Allocations[0].Capital["cash"] = 0
	result.Allocations[0].Groups = map[string]float64{awkward: capital, "fx": capital}
	return run
}

// expectRows compares some columns of a view, with a dash for NULL.
func expectRows(t *testing.T, trail *Trail, columns, from string, want ...string) {
	t.Helper()
	cells := "coalesce(" + strings.ReplaceAll(columns, ", ", ", '-') || '|' || coalesce(") + ", '-')"
	if got := query(t, trail, "SELECT "+cells+" FROM "+from); !slices.Equal(got, want) {
		t.Errorf("%s of %s:\n%s\nwant:\n%s", columns, from, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestGroupCapitalHasEveryNode(t *testing.T) {
	trail := trailOf(t, nested("a", 1), unfinished("b", sdk.RunFailed), nested("c", -2.5))

	expectRows(t, trail, "allocator, node, capital, status, currency, standalone, parent, depth, path",
		"group_capital WHERE run_id = 'a' ORDER BY allocator DESC, depth",
		"shapley|"+awkward+"|1.0|ok|EUR|7.0|-|1|"+awkward,
		"shapley|fx|1.0|ok|EUR|8.0|"+awkward+"|2|"+awkward+" > fx",
		"beta|"+awkward+"|-|undefined|EUR|7.0|-|1|"+awkward,
		"beta|fx|-|undefined|EUR|8.0|"+awkward+"|2|"+awkward+" > fx",
	)
	expectRows(t, trail, "run_id, capital", "current_group_capital WHERE node = 'fx' AND status = 'ok'", "c|-2.5")
	expectRows(t, trail, "player, parent, depth, path", "player_paths WHERE run_id = 'a' ORDER BY player",
		"cash|-|1|",
		"fx|fx|3|"+awkward+" > fx",
	)
}

func TestGroupCapitalKeepsItsDigits(t *testing.T) {
	trail := trailOf(t, nested("a", 1234567.0/7))
	expectRows(t, trail, "capital = 1234567.0 / 7", "group_capital WHERE status = 'ok'", "1", "1")
}

func TestAMeasureWithoutRulesShowsItsGroups(t *testing.T) {
	run := nested("a", 1)
	run.Result.Allocations = nil

	trail := trailOf(t, run)
	expectRows(t, trail, "measure, allocator, capital, standalone", "group_capital WHERE node = 'fx'", "es|-|-|8.0")
	expectRows(t, trail, "run_id", "core_checks")
}

func TestAResultWithoutATreeShowsItsSubtotals(t *testing.T) {
	run := finished("a", "2024-01-02", 3)
	run.Result.Measures = []sdk.MeasureResult{{ID: "es"}}
	run.Result.Allocations[0].Groups = map[string]float64{"fx": 3}

	trail := trailOf(t, run)
	expectRows(t, trail, "node, capital, standalone, parent, path",
		"group_capital WHERE status = 'ok'", "fx|3.0|-|-|fx")
	expectRows(t, trail, "player", "player_paths")
	expectRows(t, trail, "kind", "breaches")
}

func TestCoreChecksAndBreaches(t *testing.T) {
	run := nested("a", 1)
	searched := &run.Result.Allocations[0]
	searched.InCore = new(false)
	searched.Undercut = &sdk.Undercut{Players: []string{"fx"}, Amount: 2}
	searched.CoreEvidence = &sdk.CoreEvidence{Kind: sdk.BySearch, Evaluations: 90, MostUndercut: new(3.0)}
	run.Result.Breaches = []sdk.Breach{
		{Measure: "es", Value: 9, Max: 1},
		{Measure: "es", Player: new("fx"), Value: 8, Max: 2},
		{Measure: "es", Player: new("fx"), Allocator: new("shapley"), Value: 1, Max: 0.5},
	}

	trail := trailOf(t, run)
	expectRows(t, trail, "allocator, in_core, evidence, evaluations, undercut, undercut_players, most_undercut",
		"core_checks", `shapley|0|search|90|2.0|["fx"]|3.0`, "beta|-|-|-|-|-|-")
	expectRows(t, trail, "kind, allocator, player, value, max", "breaches",
		"total|-|-|9.0|1.0", "standalone|-|fx|8.0|2.0", "capital|shapley|fx|1.0|0.5")
}

// formatOneTrail writes a trail of format 1 that holds one run, and returns its path.
func formatOneTrail(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "audit.db")
	db, err := sql.Open("sqlite3", path+"?_synchronous=OFF")
	must(t, err)

	_, err = db.Exec(migrations[0] + "PRAGMA user_version = 1; PRAGMA application_id = 0x5249534b")
	must(t, err)

	newer := trailOf(t, unfinished("a", sdk.RunStarted), nested("a", 1))
	const copyRows = `ATTACH ? AS older;
		INSERT INTO older.records SELECT * FROM main.records;
		INSERT INTO older.shares SELECT * FROM main.shares;
		INSERT INTO older.books SELECT * FROM main.books;
		UPDATE older.head SET (seq, hash) = (SELECT seq, hash FROM main.head)`
	_, err = newer.db.Exec(copyRows, path)
	must(t, errors.Join(err, db.Close()))
	return path
}

func TestOnlyAWriterUpgradesFormatOne(t *testing.T) {
	path := formatOneTrail(t)
	written, err := os.ReadFile(path)
	must(t, err)

	before, err := Verify(t.Context(), path, "")
	must(t, err)
	if read, _ := os.ReadFile(path); !before.OK || !bytes.Equal(read, written) {
		t.Fatalf("verifying gives %+v, or has changed the file", before)
	}

	trail, err := Create(t.Context(), path)
	must(t, err)
	expectRows(t, trail, "user_version", "pragma_user_version", "2")
	expectRows(t, trail, "run_id, capital", "group_capital WHERE node = 'fx' AND status = 'ok'", "a|1.0")
	must(t, trail.Close())

	after, err := Verify(t.Context(), path, before.Head)
	if err != nil || !after.OK || after.Head != before.Head {
		t.Errorf("after the upgrade: %+v (%v)", after, err)
	}
}

func TestVerifyGuardsTheTree(t *testing.T) {
	const inSubtotals = "record 2 (run a, finished) was edited: its rows in subtotals are not those of its result"
	for statement, want := range map[string]string{
		"UPDATE subtotals SET capital = 2 WHERE capital = 1": inSubtotals,
		"UPDATE subtotals SET standalone = 'many'":           "subtotals.standalone is text",
		"UPDATE subtotals SET parent = NULL":                 inSubtotals,
		"DELETE FROM subtotals WHERE position = 3":           inSubtotals,
		"UPDATE subtotals SET position = position + 10":      inSubtotals,
		"UPDATE places SET path = 'x'":                       "its rows in places are not those of its result",
		"INSERT INTO places VALUES (1, 0, 'x', NULL, 1, '')": "record 1 (run a, started) was edited",
		"INSERT INTO places VALUES (3, 0, 'x', NULL, 1, '')": "the table places has rows of record 3",
		"DROP VIEW group_capital":                            "the view group_capital was changed or removed",
	} {
		trail := trailOf(t, unfinished("a", sdk.RunStarted), nested("a", 1))
		tamper(t, trail, statement)

		if got := verify(t, trail, "").Faults; !strings.Contains(strings.Join(got, "\n"), want) {
			t.Errorf("%s: got %q, want %q", statement, got, want)
		}
	}
}

func TestARunFailsIfItsTreeIsNotKept(t *testing.T) {
	trail := trailOf(t)
	tamper(t, trail, "CREATE TRIGGER drops BEFORE INSERT ON subtotals BEGIN SELECT RAISE(IGNORE); END")

	if err := trail.Append(t.Context(), nested("a", 1)); !errors.Is(err, errNotKept) {
		t.Errorf("got %v", err)
	}
}

func TestACycleInARecordedTreeEnds(t *testing.T) {
	run := nested("a", 1)
	run.Result.Tree[awkward] = new("fx (group)")

	expectRows(t, trailOf(t, run), "count(*)", "group_capital", "4")
}
