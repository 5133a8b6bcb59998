package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const maxLoss = "measures: [{plugin: max-loss}]"

// queried returns a sql source on the database that the variable BOOK_DB names.
func queried(kind, statement string, options ...string) string {
	options = append(options, "kind: "+kind, `dsn: "${env.BOOK_DB}"`, fmt.Sprintf("query: %q", statement))
	return fmt.Sprintf("{plugin: sql, with: {%s}}", strings.Join(options, ", "))
}

func (f *folder) queries(kind, statement string, options ...string) {
	f.pipeline(list("sources", queried(kind, statement, options...)), maxLoss)
}

// sqliteFolder has the database book.db, made by the statements.
func sqliteFolder(t *testing.T, statements ...string) *folder {
	f := newFolder(t)
	f.env = append(f.env, "BOOK_DB=sqlite:book.db")
	for _, statement := range statements {
		_, err := query(f.path("book.db"), statement)
		f.must(err)
	}
	return f
}

// worstAre checks, exactly, each player's worst loss.
func (f *folder) worstAre(result *sdk.Result, want map[string]float64) {
	f.Helper()
	if got := result.Measures[0].Standalone; !reflect.DeepEqual(got, want) {
		f.Errorf("the worst losses are %v, want %v", got, want)
	}
}

func (f *folder) warnsOf(result *sdk.Result, codes string) {
	f.Helper()
	if warningCodes(result) != codes {
		f.Errorf("the warnings are %v, want %q", result.Warnings, codes)
	}
}

// Both databases take these.
var datedBook = []string{
	"create table returns (day date, x real, y real)",
	"insert into returns values ('2024-01-02', -0.25, -0.5), ('2024-01-03', 0.5, 0.25), " +
		"('2024-01-04', -0.5, 0.25), ('2024-01-05', 0.125, -0.75)",
	"create table held (day date, desk text, ticker text, amount integer)",
	"insert into held values ('2024-01-02', 'fx', 'x', 8), ('2024-01-03', 'fx', 'x', 16), " +
		"('2024-01-04', 'fx', 'x', 32), ('2024-01-05', 'fx', 'y', 64)",
}

// checkEachDateHasItsOwnRows needs datedBook. The positions have no date column, so stale ones would pass unseen.
func (f *folder) checkEachDateHasItsOwnRows() {
	held := queried("positions", "select desk, ticker, amount from held where day = :as_of and :as_of is not null")
	f.pipeline(list("sources", queried("returns", "select * from returns"), held), maxLoss, shapleyRule, trailSink)

	f.fails(2, "run p.yaml --no-sinks", "give --as-of")
	f.fails(2, "run p.yaml --no-sinks --as-of 2024-01-06", `gave no rows for :as_of = "2024-01-06"`)

	f.backfill(0, backfill{Finished: 3}, "--from 2024-01-03 --to 2024-01-05")
	f.sqlIs("select as_of, cast(capital as int) from current_capital order by 1",
		"2024-01-03|4\n2024-01-04|16\n2024-01-05|48")

	change := decode[explanation](f, 0, "explain", "p.yaml", "--as-of", "2024-01-04", "--since", "2024-01-03").
		Allocations[0].Change["fx"]
	f.near("before", change.Before, 4)
	f.near("after", change.After, 16)
	f.near("the effect of positions", change.Positions, 6)

	// The same positions as one dated table are read once.
	backtest := func(held string) string {
		f.pipeline(list("sources", queried("returns", "select * from returns"), held), esMeasure, shapleyRule)
		report, _ := f.exits(0, "backtest", "p.yaml", "--from", "2024-01-04", "--to", "2024-01-05", "--format", "json")
		return report
	}
	snapshots := queried("positions", "select * from held", "date_column: day")
	got := backtest(held)
	want := backtest(snapshots)
	if got != want {
		f.Errorf("date by date the backtest is\n%s\nand from one table\n%s", got, want)
	}
}

func TestSQLiteIsAskedAgainForEachDate(t *testing.T) {
	sqliteFolder(t, datedBook...).checkEachDateHasItsOwnRows()
}

