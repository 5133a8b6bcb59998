package e2e

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"math"
	"strings"
	"testing"
)

// forgeLast tampers with the trail, and then gives its last record the hash that docs/audit.md defines.
func (f *folder) forgeLast(statements string) {
	f.Helper()
	f.tamper(statements)

	db, err := sql.Open("sqlite3", f.path("audit.db"))
	f.must(err)
	defer db.Close()

	hash := sha256.New()
	for _, columns := range []string{
		"seq, run_id, status, pipeline, as_of, currency, supersedes, book, run, previous_hash FROM records",
		"position, measure, allocator, player, capital, status FROM shares",
	} {
		rows, err := db.Query("SELECT " + columns + " WHERE seq = (SELECT seq FROM head)")
		f.must(err)
		for rows.Next() {
			fmt.Fprint(hash, f.hashedText(rows))
		}
		f.must(rows.Err())
	}

	const update = "UPDATE head SET hash = '%x'; UPDATE records SET hash = '%[1]x' WHERE seq = (SELECT seq FROM head)"
	f.tamper(fmt.Sprintf(update, hash.Sum(nil)))
}

func (f *folder) hashedText(row *sql.Rows) string {
	names, err := row.Columns()
	f.must(err)
	values := make([]any, len(names))
	targets := make([]any, len(names))
	for i := range values {
		targets[i] = &values[i]
	}
	f.must(row.Scan(targets...))

	var hashed strings.Builder
	for _, value := range values {
		text := fmt.Sprint(value)
		if capital, ok := value.(float64); ok {
			text = fmt.Sprintf("%016x", math.Float64bits(capital))
		}

		if value == nil {
			hashed.WriteString("-,")
		} else {
			fmt.Fprintf(&hashed, "%d:%s,", len(text), text)
		}
	}
	return hashed.String()
}

// setting is the statement that puts JSON at a path of the last record.
func setting(path, value string) string {
	const update = "UPDATE records SET run = json_set(run, '$.%s', json('%s')) WHERE seq = (SELECT seq FROM head);"
	return fmt.Sprintf(update, path, value)
}

func TestReplayFindsAResultThatWasForgedWithItsHash(t *testing.T) {
	t.Parallel()
	original := newFolder(t)
	original.pipeline(smallBook, esMeasure, "allocators: [{plugin: shapley, with: {samples: 20}}]",
		"groups: {all: [a, b]}", "limits: [{measure: es, max: 1}]", trailSink)
	original.exits(4, "run", "p.yaml")

	const rule = "result.allocations[0]."
	for _, c := range []struct {
		forgery string
		code    int
		says    string
	}{
		{setting("result.breaches", "null"), 1, "breaches was missing"},
		{setting("result.breaches[0].max", "3"), 1, "max was 3"},
		{setting(rule+"groups.all", "0") + "UPDATE subtotals SET capital = 0", 1, "groups, all was 0"},
		{setting(rule+"rorac.b", "0.5"), 1, "rorac, b was 0.5"},
		{setting(rule+"std_error.a", "7"), 1, "std_error, a was 7"},
		{setting("result.measures[0].core_empty", "true"), 1, "core_empty was true"},
		{setting("result.measures", "[]") + "DELETE FROM subtotals", 1, "measures was []"},
		{setting(rule+"capital.a", "9") + "UPDATE shares SET capital = 9 WHERE player = 'a'", 1, "capital, a was 9"},
		{setting(rule+"in_core", "null"), 0, "not compared\n  es, shapley, in_core"},
	} {
		f := newFolder(t)
		f.write("audit.db", original.read("audit.db"))
		f.forgeLast(c.forgery)
		f.verify(0)

		report, _ := f.exits(c.code, "audit", "replay", "--db", "audit.db")
		f.contains(report, c.says)
	}

	original.forgeLast("UPDATE shares SET capital = 9 WHERE player = 'a'")
	original.contains(fmt.Sprint(original.verify(1).Faults), "shares and its result disagree about a")
	original.fails(1, "audit replay --db audit.db", "shares and its result disagree about a")
}

