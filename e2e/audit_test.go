package e2e

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type verdict struct {
	OK     bool
	Head   string
	Faults []string
}

func (f *folder) verify(code int, flags ...string) verdict {
	f.Helper()
	return decode[verdict](f, code, append([]string{"audit", "verify", "--db", "audit.db"}, flags...)...)
}

// tamper edits the trail as someone with write access could.
func (f *folder) tamper(statements string) {
	f.Helper()
	db, err := sql.Open("sqlite3", f.path("audit.db"))
	f.must(err)
	defer db.Close()

	drops := f.sql("SELECT 'DROP TRIGGER ' || name || ';' FROM sqlite_master WHERE type = 'trigger'")
	triggers := f.sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
	_, err = db.Exec(drops + statements)
	f.must(err)

	for trigger := range strings.Lines(triggers) {
		_, _ = db.Exec(trigger) // its table may be gone
	}
}

// twoRuns makes a trail of four records, and returns the first run's ID and the head after that run.
func (f *folder) twoRuns() (first, firstHead string) {
	f.Helper()
	f.pipeline(smallBook, esMeasure, shapleyRule, trailSink)
	first = f.run("--as-of", "2024-01-02").RunID
	firstHead = f.verify(0).Head

	f.run("--as-of", "2024-01-03")
	return first, firstHead
}

const cutTheSecondRun = "DELETE FROM records WHERE seq > 2; DELETE FROM shares WHERE seq > 2"

func TestVerifyNamesWhatWasTouched(t *testing.T) {
	original := newFolder(t)
	first, _ := original.twoRuns()
	if _, err := query(original.path("audit.db"), "DELETE FROM records"); err == nil {
		t.Error("the trail is not append-only")
	}

	for _, c := range []struct{ statements, says string }{
		{"UPDATE shares SET capital = capital * (1 + 1e-15) WHERE seq = 2 AND position = 1", first},
		{"UPDATE shares SET capital = 'much' WHERE seq = 2", first},
		{"DELETE FROM shares WHERE seq = 2 AND position = 0", first},
		{"INSERT INTO shares VALUES (9, 0, 'es', 'shapley', 'c', 1, 'ok')", "record 9"},
		{"UPDATE records SET as_of = '2023-01-02' WHERE seq = 2", first},
		{"UPDATE records SET run = json_set(run, '$.user', 'other') WHERE seq = 1", first},
		{"UPDATE records SET status = CAST(status AS BLOB) WHERE seq = 2", first},
		{"DELETE FROM records WHERE seq = 2", "record 2 is missing"},
		{cutTheSecondRun, "records 3 to 4 are missing at the end"},
		{"UPDATE records SET seq = -seq WHERE seq IN (1, 3); UPDATE records SET seq = 4 + seq WHERE seq < 0", "moved"},
		{"UPDATE books SET data = substr(data, 1, length(data) - 1) || x'00'", first},
		{"DELETE FROM books", first},
		{"DROP VIEW capital; CREATE VIEW capital AS SELECT 1", "view capital"},
		{"DROP TABLE shares", "table shares"},
	} {
		f := newFolder(t)
		f.write("audit.db", original.read("audit.db"))
		f.tamper(c.statements)

		if found := fmt.Sprint(f.verify(1).Faults); !strings.Contains(found, c.says) {
			t.Errorf("%s\ngave %s, want %q", c.statements, found, c.says)
		}
	}
}

// A careful forger cuts the end and mends the head.
func TestOnlyAHeadKeptElsewhereShowsACutEnd(t *testing.T) {
	f := newFolder(t)
	_, firstHead := f.twoRuns()
	head := f.verify(0, "--head", firstHead).Head

	f.tamper(cutTheSecondRun + "; DELETE FROM places WHERE seq > 2" +
		"; UPDATE head SET (seq, hash) = (SELECT seq, hash FROM records WHERE seq = 2)")
	f.verify(0)
	f.verify(1, "--head", head)
	f.fails(2, "audit verify --db audit.db --head=", "--head")

	_, message := f.exits(2, "audit", "show", "latest", "--db", "audit.db", "--html", "")
	f.contains(message, "the path is empty")

	f.tamper("UPDATE shares SET capital = 0")
	f.fails(1, "audit show latest --db audit.db", "altered")
}