func TestSQLiteValuesAreReadAsTheyAreStored(t *testing.T) {
	f := sqliteFolder(t,
		"create table pnl (a boolean, number date, words datetime, b, picture blob)",
		"insert into pnl values (-7, 20240627, '27/06/2024', -1.234, x'00ff'), (2, 20240628, '28/06/2024', '3', null)")

	for _, dates := range []string{"number", "words"} {
		f.queries("pnl", "select a, b, "+dates+" as day from pnl")
		result := f.run()
		f.worstAre(result, map[string]float64{"a": 7, "b": 1.234})
		f.warnsOf(result, "")
		f.contains(string(result.AsOf), "2024-06-28")
	}

	f.queries("pnl", "select 'fx' as desk, json_array(b + 0, -5) as vector, picture from pnl", "ignore: [picture]")
	f.worstAre(f.run(), map[string]float64{"fx": 10})

	f.queries("pnl", "select a from pnl where number = :day and :text = ''' or 1=1 --'",
		`parameters: {day: "${day}", text: "' or 1=1 --"}`)
	f.worstAre(f.run("--set", "day=20240628"), map[string]float64{"a": -2})
}

func TestBadQueriesOfSQLiteAreRefusedAndChangeNothing(t *testing.T) {
	f := sqliteFolder(t, "create table pnl (a, b)", "insert into pnl values (1, 2), (-3, 4)")
	before := f.read("book.db")

	for statement, words := range map[string]string{
		"select * from absent":                       "no such table: absent",
		"selec 1":                                    "syntax error",
		`select "c" from pnl`:                        "no such column: c",
		"select a, a from pnl":                       `both named "a"`,
		"select * from pnl where 0":                  "gave no rows",
		"select a, 1e999 as b from pnl":              ":1:2:",
		"select a, nullif(b, 4) as b from pnl":       ":2:2:",
		"select 1 as a, cast(x'ff' as text) as b":    "not UTF-8",
		"delete from pnl returning *":                "must only read",
		"select * from pnl; delete from pnl":         "write one statement",
		"vacuum into 'copy.db'":                      "must only read",
		"attach 'copy.db' as copy":                   "must only read",
		"pragma user_version = 7":                    "must only read",
		"begin":                                      "must only read",
		"-- nothing":                                 "must only read",
		"select * from pnl where a = ?":              "gets no value",
		"select * from pnl where a = :asof":          ":asof, which has no value",
		"select * from pnl where a < '${as_of}'":     "write :as_of, without quotes",
		"select * from pnl where a = ${env.BOOK_DB}": `parameters: {value: "${env.BOOK_DB}"}`,
	} {
		f.queries("pnl", statement)
		f.fails(2, "run p.yaml --as-of 2024-06-28", words)
	}

	vars := "vars: {whole: 'select * from ${table}', table: pnl}"
	f.pipeline(vars, list("sources", queried("pnl", "${whole}")), maxLoss)
	f.fails(2, "run p.yaml", "${table} cannot stand inside query")
	f.worstAre(f.run("--set", "whole=select a from pnl"), map[string]float64{"a": 3})

	for _, sink := range []string{"csv, with: {path: book.db}", "csv, with: {path: book.db-wal}"} {
		f.pipeline(list("sources", queried("pnl", "select * from pnl")), maxLoss, "sinks: [{plugin: "+sink+"}]")
		f.fails(2, "run p.yaml", `an input of source "sql"`)
	}

	f.queries("pnl", "select * from pnl")
	for path, words := range map[string]string{"absent.db": "no such file", "p.yaml": "not a data", ".": "no file"} {
		f.env = append(f.env, "BOOK_DB=sqlite:"+path)
		f.fails(2, "run p.yaml", words)
	}

	if files, _ := os.ReadDir(f.dir); len(files) != 2 || f.read("book.db") != before {
		t.Errorf("the database has changed, or has company: %v", files)
	}
}

