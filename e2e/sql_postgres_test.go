package e2e

import (
	"bytes"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/internal/base/pgtest"
)

// queriedServer is a folder whose sources read a database of its own.
type queriedServer struct {
	*folder
	server *pgtest.Server
	dsn    string
}

func TestPostgresAsASource(t *testing.T) {
	server := pgtest.Start(t)

	for name, test := range map[string]func(*queriedServer){
		"dates":      (*queriedServer).readsEachDate,
		"numbers":    (*queriedServer).readsNumbersExactly,
		"bounds":     (*queriedServer).comparesAsOfWithAnyColumn,
		"unordered":  (*queriedServer).doubtsAnOrderThatCounts,
		"names":      (*queriedServer).readsNames,
		"zones":      (*queriedServer).datesInstants,
		"vectors":    (*queriedServer).addsArrays,
		"refusals":   (*queriedServer).refusesBadQueries,
		"secrets":    (*queriedServer).keepsThePassword,
		"passwords":  (*queriedServer).findsThePassword,
		"cancelling": (*queriedServer).endsTheQuery,
		"crashes":    (*queriedServer).givesNoShorterTable,
	} {
		t.Run(name, func(t *testing.T) {
			q := &queriedServer{newFolder(t), server, server.NewDatabase(t, name)}
			q.use(q.dsn)
			test(q)
		})
	}
}

func (q *queriedServer) use(dsn string) { q.env = append(q.env, "BOOK_DB="+dsn) }

func (q *queriedServer) ask(statements ...string) string {
	return fmt.Sprint(pgtest.Query(q.T, q.dsn, strings.Join(statements, ";")))
}

// useOddSettings asks for all that could change how values are written.
func (q *queriedServer) useOddSettings() {
	q.use(q.dsn + "?TimeZone=Pacific/Kiritimati&DateStyle=German&extra_float_digits=-12&client_encoding=LATIN1")
	q.env = append(q.env, "TZ=Pacific/Honolulu")
}

func (q *queriedServer) readsEachDate() {
	q.ask(datedBook...)
	q.checkEachDateHasItsOwnRows()

	q.queries("losses", "select :as_of - 1 as day, :n::int * 2 as a, ':as_of' = $$:as_of$$ as same -- :other",
		"parameters: {n: 21}", "where: {same: true}")
	result := q.run("--as-of", "2024-01-05")
	q.worstAre(result, map[string]float64{"a": 42})
	q.contains(string(result.Period.Last), "2024-01-04")
}

func (q *queriedServer) readsNumbersExactly() {
	q.useOddSettings()
	q.ask("create domain amount as numeric(12, 3)")

	q.queries("losses", `select date '2024-02-01' as day, 1.234::amount as a, 0.1::float8 + 0.2 as b, 0.1::real as c,
		9007199254740993 as d, (-1234567.89)::money as e, 0.12345678901234567890123 as f, '1.234'::jsonb as g`)
	result := q.run()
	q.worstAre(result, map[string]float64{
		"a": 1.234, "b": 0.30000000000000004, "c": 0.1, "d": 9007199254740993, "e": -1234567.89,
		"f": 0.12345678901234567890123, "g": 1.234,
	})
	q.warnsOf(result, "")
	q.contains(string(result.AsOf), "2024-02-01")

	for _, bad := range []string{"'NaN'", "'Infinity'", "'-Infinity'", "1e400"} {
		rows := "(values (1, 2), (3, " + bad + "::numeric))"
		q.queries("losses", "select * from "+rows+" t (scenario, a) order by 1", "scenario_count: 5")
		q.fails(2, "run p.yaml", ":2:2:")
	}
	for _, bad := range []string{"'NaN'::float8", "'Infinity'::float8", "null::float8", "true", "array[1, 234]"} {
		q.queries("losses", "select date '2024-02-01' as day, 1 as a, "+bad+" as b")
		q.fails(2, "run p.yaml", `"b"`)
	}
}