func TestATrailReachesNothingOfItsReader(t *testing.T) {
	t.Parallel()
	original := newFolder(t)
	original.pipeline(smallBook, "measures: [{plugin: faulty, with: {mode: env}}]", trailSink)
	original.run()

	const step = "definition.measures[0]."
	for _, c := range []struct {
		forgery string
		code    int // the measure's total is the length of HOUSE_KEY, and was 0
	}{
		{setting(step+"env", `["HOUSE_KEY"]`), 0},
		{setting(step+"env", `["HOUSE_KEY=planted"]`), 0},
		{setting(step+"env", `{"HOUSE_KEY": "planted"}`), 0},
		{setting(step+"env", `["${env.HOUSE_KEY}"]`), 0},
		{setting(step+"id", `"${env.HOUSE_KEY}"`), 1},
		{setting(step+"plugin", `"${env.HOUSE_KEY}"`), 2},
		{setting(step+"with.mode", `"${env.HOUSE_KEY}"`), 1},
		{setting(step+"with", `{"mode": "leak", "url": "${key}"}`) +
			setting("definition.vars", `{"key": "${env.HOUSE_KEY}"}`), 1},
		{setting(step+"plugin", `"x/../../../../../../../..`+original.path("p.yaml")+`"`), 2},
	} {
		f := newFolder(t)
		f.env = append(f.env, "HOUSE_KEY=private-hunter2")
		f.write("audit.db", original.read("audit.db"))
		f.forgeLast(c.forgery)

		replayed, failure := f.exits(c.code, "audit", "replay", "--db", "audit.db")
		diff := f.command("audit", "diff", "latest", "latest", "--db", "audit.db")
		compared, _ := diff.CombinedOutput() // it may refuse
		shown, _ := f.exits(0, "audit", "show", "--db", "audit.db")

		said := replayed + failure + string(compared) + shown
		if strings.Contains(said, "hunter2") || strings.Contains(said, "not executable") {
			t.Errorf("%s gives away:\n%s", c.forgery, said)
		}
	}
}

func TestAnAuditorLendsAVariableByName(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.env = append(f.env, "HOUSE_KEY=key-hunter2", "OTHER_KEY=x")
	f.pipeline(smallBook, "measures: [{plugin: faulty, with: {mode: env}, env: [HOUSE_KEY]}]", trailSink)
	f.run()

	report, _ := f.exits(1, "audit", "replay", "--db", "audit.db")
	f.contains(report, "not lent with --env\n  HOUSE_KEY")
	f.exits(0, "audit", "replay", "--db", "audit.db", "--env", "HOUSE_KEY", "--env", "OTHER_KEY")
	f.fails(2, "audit replay --db audit.db --env NEVER_SET", "NEVER_SET is not set")

	if d := decode[difference](f, 0, "audit", "diff", "latest", "latest", "--db", "audit.db"); d.Incentive.Checked {
		t.Error("diff got the variable unasked")
	}
	d := decode[difference](f, 0, "audit", "diff", "latest", "latest", "--db", "audit.db", "--env", "HOUSE_KEY")
	if !d.Incentive.Checked {
		t.Error("diff did not get the variable")
	}

	f.forgeLast(setting("definition.measures[0].with.mode", `"leak"`))
	f.fails(1, "audit replay --db audit.db --env HOUSE_KEY", "and [redacted]")
}

func TestARunFailsIfTheTrailSwallowsItsRecord(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.twoRuns()
	f.tamper("CREATE TRIGGER own BEFORE INSERT ON records WHEN new.status = 'finished' BEGIN SELECT RAISE(IGNORE); END")

	f.fails(1, "run p.yaml", "did not keep the record")
	f.contains(fmt.Sprint(f.verify(1).Faults), "the trigger own was added")
}

func TestNoCommandPrintsADirectionOverride(t *testing.T) {
	t.Parallel()
	const override = "\u202e"
	f := newFolder(t)
	f.write("p.yaml", strings.ReplaceAll(`version: 1
name: n~
sources: [{id: s~, plugin: csv, with: {kind: pnl, text: "a~x,b\n1,2\n-3,1\n2,-2\n-1,-4"}}]
measures: [{id: m~, plugin: es, with: {confidence: 0.9}}]
allocators: [{id: r~, plugin: shapley}]
groups: {g~: [b]}
limits: [{measure: m~, allocator: r~, max: 0}]
sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: html, with: {path: r.html}}]`, "~", override))

	check := func(code int, args string) {
		stdout, stderr := f.exits(code, strings.Fields(args)...)
		if said := stdout + stderr + f.read("r.html"); strings.Contains(said, override) {
			t.Errorf("%s leaves a live override:\n%s", args, said)
		}
	}

	check(4, "run p.yaml")
	for _, command := range []string{"list", "show", "show --html", "diff latest latest"} {
		check(0, "audit "+command+" --db audit.db")
	}

	f.forgeLast(setting("result.breaches", "[]") + `UPDATE records
		SET run = replace(run, run_id, run_id || char(0x202e)), run_id = run_id || char(0x202e) WHERE seq = 2`)
	check(1, "audit replay --db audit.db")
}
