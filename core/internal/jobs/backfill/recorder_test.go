package backfill

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// batchRig has the four dates of fourDays computed, and a trail that has not heard of them. The first has failed.
type batchRig struct {
	*testing.T
	dir     string
	trail   *sql.DB
	endings []*engine.Ending
}

func newBatchRig(t *testing.T) *batchRig {
	if testing.Short() {
		t.Skip("sinks wait for the disk")
	}
	r := &batchRig{T: t, dir: t.TempDir()}

	earlier := testrig.Job(t, fourDays, sinks(r.dir, "last.csv", "audit.db"))
	_, err := testrig.Engine.Run(t.Context(), earlier.On("2024-01-03"))
	testrig.Must(t, err)

	r.trail, err = sql.Open("sqlite3", filepath.Join(r.dir, "audit.db"))
	testrig.Must(t, err)
	t.Cleanup(func() { r.trail.Close() })

	job := testrig.Job(t, fourDays, sinks(r.dir, "last.csv", "${as_of}.csv", "audit.db"))
	for _, asOf := range []sdk.Date{"2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05"} {
		date := computed{Ending: &engine.Ending{Run: testrig.Engine.NewRun(job.On(asOf))}}
		date.Run.SinksWait = true
		(&backfill{}).compute(t.Context(), &date)
		r.endings = append(r.endings, date.Ending)
	}
	return r
}

func (r *batchRig) read(name string) string {
	data, _ := os.ReadFile(filepath.Join(r.dir, name))
	return string(data)
}

// commits is the counter in SQLite's header.
func (r *batchRig) commits() uint32 { return binary.BigEndian.Uint32([]byte(r.read("audit.db")[24:])) }

// check compares the days' outcomes in the trail, in its order, and the day in last.csv.
// A day must have a file of its own and no error just if it has finished.
func (r *batchRig) check(want, last string) {
	r.Helper()

	var got string
	const outcomes = `SELECT group_concat(substr(as_of, 10) || ' ' || status, ', ')
		FROM (SELECT * FROM records WHERE seq > 2 AND status <> 'started' ORDER BY seq)`
	testrig.Must(r.T, r.trail.QueryRow(outcomes).Scan(&got))
	if got != want {
		r.Errorf("the trail has %q, want %q", got, want)
	}

	for k, ending := range r.endings {
		isFinished := strings.Contains(want, fmt.Sprintf("%d finished", k+2))
		file := r.read(fmt.Sprintf("2024-01-0%d.csv", k+2))
		if (ending.Err == nil) != isFinished || (ending.Result != nil) != isFinished || (file != "") != isFinished {
			r.Errorf("day %d has the error %v and the file %q", k+2, ending.Err, file)
		}
	}

	var current string
	testrig.Must(r.T, r.trail.QueryRow("SELECT run_id FROM current_capital WHERE as_of = ?", last).Scan(&current))
	if !strings.Contains(r.read("last.csv"), current) {
		r.Errorf("last.csv is not that of run %s:\n%s", current, r.read("last.csv"))
	}
}

func TestABatchTakesOneCommitToStartAndOneToEnd(t *testing.T) {
	r := newBatchRig(t)
	before := r.commits()
	engine.EndAll(t.Context(), r.endings)

	r.check("2 failed, 3 finished, 4 finished, 5 finished", "2024-01-05")
	if commits := r.commits() - before; commits != 2 {
		t.Errorf("it took %d commits", commits)
	}
}

func TestAFileThatCannotBeWrittenFailsOnlyItsDate(t *testing.T) {
	r := newBatchRig(t)
	testrig.Must(t, os.Mkdir(filepath.Join(r.dir, "2024-01-04.csv"), 0o700))
	engine.EndAll(t.Context(), r.endings)

	r.check("2 failed, 3 finished, 4 failed, 5 finished", "2024-01-05")
	testrig.FailsWith(t, r.endings[2].Err, `sink "csv-2"`, "it is a folder")
}

func TestARecordThatIsRefusedFailsOnlyItsDate(t *testing.T) {
	r := newBatchRig(t)
	_, err := r.trail.Exec(`CREATE TRIGGER refuse BEFORE INSERT ON records
		WHEN new.as_of = '2024-01-05' AND new.status = 'finished' BEGIN SELECT RAISE(ABORT, 'refused'); END`)
	testrig.Must(t, err)
	engine.EndAll(t.Context(), r.endings)

	r.check("2 failed, 3 finished, 4 finished, 5 failed", "2024-01-04")
}

func TestAnInterruptedBatchIsRecordedAsThat(t *testing.T) {
	r := newBatchRig(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	engine.EndAll(ctx, r.endings)

	r.check("2 interrupted, 3 interrupted, 4 interrupted, 5 interrupted", "2024-01-03")
}

func TestADateIsRecordedThoughTheNextNeverComes(t *testing.T) {
	r := newBatchRig(t)
	taken := make(chan error)
	recorder := startRecorder(t.Context(), func(_ *date, _ *sdk.Result, err error) { taken <- err }, 2)
	defer recorder.finish()

	recorder.add(computed{Ending: r.endings[1]})
	testrig.Must(t, <-taken)
}

func TestWhichSinksTakeBatches(t *testing.T) {
	dir := t.TempDir()
	withAlert := strings.TrimSuffix(sinks(dir, "audit.db"), "]") +
		", {plugin: webhook, with: {url: 'http://127.0.0.1', on: []}}]"

	for sinks, want := range map[string]bool{
		sinks(dir, "audit.db"):                             true,
		sinks(dir, "audit.db", "last.csv", "${as_of}.csv"): true,
		sinks(dir, "${as_of}.csv"):                         false,
		sinks(dir, "${as_of}.db"):                          false,
		withAlert:                                          false,
	} {
		b := &backfill{engine: testrig.Engine}
		run := b.newRun(t.Context(), testrig.Job(t, fourDays, sinks), &date{Outcome: &Outcome{AsOf: "2024-01-03"}})
		if run.Plan() == nil || run.Batches() != want {
			t.Errorf("%s: want %v", sinks, want)
		}
	}
}

func TestOnlyQuickDatesAreStartedAhead(t *testing.T) {
	type progress struct {
		computed int
		elapsed  time.Duration
	}
	sizes := lists.Map([]progress{
		{0, 0}, {3, time.Millisecond}, {10, time.Millisecond},
		{1000, time.Hour}, {100, time.Second / 2}, {1e6, time.Second},
	}, func(p progress) int { return batchSize(p.computed, p.elapsed) })

	if fmt.Sprint(sizes) != "[1 1 5 1 49 64]" {
		t.Errorf("the sizes are %v", sizes)
	}
}
