package backfill

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// The first date is too early for the window. The others lose at worst 2, 3 and 4.
var fourDays = testrig.Source("losses", "date,a", "2024-01-02,1", "2024-01-03,2", "2024-01-04,3", "2024-01-05,4") +
	"\nscenarios: {window: 2}\nmeasures: [{plugin: max-loss}]\nallocators: [{plugin: shapley}]"

var january = book.Span{From: "2024-01-01", To: "2024-01-31"}

func sinks(dir string, files ...string) string {
	steps := lists.Map(files, func(file string) string {
		plugin := map[string]string{".csv": "csv", ".db": "sqlite"}[filepath.Ext(file)]
		return fmt.Sprintf("{plugin: %s, with: {path: %q}}", plugin, filepath.Join(dir, file))
	})
	return "sinks: [" + strings.Join(steps, ", ") + "]"
}

func checkStatuses(t *testing.T, outcomes []Outcome, want string) {
	t.Helper()

	statuses := lists.Map(outcomes, func(outcome Outcome) string { return outcome.Status })
	if got := strings.Join(statuses, " "); got != want {
		t.Errorf("got %q, want %q: %+v", got, want, outcomes)
	}
}

func TestWhatASecondBackfillSkips(t *testing.T) {
	const all, none = "failed skipped skipped skipped", "failed finished finished finished"
	for name, c := range map[string]struct {
		files   []string
		removed string
		again   Rerun
		want    string
	}{
		"without sinks":          {want: none},
		"one file for all dates": {files: []string{"last.csv"}, want: none},
		"a file for each":        {files: []string{"last.csv", "${as_of}.csv"}, want: all},
		"unless asked again":     {files: []string{"${as_of}.csv"}, again: RerunAll, want: none},
		"a file that is missing": {
			[]string{"${as_of}.csv", "b${as_of}.csv"}, "b2024-01-04.csv", RerunNone, "failed skipped finished skipped"},
		"a trail speaks for all": {[]string{"${as_of}.csv", "audit.db"}, "2024-01-04.csv", RerunNone, all},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && len(c.files) > 0 {
				t.Skip("sinks wait for the disk")
			}
			dir := t.TempDir()
			job := testrig.Job(t, fourDays, sinks(dir, c.files...))

			first, err := Run(t.Context(), testrig.Engine, job, january, RerunNone)
			testrig.Must(t, err)
			checkStatuses(t, first, none)
			if c.removed != "" {
				testrig.Must(t, os.Remove(filepath.Join(dir, c.removed)))
			}

			second, err := Run(t.Context(), testrig.Engine, job, january, c.again)
			testrig.Must(t, err)
			checkStatuses(t, second, c.want)
		})
	}
}

func TestASharedFileIsLeftWithTheLastDate(t *testing.T) {
	dir := t.TempDir()
	job := testrig.Job(t, fourDays, sinks(dir, "last.csv"), "limits: [{measure: max-loss, max: 2.5}]")
	outcomes, err := Run(t.Context(), testrig.Engine, job, january, RerunNone)
	testrig.Must(t, err)

	written, err := os.ReadFile(filepath.Join(dir, "last.csv"))
	testrig.Must(t, err)
	if !strings.Contains(string(written), "2024-01-05") {
		t.Errorf("the file has\n%s", written)
	}

	breaches := lists.Map(outcomes, func(outcome Outcome) int { return outcome.Breaches })
	if fmt.Sprint(breaches) != "[0 0 1 1]" {
		t.Errorf("the breaches are %v", breaches)
	}
}

func TestASpanNeedsDates(t *testing.T) {
	undated := testrig.Job(t, testrig.Source("pnl", "a", "1"), "measures: [{plugin: max-loss}]")
	_, err := Run(t.Context(), testrig.Engine, undated, january, RerunNone)
	testrig.FailsWith(t, err, "p.yaml:3:", "nothing to backfill")

	march := book.Span{From: "2024-03-01", To: "2024-03-31"}
	_, err = Run(t.Context(), testrig.Engine, testrig.Job(t, fourDays), march, RerunNone)
	testrig.FailsWith(t, err, "no date from 2024-03-01 to 2024-03-31")
}

func TestAnOutcomeCountsWhatNeedsAttention(t *testing.T) {
	var outcome Outcome
	outcome.record(&sdk.Result{
		RunID:    "id",
		Breaches: make([]sdk.Breach, 2),
		Warnings: make([]sdk.Warning, 1),
		Allocations: []sdk.AllocationResult{
			{Status: sdk.StatusOK, Warnings: make([]sdk.Warning, 3)},
			{Status: sdk.StatusUndefined},
		},
	}, nil)

	want := Outcome{Status: "finished", RunID: "id", Undefined: 1, Breaches: 2, Warnings: 4}
	if !reflect.DeepEqual(outcome, want) {
		t.Errorf("got %+v, want %+v", outcome, want)
	}
}