func (q *queriedServer) doubtsAnOrderThatCounts() {
	const rows = "select n as a from generate_series(1, 3) n"

	for _, c := range []struct{ statement, keys, warning string }{
		{rows, maxLoss, ""},
		{rows, maxLoss + "\nscenarios: {window: 2}", "unordered-rows"},
		{rows, maxLoss + "\nscenarios: {decay: 0.9}", "unordered-rows"},
		{rows, "measures: [{plugin: max-loss, scenarios: {window: 2}}]", "unordered-rows"},
		{rows + " order by n", maxLoss + "\nscenarios: {window: 2}", ""},
	} {
		q.pipeline(list("sources", queried("losses", c.statement)), c.keys)
		q.warnsOf(q.run(), c.warning)
	}
}

func (q *queriedServer) comparesAsOfWithAnyColumn() {
	q.ask(`create table t as select d::date as day, d::date::text as words, d as midnight, d + '16:00' as noted,
		extract(day from d) as a from generate_series(timestamp '2024-01-04', '2024-01-08', '1 day') d`)

	for _, condition := range []string{
		"day <= :as_of", "words <= :as_of", "words::varchar = :as_of and day = :as_of", "midnight <= :as_of",
		"day = to_date(:as_of, 'YYYY-MM-DD')", "noted < :as_of + 1", "date(noted) <= :as_of",
	} {
		q.queries("losses", "select noted as date, a from t where "+condition)
		q.worstAre(q.run("--as-of", "2024-01-05", "--strict"), map[string]float64{"a": 5})
	}

	q.queries("losses", "select noted as date, a from t where noted <= :as_of")
	q.warnsOf(q.run("--as-of", "2024-01-05"), "day-cut-off")
	q.queries("losses", "select midnight as date, a from t where midnight <= :as_of")
	q.warnsOf(q.run("--as-of", "2024-01-09"), "")

	const european = "select date, a from (select to_char(day, 'DD Mon YYYY') as date, day, a from t) t where "
	q.queries("losses", european+"date < :as_of")
	q.warnsOf(q.run("--as-of", "2024-01-05"), "text-dates")
	q.queries("losses", european+"day <= :as_of")
	q.warnsOf(q.run("--as-of", "2024-01-05"), "")

	for condition, words := range map[string]string{
		"words = :as_of and nought = 0":      `"nought" does not exist`,
		"day > :as_of - 7 and nought(a) = 0": "function nought(numeric) does not exist",
	} {
		q.queries("losses", "select a from t where "+condition)
		q.fails(2, "run p.yaml --as-of 2024-01-05", words)
	}
}

func (q *queriedServer) readsNames() {
	q.useOddSettings()
	q.ask("create type desk as enum ('Zürich')")

	const id = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
	for value, name := range map[string]string{
		"'Zürich'::desk": "Zürich", "'fx'::char(8)": "fx", "'" + id + "'::uuid": id, `'"fx"'::jsonb`: "fx",
		"9007199254740993": "9007199254740993", "'fx'::bytea": `\x6678`,
	} {
		q.queries("losses", "select "+value+" as player, array[1, 2] as vector")
		q.worstAre(q.run(), map[string]float64{name: 2})
	}
}

