//go:build unix

package e2e

import (
	"bytes"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/riskpipe/riskpipe/internal/base/pgtest"
)

const warehouseSink = "{plugin: postgres, with: {dsn: '${env.WAREHOUSE}'}}"

// warehouse is a folder whose pipeline writes to a database of its own.
type warehouse struct {
	*folder
	server *pgtest.Server
	dsn    string
}

func TestPostgresSink(t *testing.T) {
	t.Parallel()
	server := pgtest.Start(t)

	// One at a time, since some stop the server.
	for name, test := range map[string]func(*warehouse){
		"mirror":      (*warehouse).testItMirrorsTheTrail,
		"failures":    (*warehouse).testAFailedRunLeavesTheRows,
		"refusals":    (*warehouse).testRefusalsComeAtTheStart,
		"at_once":     (*warehouse).testTwoRunsAtOnce,
		"crash":       (*warehouse).testTheServerStopsMidWrite,
		"interrupted": (*warehouse).testASignalMidWrite,
		"resuming":    (*warehouse).testABackfillResumesFromIt,
		"filling":     (*warehouse).testABackfillFillsWhatItLacks,
	} {
		t.Run(name, func(t *testing.T) {
			w := &warehouse{folder: newFolder(t), server: server, dsn: server.NewDatabase(t, name)}
			w.env = append(w.env, "WAREHOUSE="+w.dsn)
			w.dailyPipeline(list("sinks", auditSink, warehouseSink))
			test(w)
		})
	}
}

// rows writes them as [folder.sql] does.
func (w *warehouse) rows(statements string) string {
	w.Helper()
	var lines []string
	for _, row := range pgtest.Query(w, w.dsn, statements) {
		lines = append(lines, strings.Join(row, "|"))
	}
	return strings.Join(lines, "\n")
}

func (w *warehouse) holdsOnly(runID string) {
	w.Helper()
	if got := w.rows("SELECT run_id, count(*) FROM riskpipe_capital GROUP BY 1"); got != runID+"|6" {
		w.Errorf("the table has %s, want 6 rows of %s", got, runID)
	}
}

func (w *warehouse) mirrorsTheTrail() {
	w.Helper()
	from := func(table string) string {
		return "SELECT run_id, pipeline, as_of, measure, allocator, player, CAST(round(capital * 1e9) AS bigint), " +
			"status, currency FROM " + table + " ORDER BY 2, 3, 4, 5, 6"
	}
	w.sqlIs(from("current_capital"), w.rows(from("riskpipe_capital")))
}

func (w *warehouse) testItMirrorsTheTrail() {
	w.run("--as-of", "2024-01-25")
	w.run("--as-of", "2024-01-10")
	w.run("--as-of", "2024-01-25", "--seed", "2")

	// Another pipeline, whose data has no date and whose rule has no answer.
	w.pipeline(list("sources", inline("pnl", "a,b 1,-1 -2,2")), "scenarios: {currency: EUR}", esMeasure,
		"allocators: [{plugin: beta}]", list("sinks", auditSink, warehouseSink))
	w.edit("p.yaml", "name: test", "name: other")
	w.exits(3, "run", "p.yaml")

	w.mirrorsTheTrail()
	w.contains(w.rows("SELECT count(*), count(capital), count(currency) FROM riskpipe_capital"), "12|10|2")
	w.sqlIs("SELECT name FROM pragma_table_info('current_capital')", w.rows(
		"SELECT column_name FROM information_schema.columns WHERE table_name = 'riskpipe_capital' "+
			"ORDER BY ordinal_position"))

	if strings.Contains(w.read("audit.db"), "Sesame") {
		w.Error("the trail has the password")
	}
	w.exits(0, "plugin", "check", "sink", "postgres", "--with", "dsn="+w.dsn)
}

func (w *warehouse) testAFailedRunLeavesTheRows() {
	first := w.run().RunID

	w.dailyPipeline(list("sinks", warehouseSink, "{plugin: faulty, with: {mode: off}}"))
	w.fails(1, "run p.yaml", "the warehouse is closed")
	w.holdsOnly(first)

	// The trail is written after the table, whose rows must then be put back.
	w.dailyPipeline(list("sinks", auditSink, warehouseSink))
	w.sql(refuseResults)
	w.fails(1, "run p.yaml", `sink "sqlite"`)
	w.holdsOnly(first)
}

func (w *warehouse) testRefusalsComeAtTheStart() {
	w.edit("p.yaml", esMeasure, "measures: [{plugin: faulty, with: {mode: panic}}]")
	w.rows("CREATE TABLE riskpipe_capital (desk text)")
	w.fails(2, "run p.yaml", "p.yaml:7", `"riskpipe_capital"`, "it lacks run_id (text)")

	w.edit("p.yaml", "dsn:", "table: absent.capital, dsn:")
	w.fails(2, "run p.yaml", `schema "absent" does not exist`)

	w.env = append(w.env, "WAREHOUSE="+strings.Replace(w.dsn, "Sesame", "Sesame2", 1))
	w.fails(2, "run p.yaml", "password authentication failed")
	w.sqlIs("SELECT status, count(*), sum(run LIKE '%Sesame%') FROM runs GROUP BY 1", "failed|3|0")
}

