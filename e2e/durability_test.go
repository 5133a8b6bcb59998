//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const allSinks = "sinks: [{plugin: sqlite, with: {path: audit.db}}, " +
	"{plugin: csv, with: {path: 'out/${as_of}.csv'}}, {plugin: html, with: {path: out/report.html}}]"

// checkWhole fails unless the trail verifies and every result and every file is complete.
func (f *folder) checkWhole() {
	f.Helper()
	f.verify(0)
	f.sqlIs(`SELECT run_id FROM runs WHERE status = 'finished' AND
		(SELECT count(*) FROM capital c WHERE c.run_id = runs.run_id)
			<> 2 * json_array_length(run, '$.result.players')`, "")

	files, _ := os.ReadDir(f.path("out"))
	for _, file := range files {
		text := f.read("out/" + file.Name())
		lines := strings.Count(text, "\n")

		isReport := strings.HasSuffix(text, "</html>\n")
		isTable := strings.HasSuffix(text, ",\n") && (lines == 5 || lines == 7) // two rules, for two players or three
		isProbe := text == "\x00"                                               // with which a sink tries its folder
		if !isReport && !isTable && !isProbe {
			f.Errorf("%s is not whole: %q", file.Name(), text)
		}
	}
}

// killAfterARecord starts the binary, and kills it some time after the trail has grown.
func (f *folder) killAfterARecord(args string, delay time.Duration) {
	f.Helper()
	head := func() string {
		seq, _ := query(f.path("audit.db"), "SELECT seq FROM head")
		return seq
	}

	before := head()
	runner := f.command(strings.Fields(args)...)
	f.must(runner.Start())
	f.await("a new record", func() bool { return head() != before })

	time.Sleep(delay)
	_ = runner.Process.Kill()
	_ = runner.Wait()
}

func TestKillsAtAnyMomentLoseNoFinishedRun(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.dailyPipeline(allSinks)
	f.run("--as-of", "2024-01-06")

	const january = "backfill p.yaml --from 2024-01-06 --to 2024-01-31"
	random := rand.New(rand.NewPCG(1, 1))
	finished := ""
	for range 12 {
		f.killAfterARecord(january+" --again", time.Duration(random.IntN(60_000))*time.Microsecond)
		f.checkWhole()

		now := f.sql("SELECT run_id FROM runs WHERE status = 'finished'")
		if !strings.HasPrefix(now, finished) {
			t.Fatalf("finished runs were lost:\n%s\nbecame\n%s", finished, now)
		}
		finished = now
	}

	f.exits(0, strings.Fields(january)...)
	f.sqlIs("SELECT count(DISTINCT as_of) FROM current_capital", "26")
	f.sqlIs("SELECT count(*) > 0 FROM runs WHERE status = 'started'", "1")
}

// Among hundreds of small dates, a signal meets batches at every stage.
func TestSignalsToALongBackfillLeaveFilesAndTrailInStep(t *testing.T) {
	t.Parallel()
	f := newFolder(t)

	const days = 600
	pnl := "date,a,b"
	for day := range days {
		date := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC)
		pnl += fmt.Sprintf("\n%s,%d,%d", date.Format(time.DateOnly), day*37%101-50, day*13%71-35)
	}
	f.write("pnl.csv", pnl)
	f.pipeline("sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]", esMeasure, shapleyRule,
		"sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: csv, with: {path: 'out/${as_of}.csv'}}]")
	f.run("--as-of", "2020-01-02")

	count := func(status string) int {
		rows, _ := query(f.path("audit.db"), "SELECT seq FROM records WHERE status = '"+status+"'")
		return len(strings.Fields(rows))
	}

	span := strings.Fields("backfill p.yaml --from 2020-01-02 --to 2021-12-31")
	for _, signal := range []os.Signal{os.Interrupt, os.Interrupt, os.Kill, os.Kill} {
		before := count("finished")
		runner := f.command(span...)
		f.must(runner.Start())
		f.await("more dates", func() bool { return count("finished") >= min(before+40, days-1) })

		_ = runner.Process.Signal(signal)
		_ = runner.Wait()
		f.verify(0)

		if signal == os.Interrupt {
			f.sqlIs("SELECT as_of FROM runs WHERE status = 'started'", "")
			files, _ := filepath.Glob(f.path("out/2*.csv"))
			f.sqlIs("SELECT count(DISTINCT as_of) FROM current_capital", fmt.Sprint(len(files)))
		}
	}

	f.exits(0, span...)
	finished := strings.Fields(f.sql("SELECT as_of, run_id FROM runs WHERE status = 'finished'"))
	if len(finished) != days-1 || !slices.IsSorted(finished) {
		t.Fatalf("the finished runs are not one for each date, in order: %v", finished)
	}
	for _, run := range finished {
		asOf, id, _ := strings.Cut(run, "|")
		f.contains(f.read("out/"+asOf+".csv"), id)
	}
}

func TestRunsThatWriteAtOnceFormOneChain(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.dailyPipeline(allSinks)

	var runners []*exec.Cmd
	for range 6 {
		runner := f.command(strings.Fields("backfill p.yaml --from 2024-01-10 --to 2024-01-13 --again")...)
		f.must(runner.Start())
		runners = append(runners, runner)
	}
	for _, runner := range runners {
		f.must(runner.Wait())
	}

	f.checkWhole()
	f.sqlIs("SELECT count(*), count(DISTINCT supersedes) FROM runs", "24|20")
	f.sqlIs("SELECT count(DISTINCT run_id) FROM current_capital", "4")
}

// A limit on the size of files makes writes fail part of the way, as a full disk does.
func TestWritesThatRunOutOfRoomFailTheRunAndHarmNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.dailyPipeline(allSinks)
	f.run("--as-of", "2024-01-06")

	const script = "ulimit -f %d; exec '%s' backfill p.yaml --from 2024-01-07 --to 2024-01-31 --again"
	failures := 0
	for _, blocks := range []int{0, 8, 70, 110} {
		limited := exec.Command("sh", "-c", fmt.Sprintf(script, blocks, filepath.Join(binDir, "pipeline")))
		limited.Dir = f.dir
		limited.Env = append(os.Environ(), f.env...)

		output, _ := limited.CombinedOutput()
		if limited.ProcessState.ExitCode() == 1 {
			f.contains(string(output), "sink")
			failures++
		}
		f.checkWhole()
	}

	f.sqlIs("SELECT count(*) FROM current_capital WHERE as_of = '2024-01-06'", "4")
	if failures < 3 {
		t.Errorf("only %d of the limits stopped a run", failures)
	}
}