func TestOtherDatabasesAreLeftUntouched(t *testing.T) {
	for setup, says := range map[string]string{
		"PRAGMA user_version = 99": "upgrade riskpipe",
		"CREATE TABLE trades (id)": "something else",
	} {
		f := newFolder(t)
		f.sql(setup)
		before := f.read("audit.db")

		f.pipeline(smallBook, esMeasure, trailSink)
		f.fails(1, "run p.yaml", says)
		f.fails(2, "audit list --db audit.db", says)
		if f.read("audit.db") != before {
			t.Errorf("after %q the database was changed", setup)
		}
	}
}

// Each file in testdata/trails was written by a release, and is never replaced.
func TestTrailsOfEveryFormatVersionStillWork(t *testing.T) {
	trails, _ := filepath.Glob("testdata/trails/*.db")
	if len(trails) == 0 {
		t.Fatal("no trails")
	}

	for _, path := range trails {
		f := newFolder(t)
		data, err := os.ReadFile(path)
		f.must(err)
		f.write("audit.db", string(data))

		const old = "SELECT * FROM capital WHERE pipeline <> 'test'"
		head := f.verify(0).Head
		rows := f.sql(old)

		f.pipeline(smallBook, esMeasure, trailSink)
		f.run()
		f.verify(0, "--head", head)
		f.sqlIs(old, rows)

		for id := range strings.FieldsSeq(f.sql("SELECT run_id FROM runs WHERE status = 'finished'")) {
			f.exits(0, "audit", "replay", id[:8], "--db", "audit.db")
		}
	}
}

func TestReplayNeedsOnlyTheDatabaseAndNoticesAChangedPlugin(t *testing.T) {
	f := newFolder(t)
	plugin, err := os.ReadFile(filepath.Join(pluginDir, "pipeline-measure-faulty"))
	f.must(err)
	f.must(os.WriteFile(f.path("pipeline-measure-faulty"), plugin, 0o755))
	f.env = append(f.env, "PIPELINE_PLUGIN_PATH="+f.dir, "HOUSE_KEY=seven77")

	f.write("${x}.csv", "a,b,probability\n1,2,0.5\n-3,1,0.25\n2,-2,0.25\n")
	f.pipeline("sources: [{plugin: csv, with: {kind: pnl, path: '$${x}.csv'}}]",
		"measures: [{plugin: faulty, with: {mode: env}, env: [HOUSE_KEY]}, {plugin: es, with: {confidence: 0.6}}]",
		"allocators: [{plugin: shapley, with: {samples: 9}}]", "groups: {'$${g}': [a]}", trailSink)
	f.run("--seed", "5")

	f.must(os.Remove(f.path("${x}.csv")))
	f.must(os.Remove(f.path("p.yaml")))
	report, _ := f.exits(0, "audit", "replay", "latest", "--db", "audit.db", "--env", "HOUSE_KEY")
	f.contains(report, "identical")
	if strings.Contains(report, "Changed") {
		t.Errorf("nothing has changed, but:\n%s", report)
	}

	// One more byte gives the plugin another checksum.
	f.must(os.WriteFile(f.path("pipeline-measure-faulty"), append(plugin, 0), 0o755))
	f.env = append(f.env, "HOUSE_KEY=other")
	report, _ = f.exits(1, "audit", "replay", "latest", "--db", "audit.db", "--env", "HOUSE_KEY")
	f.contains(report, "total was 7 and is now 5", "measure faulty: version")
}

type difference struct {
	Moves, Totals []struct{ Change float64 }
	Changed       struct{ Positions, Data, Options, Plugins []string }
	Incentive     struct {
		Checked    bool
		Violations []struct{ Allocator, Player string }
	}
}

// diff runs two pipelines, given by their keys, and compares the runs.
func (f *folder) diff(before, after []string) difference {
	f.Helper()
	f.pipeline(before...)
	from := f.run().RunID

	f.pipeline(after...)
	f.run()
	return decode[difference](f, 0, "audit", "diff", from[:7], "latest", "--db", "audit.db")
}