func (q *queriedServer) datesInstants() {
	q.useOddSettings()

	const late = "timestamptz '2024-06-28 23:30-05'"
	for _, test := range []struct{ value, zone, date, warning string }{
		{late, "America/Chicago", "2024-06-28", ""},
		{late, "UTC", "2024-06-29", ""},
		{late, "", "2024-06-29", "assumed-zone"},
		{late + "::date", "America/Chicago", "2024-06-28", ""},
		{"timestamptz '2024-06-28 00:00Z'", "", "2024-06-28", "assumed-zone"},
		{"timestamp '2024-06-28 23:30'", "Asia/Tokyo", "2024-06-28", ""},
	} {
		q.queries("losses", "select 1 as a, now() as loaded, "+test.value+" as day",
			"ignore: [loaded]", fmt.Sprintf("time_zone: %q", test.zone))
		result := q.run()
		q.contains(string(result.AsOf), test.date)
		q.warnsOf(result, test.warning)
	}

	for _, bad := range []string{"infinity", "-infinity", "2024-06-28 BC"} {
		q.queries("losses", "select * from (values ("+late+", 1), ('"+bad+"', 2)) t (day, a)", "time_zone: UTC")
		q.fails(2, "run p.yaml", ":2:1:")
	}
	for _, zone := range []string{"UTC+5", "Mars/Olympus"} {
		q.queries("losses", "select 1 as a", "time_zone: "+zone)
		q.fails(2, "run p.yaml", zone)
	}
}

func (q *queriedServer) addsArrays() {
	const trades = "select 'desk' || n %% 2 as desk, n as trade, %s as vector from generate_series(1, 10000) n"

	q.queries("pnl", fmt.Sprintf(trades, "array[-0.125, n, 1.234]"))
	result := q.run()
	q.worstAre(result, map[string]float64{"desk0": 625, "desk1": 625})
	q.warnsOf(result, "")

	q.queries("losses", "select 'fx' as desk, '[1.234, -2.345]'::jsonb as vector")
	result = q.run()
	q.worstAre(result, map[string]float64{"fx": 1.234})
	q.warnsOf(result, "")

	for bad, words := range map[string]string{
		"{1,NULL}": "number 2 of the vector", "{1,NaN}": "number 2 of the vector", "{1}": "has 1 numbers",
		"{}": "has 0 numbers", "{{1},{2}}": "lists or records", "[0:1]={1,2}": "starts at index 0",
	} {
		q.queries("pnl", fmt.Sprintf(trades, "case n when 9000 then '"+bad+"' else array[1, 2]::float8[] end"))
		q.fails(2, "run p.yaml", ":9000:3:", words)
	}
}

func (q *queriedServer) refusesBadQueries() {
	q.ask("create table pnl as select 1 as amount", "create sequence counter")

	for statement, words := range map[string]string{
		"select 1 as a\nwhere :as_of < amont from":                      "line 2, column 22",
		"select :as_of, amont from pnl":                                 "line 1, column 16 of the query; hint:",
		"select 1 / (900 - n) as a from generate_series(1, 1000) n":     "division by zero",
		"with gone as (delete from pnl returning *) select * from gone": "read-only transaction",
		"select nextval('counter') as a":                                "read-only transaction",
		"select * into other from pnl":                                  "must only read",
		"commit":                                                        "must only read",
		"commit; delete from pnl":                                       "write one statement",
		"select * from pnl where amount = $1":                           "gets no value",
	} {
		q.queries("pnl", statement)
		q.fails(2, "run p.yaml --as-of 2024-06-28", words)
	}
	q.contains(q.ask("select amount, to_regclass('other') is null, nextval('counter') from pnl"), "[1 t 1]")
}