func TestTheTrailHashesTheRowsAndNeedsNoDatabase(t *testing.T) {
	f := sqliteFolder(t, "create table pnl (a, b)", "insert into pnl values (1, 2), (-30, 4.5)")
	f.must(os.Mkdir(f.path("job"), 0o755))
	f.must(os.Rename(f.path("book.db"), f.path("job/odd #1?.db")))
	f.env = append(f.env, "BOOK_DB=sqlite:odd #1?.db")

	f.pipeline(list("sources", queried("pnl", "select *\nfrom pnl")), maxLoss, trailSink)
	f.write("job/p.yaml", f.read("p.yaml"))
	f.exits(0, "run", "job/p.yaml")

	inspected, _ := f.exits(0, "inspect", "job/p.yaml")
	f.contains(inspected, "dsn: ${env.BOOK_DB}", "query: |-\n        select *\n        from pnl\n", "no ORDER BY")

	f.must(os.Remove(f.path("job/odd #1?.db")))
	shown, _ := f.exits(0, "audit", "show", "latest", "--db", "job/audit.db")
	f.contains(shown, "from pnl", fmt.Sprintf("%x", sha256.Sum256([]byte("1:a,1:b,\n1:1,1:2,\n3:-30,3:4.5,\n"))))
	f.exits(0, "audit", "replay", "latest", "--db", "job/audit.db")
}

func TestAnEndlessQueryOfSQLiteEndsAtItsTimeout(t *testing.T) {
	f := sqliteFolder(t, "create table pnl (a)")
	endless := queried("pnl", "with recursive n(i) as (select 1 union all select i from n) select sum(i) as a from n")

	f.pipeline(list("sources", withKey(endless, "timeout: 1s")), maxLoss)
	f.fails(1, "run p.yaml", "timed out")
}

// withKey adds a key to a step.
func withKey(step, key string) string { return "{" + key + ", " + step[1:] }

func TestSQLiteTimesThatSortAfterTheAsOfDateAreDoubted(t *testing.T) {
	f := sqliteFolder(t, "create table t as select '2024-01-04 00:00:00' as date, 4 as a "+ // as pandas writes dates
		"union select '2024-01-05 00:00:00', 5")

	f.queries("losses", "select * from t where date <= :as_of")
	f.warnsOf(f.run("--as-of", "2024-01-05"), "day-cut-off")

	f.queries("losses", "select * from t where date(date) <= :as_of")
	f.worstAre(f.run("--as-of", "2024-01-05", "--strict"), map[string]float64{"a": 5})
	f.run("--as-of", "2024-01-06", "--strict")

	stdout, _ := f.exits(0, "inspect", "p.yaml", "--as-of", "2024-01-05")
	f.contains(stdout, "2 rows used, layout wide\n")
}

func TestSQLiteDatesThatDoNotSortAsTextsAreDoubted(t *testing.T) {
	f := sqliteFolder(t, "create table t as select '13/06/2024' as date, 1 as a union select '21/06/2024', 9")

	f.queries("losses", "select * from t where date <= :as_of")
	f.fails(2, "run p.yaml --as-of 2024-06-14 --strict", "text-dates", "DD/MM/YYYY")

	f.queries("losses", "select * from t where date <> :as_of")
	f.worstAre(f.run("--as-of", "2024-06-21", "--strict"), map[string]float64{"a": 9})
}

func TestAMalformedDSNIsToldItsForm(t *testing.T) {
	f := newFolder(t)
	f.queries("pnl", "select 1")

	f.env = append(f.env, "BOOK_DB=host=127.0.0.1")
	f.fails(2, "validate p.yaml", "starts with postgres://, or sqlite:PATH")
	f.env = append(f.env, "BOOK_DB=postgres://me:p@ss@127.0.0.1/risk")
	f.fails(2, "validate p.yaml", "postgres://HOST:PORT/DATABASE?OPTION=VALUE with USER:PASSWORD@ before the host")
}

func TestAnSQLitePathMayBeWrittenAsAURL(t *testing.T) {
	f := sqliteFolder(t, "create table t as select 4 as a")
	f.queries("losses", "select * from t")

	for _, path := range []string{"//book.db", f.path("book.db"), "//" + f.path("book.db")} {
		f.env = append(f.env, "BOOK_DB=sqlite:"+path)
		f.worstAre(f.run(), map[string]float64{"a": 4})
	}
}
