package e2e

import (
	"bytes"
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
	_, err = db.Exec(drops + statements)
	f.must(err)
}

func TestVerifyNamesWhatWasTouched(t *testing.T) {
	original := newFolder(t)
	original.pipeline(smallBook, esMeasure, "allocators: [{plugin: shapley}]", trailSink)
	first := original.run("--as-of", "2024-01-02").RunID
	firstHead := original.verify(0).Head
	original.run("--as-of", "2024-01-03")
	head := original.verify(0, "--head", firstHead).Head
	if _, err := query(original.path("audit.db"), "DELETE FROM records"); err == nil {
		t.Error("the trail is not append-only")
	}
	for statements, says := range map[string]string{
		"UPDATE shares SET capital = capital * (1 + 1e-15) WHERE seq = 2 AND position = 1":                  first,
		"UPDATE shares SET capital = 'much' WHERE seq = 2":                                                  first,
		"DELETE FROM shares WHERE seq = 2 AND position = 0":                                                 first,
		"INSERT INTO shares VALUES (9, 0, 'es', 'shapley', 'c', 1, 'ok')":                                   "record 9",
		"UPDATE records SET as_of = '2023-01-02' WHERE seq = 2":                                             first,
		"UPDATE records SET run = json_set(run, '$.user', 'other') WHERE seq = 1":                           first,
		"UPDATE records SET status = CAST(status AS BLOB) WHERE seq = 2":                                    first,
		"DELETE FROM records WHERE seq = 2":                                                                 "record 2 is missing",
		"DELETE FROM records WHERE seq > 2; DELETE FROM shares WHERE seq > 2":                               "records 3 to 4 are missing at the end",
		"UPDATE records SET seq = -seq WHERE seq IN (1, 3); UPDATE records SET seq = 4 + seq WHERE seq < 0": "moved",
		"UPDATE books SET data = substr(data, 1, length(data) - 1) || x'00'":                                first,
		"DELETE FROM books": first,
		"DROP VIEW capital; CREATE VIEW capital AS SELECT 1": "view capital",
		"DROP TABLE shares": "table shares",
	} {
		f := newFolder(t)
		f.write("audit.db", original.read("audit.db"))
		f.tamper(statements)
		if found := fmt.Sprint(f.verify(1).Faults); !strings.Contains(found, says) {
			t.Errorf("%s\ngave %s, want %q", statements, found, says)
		}
	}
	// A careful forger cuts the end and mends the head. Only a head kept elsewhere shows it.
	original.tamper("DELETE FROM records WHERE seq > 2; DELETE FROM shares WHERE seq > 2; UPDATE head SET (seq, hash) = (SELECT seq, hash FROM records WHERE seq = 2)")
	original.verify(0)
	original.verify(1, "--head", head)
	original.fails(2, "audit verify --db audit.db --head=", "--head")
	original.tamper("UPDATE shares SET capital = 0")
	original.fails(1, "audit show latest --db audit.db", "altered")
}