func (q *queriedServer) keepsThePassword() {
	closed := fmt.Sprintf("127.0.0.1:%d", pgtest.FreePort(q.T))
	open := fmt.Sprintf("127.0.0.1:%d", q.server.Port)
	inOption := "postgres://tester@" + open + "/secrets?password=" + url.PathEscape(pgtest.Password)
	var seen strings.Builder

	for dsn, code := range map[string]int{
		q.dsn:                                   0,
		inOption:                                0,
		strings.Replace(q.dsn, open, closed, 1): 1,
		q.server.DSN("absent"):                  2,
		"postgres://tester:Sesame@" + open + "/secrets":            2,
		"postgres://tester:" + pgtest.Password + "@" + open + "/x": 2,
		"host=127.0.0.1 password=Sesame":                           2,
	} {
		source := fmt.Sprintf("{plugin: sql, retries: 1, with: {kind: pnl, dsn: %q, query: select 1 as a}}", dsn)
		q.pipeline(list("sources", source), maxLoss,
			"sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: html, with: {path: report.html}}]")

		for _, args := range []string{"run p.yaml --log-format json --format json", "inspect p.yaml"} {
			stdout, stderr := q.exits(code, strings.Fields(args)...)
			seen.WriteString(stdout + stderr)
			if isRetried := strings.Contains(stderr, "retrying"); isRetried != (code == 1) {
				q.Errorf("%s with exit code %d says:\n%s", args, code, stderr)
			}
		}
	}

	all := seen.String() + q.read("audit.db") + q.read("report.html")
	q.contains(all, "select 1 as a", "cannot reach postgres://"+closed, "password authentication failed")
	for _, part := range []string{"Sesame", "0door", "@door"} {
		if at := strings.Index(all, part); at >= 0 {
			q.Errorf("the password is in %q", all[max(0, at-200):at+len(part)])
		}
	}
}

func (q *queriedServer) findsThePassword() {
	source := queried("pnl", "select 1 as a")
	q.use(fmt.Sprintf("postgres://%s@127.0.0.1:%d/passwords", pgtest.User, q.server.Port))
	q.env = append(q.env, "HOME="+q.dir, "PGPASSWORD="+pgtest.Password)

	q.pipeline(list("sources", withKey(source, "env: [PGPASSWORD]")), maxLoss)
	q.run()

	q.pipeline(list("sources", source), maxLoss)
	q.fails(2, "run p.yaml", "password authentication failed")

	q.write(".pgpass", "127.0.0.1:*:*:*:"+pgtest.Password)
	q.run()
}

const fromSleepers = " from pg_stat_activity where wait_event = 'PgSleep'"

func (q *queriedServer) awaitSleepers(count int) {
	want := fmt.Sprintf("[[%d]]", count)
	q.await(want+" sleeping queries", func() bool { return q.ask("select count(*)"+fromSleepers) == want })
}

// startSleeper starts a run, and returns once its query sleeps.
func (q *queriedServer) startSleeper() (*exec.Cmd, *bytes.Buffer) {
	var stderr bytes.Buffer
	run := q.command("run", "p.yaml")
	run.Stderr = &stderr
	q.must(run.Start())

	q.awaitSleepers(1)
	return run, &stderr
}

func (q *queriedServer) endsTheQuery() {
	source := queried("pnl", "select 1 as a from pg_sleep(3600)")

	q.pipeline(list("sources", source), maxLoss)
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		run, _ := q.startSleeper()
		q.must(run.Process.Signal(signal))
		_ = run.Wait() // it was told to end
		q.awaitSleepers(0)
	}

	q.pipeline(list("sources", withKey(source, "timeout: 2s")), maxLoss)
	run, stderr := q.startSleeper()
	_ = run.Wait() // its message tells
	q.contains(stderr.String(), "timed out")
	q.awaitSleepers(0)
}

func (q *queriedServer) givesNoShorterTable() {
	const stalling = " from generate_series(1, 30000) n where n < 20000 or pg_sleep(n) is null"
	terminate := func() { q.ask("select pg_terminate_backend(pid)" + fromSleepers) }

	for columns, stop := range map[string]func(){
		"n as a, 2 as b":                      terminate,
		"'fx' as desk, array[n, 2] as vector": q.server.Crash,
	} {
		q.pipeline(list("sources", queried("pnl", "select "+columns+stalling)), maxLoss, trailSink)
		run, stderr := q.startSleeper()
		stop()

		_ = run.Wait() // the exit code tells
		if run.ProcessState.ExitCode() != 1 {
			q.Errorf("%s: %s\n%s", columns, run.ProcessState, stderr)
		}
		q.server.Restart(q.T)
	}
	q.sqlIs("select count(*), min(status), max(status) from runs", "2|failed|failed")
}