func TestDiffFindsAShareThatRoseWithoutCause(t *testing.T) {
	game := func(rows string) []string {
		return []string{
			list("sources", inline("game", "coalition,cost "+rows)),
			"measures: [{plugin: cost-table}]",
			"allocators: [{plugin: shapley}, {plugin: proportional}]",
			trailSink,
		}
	}

	// b alone becomes cheaper. No contribution of b rises and none of c, but c's proportional share does.
	d := newFolder(t).diff(game("a,4 b,4 c,4 a+b,6 a+c,6 b+c,6 a+b+c,9"), game("c,4 b,2 a,4 a+b,6 a+c,6 b+c,4 a+b+c,9"))
	if got := fmt.Sprint(d.Incentive); got != "{true [{proportional c}]}" || len(d.Changed.Data) != 1 {
		t.Errorf("got %+v", d)
	}
}

func TestDiffNamesChangedPositionsAndOptions(t *testing.T) {
	portfolio := func(amount, level string) []string {
		positions := inline("positions", "player,instrument,amount a,X,"+amount)
		return []string{
			list("sources", inline("returns", "X -0.5 0.1"), positions),
			"measures: [{plugin: es, with: {confidence: " + level + "}}]",
			shapleyRule,
			trailSink,
		}
	}

	d := newFolder(t).diff(portfolio("10", "0.5"), portfolio("30", "0.6"))
	const want = "[{10}] {[a, X: amount 10 → amount 30] [] [measure es.confidence: 0.5 → 0.6] []}"
	if got := fmt.Sprint(d.Moves, d.Changed); got != want {
		t.Errorf("got %s", got)
	}
}

func TestSecretsReachNoOutputAndNoSink(t *testing.T) {
	f := newFolder(t)
	f.env = append(f.env, "TOKEN=tok-hunter2", "HOUSE_KEY=key-hunter2", "ADDRESS=https://me:env-hunter2@example.test/x")
	f.pipeline("vars: {token: '${env.TOKEN}', mode: fine}", smallBook,
		"measures: [{plugin: faulty, with: {mode: '${mode}', token: '${token}',",
		"    url: 'https://name-hunter2:url-hunter2@example.test'}, env: [HOUSE_KEY]},",
		"  {id: other, plugin: faulty, with: {token: literal-hunter2, url: '${env.ADDRESS}'},",
		"    env: {KEY: map-hunter2}},",
		"  {id: third, plugin: faulty, with: {url: 'x-${env.HOUSE_KEY}'}},",
		"  {id: fourth, plugin: faulty, with: {url: 'https://user-hunter2@example.test'}}]",
		"sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: html, with: {path: r.html}}]")

	var seen []string
	for code, args := range []string{"run p.yaml", "run p.yaml --set mode=leak --log-format json"} {
		stdout, stderr := f.exits(code, strings.Fields(args)...)
		seen = append(seen, stdout, stderr)
	}
	f.contains(seen[3], "[redacted]")

	for _, text := range append(seen, f.read("audit.db"), f.read("r.html")) {
		if at := strings.Index(text, "hunter2"); at >= 0 {
			t.Errorf("a secret got out: %q", text[max(0, at-80):at+7])
		}
	}

	// A replay needs none of the three secrets.
	f.env = f.env[:len(f.env)-3]
	finished := f.sql("SELECT run_id FROM runs WHERE status = 'finished'")
	f.exits(0, "audit", "replay", finished, "--db", "audit.db", "--plugin-dir", pluginDir)
}

func TestTheDocumentedQueriesFindSomething(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", "rates,fx -1,-2 1,1")), esMeasure, "groups: {markets: [rates, fx]}",
		"allocators: [{plugin: shapley}, {plugin: owen}]", "diagnostics: off",
		"limits: [{measure: es, max: 1}]", trailSink)
	f.exits(4, "run", "p.yaml", "--as-of", "2024-01-02")
	f.exits(4, "run", "p.yaml", "--as-of", "2024-01-02")

	for statement := range strings.SplitSeq(codeBlocks(f, "docs/trail-sql.md", "sql")[0], "\n\n") {
		if f.sql(strings.TrimSpace(statement)) == "" {
			t.Errorf("no rows from:\n%s", statement)
		}
	}
}