func TestOtherDatabasesAreLeftUntouched(t *testing.T) {
	for setup, says := range map[string]string{"PRAGMA user_version = 99": "upgrade riskpipe", "CREATE TABLE trades (id)": "something else"} {
		f := newFolder(t)
		f.sql(setup)
		before := f.read("audit.db")
		f.pipeline(smallBook, esMeasure, trailSink)
		f.fails(1, "run p.yaml", says)
		if f.fails(2, "audit list --db audit.db", says); f.read("audit.db") != before {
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
		head, rows := f.verify(0).Head, f.sql(old)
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
	f.pipeline("sources: [{plugin: csv, with: {kind: pnl, path: '$${x}.csv'}}]", "measures: [{plugin: faulty, with: {mode: env}, env: [HOUSE_KEY]}, {plugin: es, with: {confidence: 0.6}}]",
		"allocators: [{plugin: shapley, with: {samples: 9}}]", "groups: {'$${g}': [a]}", trailSink)
	f.run("--seed", "5")
	f.must(os.Remove(f.path("${x}.csv")))
	f.must(os.Remove(f.path("p.yaml")))
	report, _ := f.exits(0, "audit", "replay", "latest", "--db", "audit.db")
	if f.contains(report, "identical"); strings.Contains(report, "Changed") {
		t.Errorf("nothing has changed, but:\n%s", report)
	}
	f.must(os.WriteFile(f.path("pipeline-measure-faulty"), append(plugin, 0), 0o755))
	f.env = append(f.env, "HOUSE_KEY=other")
	report, _ = f.exits(1, "audit", "replay", "latest", "--db", "audit.db")
	f.contains(report, "the total was 7 and is now 5", "measure faulty: version")
}

func TestDiff(t *testing.T) {
	type difference struct {
		Moves, Totals []struct{ Change float64 }
		Changed       struct{ Positions, Data, Options, Plugins []string }
		Incentive     struct {
			Checked    bool
			Violations []struct{ Allocator, Player string }
		}
	}
	f := newFolder(t)
	diff := func(keys ...string) difference {
		from := f.run().RunID
		f.pipeline(keys...)
		f.run()
		return decode[difference](f, 0, "audit", "diff", from[:7], "latest", "--db", "audit.db")
	}
	// b alone becomes cheaper. No contribution of b rises and none of c, but c's proportional share does.
	game := func(rows string) []string {
		return []string{list("sources", inline("game", "coalition,cost "+rows)), "measures: [{plugin: cost-table}]", "allocators: [{plugin: shapley}, {plugin: proportional}]", trailSink}
	}
	f.pipeline(game("a,4 b,4 c,4 a+b,6 a+c,6 b+c,6 a+b+c,9")...)
	d := diff(game("c,4 b,2 a,4 a+b,6 a+c,6 b+c,4 a+b+c,9")...)
	if got := fmt.Sprint(d.Incentive); got != "{true [{proportional c}]}" || len(d.Changed.Data) != 1 {
		t.Errorf("got %+v", d)
	}
	portfolio := func(amount, level string) []string {
		return []string{list("sources", inline("returns", "X -0.5 0.1"), inline("positions", "player,instrument,amount a,X,"+amount)),
			"measures: [{plugin: es, with: {confidence: " + level + "}}]", "allocators: [{plugin: shapley}]", trailSink}
	}
	f.pipeline(portfolio("10", "0.5")...)
	d = diff(portfolio("30", "0.6")...)
	if got := fmt.Sprint(d.Moves, d.Changed); got != "[{10}] {[a, X: amount 10 → amount 30] [] [measure es.confidence: 0.5 → 0.6] []}" {
		t.Errorf("got %s", got)
	}
}

func TestSecretsReachNoOutputAndNoSink(t *testing.T) {
	f := newFolder(t)
	f.env = append(f.env, "TOKEN=tok-hunter2", "HOUSE_KEY=key-hunter2", "ADDRESS=https://me:env-hunter2@example.test/x")
	f.pipeline("vars: {token: '${env.TOKEN}', mode: fine}", smallBook,
		"measures: [{plugin: faulty, with: {mode: '${mode}', token: '${token}', url: 'https://me:url-hunter2@example.test'}, env: [HOUSE_KEY]},",
		"  {id: other, plugin: faulty, with: {token: literal-hunter2, url: '${env.ADDRESS}'}, env: {KEY: map-hunter2}},",
		"  {id: third, plugin: faulty, with: {url: 'x-${env.HOUSE_KEY}'}}]",
		"sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: html, with: {path: r.html}}]")
	var seen []string
	for code, args := range []string{"run p.yaml", "run p.yaml --set mode=leak --log-format json"} {
		stdout, stderr := f.exits(code, strings.Fields(args)...)
		seen = append(seen, stdout, stderr)
	}
	f.contains(seen[3], "[redacted]")
	for _, text := range append(seen, f.read("audit.db"), f.read("r.html")) {
		if at := bytes.Index([]byte(text), []byte("hunter2")); at >= 0 {
			t.Errorf("a secret got out: %q", text[max(0, at-80):at+7])
		}
	}
	f.env = f.env[:len(f.env)-3]
	f.exits(0, "audit", "replay", f.sql("SELECT run_id FROM runs WHERE status = 'finished'"), "--db", "audit.db", "--plugin-dir", pluginDir)
}

func TestTheDocumentedQueriesFindSomething(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", "rates,fx -1,-2 1,1")), esMeasure, "allocators: [{plugin: shapley}]", "limits: [{measure: es, max: 1}]", trailSink)
	f.exits(4, "run", "p.yaml", "--as-of", "2024-01-02")
	f.exits(4, "run", "p.yaml", "--as-of", "2024-01-02")
	for statement := range strings.SplitSeq(codeBlocks(f, "docs/audit.md", "sql")[0], "\n\n") {
		if f.sql(strings.TrimSpace(statement)) == "" {
			t.Errorf("no rows from:\n%s", statement)
		}
	}
}
