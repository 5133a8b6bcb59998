//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const allSinks = "sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: csv, with: {path: 'out/${as_of}.csv'}}, {plugin: html, with: {path: out/report.html}}]"

// checkWhole fails unless the trail verifies and every result and every file is complete.
func (f *folder) checkWhole() {
	f.Helper()
	f.verify(0)
	f.sqlIs("SELECT run_id FROM runs WHERE status = 'finished' AND (SELECT count(*) FROM capital c WHERE c.run_id = runs.run_id) <> 2 * json_array_length(run, '$.result.players')", "")
	files, _ := os.ReadDir(f.path("out"))
	for _, file := range files {
		text := f.read("out/" + file.Name())
		if lines := strings.Count(text, "\n"); !strings.HasSuffix(text, "</html>\n") && (!strings.HasSuffix(text, ",\n") || lines != 5 && lines != 7) && text != "\x00" {
			f.Errorf("%s is not whole: %q", file.Name(), text)
		}
	}
}

func TestKillsAtAnyMomentLoseNoFinishedRun(t *testing.T) {
	t.Parallel()
	f, random, finished := newFolder(t), rand.New(rand.NewPCG(1, 1)), ""
	f.dailyPipeline(allSinks)
	f.run("--as-of", "2024-01-06")
	count := func() string { rows, _ := query(f.path("audit.db"), "SELECT seq FROM head"); return rows }
	for range 12 {
		before, runner := count(), f.command(strings.Fields("backfill p.yaml --from 2024-01-06 --to 2024-01-31 --again")...)
		f.must(runner.Start())
		f.await("a new record", func() bool { return count() != before })
		time.Sleep(time.Duration(random.IntN(60_000)) * time.Microsecond)
		_ = runner.Process.Kill()
		_ = runner.Wait()
		f.checkWhole()
		now := f.sql("SELECT run_id FROM runs WHERE status = 'finished'")
		if !strings.HasPrefix(now, finished) {
			t.Fatalf("finished runs were lost:\n%s\nbecame\n%s", finished, now)
		}
		finished = now
	}
	f.exits(0, strings.Fields("backfill p.yaml --from 2024-01-06 --to 2024-01-31")...)
	f.sqlIs("SELECT count(DISTINCT as_of), (SELECT count(*) > 0 FROM runs WHERE status = 'started') FROM current_capital", "26|1")
}

func TestRunsThatWriteAtOnceFormOneChain(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.dailyPipeline(allSinks)
	var runners []*exec.Cmd
	for range 6 {
		runners = append(runners, f.command(strings.Fields("backfill p.yaml --from 2024-01-10 --to 2024-01-13 --again")...))
		f.must(runners[len(runners)-1].Start())
	}
	for _, runner := range runners {
		f.must(runner.Wait())
	}
	f.checkWhole()
	f.sqlIs("SELECT count(*), count(DISTINCT supersedes), (SELECT count(DISTINCT run_id) FROM current_capital) FROM runs", "24|20|4")
}

// A limit on the size of files makes writes fail part of the way, as a full disk does.
func TestWritesThatRunOutOfRoomFailTheRunAndHarmNothing(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.dailyPipeline(allSinks)
	f.run("--as-of", "2024-01-06")
	failures := 0
	for _, blocks := range []int{0, 8, 70, 110} {
		limited := exec.Command("sh", "-c", fmt.Sprintf("ulimit -f %d; exec '%s' backfill p.yaml --from 2024-01-07 --to 2024-01-31 --again", blocks, filepath.Join(binDir, "pipeline")))
		limited.Dir, limited.Env = f.dir, append(os.Environ(), f.env...)
		if output, _ := limited.CombinedOutput(); limited.ProcessState.ExitCode() == 1 {
			f.contains(string(output), "sink")
			failures++
		}
		f.checkWhole()
	}
	if f.sqlIs("SELECT count(*) FROM current_capital WHERE as_of = '2024-01-06'", "4"); failures < 3 {
		t.Errorf("only %d of the limits stopped a run", failures)
	}
}