func TestOneDate(t *testing.T) {
	job := testrig.Job(t, fourDays)
	checkStatuses(t, []Outcome{
		RunDate(t.Context(), testrig.Engine, job, "2024-01-02"),
		RunDate(t.Context(), testrig.Engine, job, "2024-01-03"),
	}, "failed finished")
}

// flakyCluster fails one date, and says which it was asked for.
type flakyCluster struct {
	engine.Cluster
	unstorable error
	failing    sdk.Date
	asked      []sdk.Date
}

func (c *flakyCluster) StoreDates(dates []Date) (Spread, error) {
	return func(_ context.Context, take func(*sdk.Result, error)) error {
		for _, date := range dates {
			c.asked = append(c.asked, date.Assembly.AsOf)
			if date.Assembly.AsOf == c.failing {
				take(nil, errors.New("the worker gave up"))
			} else {
				take(&sdk.Result{}, nil)
			}
		}
		return nil
	}, c.unstorable
}

func TestAClusterIsGivenOnlyTheDatesThatHaveABook(t *testing.T) {
	cluster := &flakyCluster{failing: "2024-01-04"}
	job := testrig.Job(t, fourDays)
	job.Cluster = cluster

	outcomes, err := Run(t.Context(), testrig.Engine, job, january, RerunNone)
	testrig.Must(t, err)
	checkStatuses(t, outcomes, "failed finished failed finished")
	if fmt.Sprint(cluster.asked) != "[2024-01-03 2024-01-04 2024-01-05]" {
		t.Errorf("the cluster was asked for %v", cluster.asked)
	}
}

func TestDatesThatCannotBeStoredEndNoRun(t *testing.T) {
	job := testrig.Job(t, fourDays)
	job.Cluster = &flakyCluster{unstorable: errors.New("a secret is written out")}

	outcomes, err := Run(t.Context(), testrig.Engine, job, january, RerunNone)
	testrig.FailsWith(t, err, "a secret is written out")
	checkStatuses(t, outcomes, "skipped skipped skipped skipped")
}

// tablesOnly computes no dates, and names the tables that it is given in place of computing them.
type tablesOnly struct{}

func (tablesOnly) StoreDates(dates []Date) (Spread, error) {
	if len(dates) > 0 {
		return nil, errors.New("a whole date was sent")
	}
	return func(context.Context, func(*sdk.Result, error)) error { return nil }, nil
}

func (tablesOnly) SpreadTables(
	_ context.Context, _ *engine.Plan, _ *sdk.Book, tables []engine.Shard,
	_ func(engine.Shard, engine.ShardResult) error,
) error {
	return fmt.Errorf("a table of %d blocks was sent", tables[0].Count)
}

func TestADateTooLargeForOneWorkerHasItsTableSpread(t *testing.T) {
	header, row := "date", "2024-01-02"
	for i := range 29 {
		header += fmt.Sprint(",desk", i)
		row += fmt.Sprint(",", i)
	}

	job := testrig.Job(t, testrig.Source("pnl", header, row),
		"measures: [{plugin: max-loss}]", "allocators: [{plugin: shapley}]")
	job.Cluster = tablesOnly{}

	outcomes, err := Run(t.Context(), testrig.Engine, job, january, RerunNone)
	testrig.Must(t, err)
	testrig.FailsWith(t, outcomes[0].Failure, "a table of 512 blocks was sent")
}

// localCluster computes dates here, and counts them.
type localCluster struct {
	engine.Cluster
	computed int
}

func (c *localCluster) StoreDates(dates []Date) (Spread, error) {
	return func(ctx context.Context, take func(*sdk.Result, error)) error {
		for _, date := range dates {
			c.computed++
			plan, err := testrig.Engine.Prepare(ctx, engine.Job{File: date.Plan.File, Bindings: date.Plan.Bindings})
			if err != nil {
				return err
			}
			take(plan.Compute(ctx, date.Assembly))
		}
		return nil
	}, nil
}

func TestAClusterChecksAndRerunsChangedDates(t *testing.T) {
	trail := sinks(t.TempDir(), "audit.db")
	_, err := Run(t.Context(), testrig.Engine, testrig.Job(t, fourDays, trail), january, RerunNone)
	testrig.Must(t, err)

	cluster := &localCluster{}
	restated := testrig.Job(t, strings.Replace(fourDays, "2024-01-04,3", "2024-01-04,9", 1), trail)
	restated.Cluster = cluster

	outcomes, err := Run(t.Context(), testrig.Engine, restated, january, RerunNone)
	testrig.Must(t, err)
	checkStatuses(t, outcomes, "held-back skipped skipped skipped")
	if cluster.computed != 1 {
		t.Errorf("%d dates were computed, where one shows the mix", cluster.computed)
	}

	outcomes, err = Run(t.Context(), testrig.Engine, restated, january, RerunChanged)
	testrig.Must(t, err)
	checkStatuses(t, outcomes, "failed skipped finished finished")
}