// holdWrites stops each write at its last player, after its delete and its first rows, until release is called.
func (w *warehouse) holdWrites() (release func()) {
	w.rows(`CREATE OR REPLACE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
			AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN new; END';
		DROP TRIGGER IF EXISTS hold ON riskpipe_capital;
		CREATE TRIGGER hold BEFORE INSERT ON riskpipe_capital
			FOR EACH ROW WHEN (new.player = 'c') EXECUTE FUNCTION hold()`)

	holder, err := pgconn.Connect(w.Context(), w.dsn)
	w.must(err)
	w.must(holder.Exec(w.Context(), "SELECT pg_advisory_lock(1)").Close())
	return func() { _ = holder.Close(w.Context()) }
}

func (w *warehouse) awaitWaiting(count string) {
	w.Helper()
	w.await(count+" waiting writers", func() bool {
		time.Sleep(20 * time.Millisecond) // each look is a new connection
		return w.rows("SELECT count(*) FROM pg_locks WHERE NOT granted") == count
	})
}

func (w *warehouse) start(file string) (*exec.Cmd, *bytes.Buffer) {
	var log bytes.Buffer
	runner := w.command("run", file)
	runner.Stderr = &log
	w.must(runner.Start())
	w.Cleanup(func() { _ = runner.Process.Kill() })
	return runner, &log
}

func (w *warehouse) testTwoRunsAtOnce() {
	w.rows("ALTER DATABASE at_once SET default_transaction_isolation = serializable")
	w.run()

	// With trails of their own, only the database can keep them apart.
	w.write("second.yaml", strings.Replace(w.read("p.yaml"), "audit.db", "second.db", 1))
	release := w.holdWrites()
	first, _ := w.start("p.yaml")
	w.awaitWaiting("1")
	second, _ := w.start("second.yaml")
	w.awaitWaiting("2")

	release()
	w.must(first.Wait())
	w.must(second.Wait())

	last, err := query(w.path("second.db"), "SELECT run_id FROM runs")
	w.must(err)
	w.holdsOnly(last)

	var runners []*exec.Cmd
	for range 4 {
		runner, _ := w.start("p.yaml")
		runners = append(runners, runner)
	}
	for _, runner := range runners {
		w.must(runner.Wait())
	}
	w.mirrorsTheTrail()
}

func (w *warehouse) testTheServerStopsMidWrite() {
	first := w.run().RunID
	defer w.holdWrites()()
	runner, log := w.start("p.yaml")
	w.awaitWaiting("1")
	w.holdsOnly(first)

	w.server.Crash()
	_ = runner.Wait()
	w.contains(runner.ProcessState.String()+log.String(), "exit status 1", `sink "postgres"`)

	w.edit("p.yaml", "{plugin: postgres,", "{plugin: postgres, retries: 1,")
	_, stderr := w.exits(1, "run", "p.yaml")
	w.contains(stderr, "retrying", "cannot reach")
	if strings.Contains(log.String()+stderr+w.read("audit.db"), "Sesame") {
		w.Error("the password got out")
	}

	w.server.Restart(w)
	w.holdsOnly(first)
	w.sqlIs("SELECT status FROM runs", "finished\nfailed\nfailed")

	// With retries to spare, the run outlasts the outage.
	w.edit("p.yaml", "retries: 1", "retries: 9")
	defer w.holdWrites()()
	runner, log = w.start("p.yaml")
	w.awaitWaiting("1")
	w.server.Restart(w)
	w.must(runner.Wait())
	w.contains(log.String(), "retrying")
	w.mirrorsTheTrail()
}

func (w *warehouse) testASignalMidWrite() {
	first := w.run().RunID
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		release := w.holdWrites()
		runner, _ := w.start("p.yaml")
		w.awaitWaiting("1")
		w.must(runner.Process.Signal(signal))
		_ = runner.Wait()

		release()
		w.rows("BEGIN; LOCK riskpipe_capital; COMMIT") // the writer's transaction has ended by now
		w.holdsOnly(first)
	}
	w.sqlIs("SELECT status FROM runs", "finished\ninterrupted\nstarted")
}

func (w *warehouse) testABackfillResumesFromIt() {
	w.dailyPipeline(list("sinks", warehouseSink))
	w.backfill(0, backfill{Finished: 4}, firstDays)
	w.rows("DELETE FROM riskpipe_capital WHERE as_of = '2024-01-11'")
	w.backfill(0, backfill{Finished: 3, Skipped: 3}, allDays)

	w.edit("prices.csv", "2024-01-14,101,", "2024-01-14,40,")
	w.contains(w.backfillSays(2, allDays), "numbers differ from today's on 2 finished dates")
	w.backfill(0, backfill{Finished: 2, Skipped: 4}, allDays+" --rerun-changed")
	w.backfill(0, backfill{Skipped: 6}, allDays)
}

func (w *warehouse) testABackfillFillsWhatItLacks() {
	w.dailyPipeline(trailSink)
	w.backfill(0, backfill{Finished: 4}, firstDays)

	// A new sink is no licence to supersede dates with other numbers.
	w.dailyPipeline(list("sinks", auditSink, warehouseSink))
	w.contains(w.backfillSays(2, allDays+" --seed 2"), "0 finished", "--rerun-changed")

	w.backfill(0, backfill{Finished: 6}, allDays)
	w.rows("UPDATE riskpipe_capital SET run_id = 'killed' WHERE as_of = '2024-01-11'")
	w.backfill(0, backfill{Finished: 1, Skipped: 5}, allDays)
	w.mirrorsTheTrail()
}
