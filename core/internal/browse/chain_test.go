//go:build cgo

package browse

import (
	"context"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func (r rig) chainIs(want integrity) {
	r.Helper()
	if got, _, _ := strings.Cut(r.column("chain.csv", "state"), ","); got != string(want) {
		r.Errorf("the chain is %s, want %s", got, want)
	}
	if text := r.ask(http.MethodGet, "").Body.String(); strings.Contains(text, "Chain intact") != (want == intact) {
		r.Errorf("the first page disagrees that the chain is %s", want)
	}
}

func TestTheChainIsIntactOnlyAsItWasChecked(t *testing.T) {
	r := newRig(t, finished("a1", "2024-03-04", 123)).asIfLarge()
	r.chainIs(intact)

	r.record(finished("b2", "2024-03-05", 456))
	r.chainIs(unchecked)
	r.shows("chain", http.StatusOK, "changed since the last check", "Records now 2", "Records checked 1")
	r.verify()
	r.chainIs(intact)

	// Not even an edit that keeps the file's header, size and time passes.
	info, err := os.Stat(r.path)
	r.must(err)
	data, err := os.ReadFile(r.path)
	r.must(err)

	r.must(os.WriteFile(r.path, []byte(strings.Replace(string(data), `"total":123`, `"total":321`, 1)), 0o644))
	r.must(os.Chtimes(r.path, info.ModTime(), info.ModTime()))
	r.chainIs(unchecked)
	r.verify()
	r.chainIs(broken)

	r.must(os.Remove(r.path))
	r.chainIs(broken)
	r.shows("", http.StatusInternalServerError, "cannot be read", "audit.db")
}

func TestEveryPageOfASmallTrailKnowsItsChain(t *testing.T) {
	r := newRig(t, finished("a1", "2024-03-04", 123))
	r.record(finished("b2", "2024-03-05", 456))
	r.chainIs(intact)

	r.edit(`UPDATE records SET run = replace(run, '"total":123', '"total":321')`)
	r.shows("", http.StatusOK, "The chain is broken")

	restarted, err := Open(t.Context(), Options{Path: r.path})
	r.must(err)
	defer restarted.Close()
	rig{t, restarted}.asIfLarge().chainIs(broken)

	r.edit(`UPDATE records SET run = replace(run, '"total":321', '"total":123')`)
	r.chainIs(intact)
}

func TestABrokenChainShowsEverywhere(t *testing.T) {
	r := newRig(t, finished("a1", "2024-03-04", 123), finished("b2", "2024-03-05", 456)).asIfLarge()
	r.edit(`UPDATE records SET run = replace(run, '"total":123', '"total":321')`)
	r.verify()
	r.record(finished("c3", "2024-03-06", 1)) // which does not clear it

	for address, status := range map[string]int{
		"":                                  http.StatusOK,
		"runs?pipeline=daily":               http.StatusOK,
		"run?id=b2":                         http.StatusOK,
		"history?pipeline=daily&measure=es": http.StatusOK,
		"diff?from=b2&to=c3":                http.StatusOK,
		"chain":                             http.StatusOK,
		"nowhere":                           http.StatusNotFound,
		"run?id=a1":                         http.StatusOK,
		"diff?from=a1&to=b2":                http.StatusConflict,
	} {
		r.shows(address, status, "The chain is broken", "record 1 (run a1, finished) was edited")
	}

	report := r.shows("run?id=a1", http.StatusOK, "This run has been altered")
	report += r.ask(http.MethodGet, "run.csv?id=a1").Body.String()
	if strings.Contains(report, "321") {
		t.Errorf("an altered figure is reported: %s", report)
	}

	name := r.ask(http.MethodGet, "pipelines.csv").Header().Get("Content-Disposition")
	if !strings.Contains(name, "BROKEN") {
		t.Errorf("a CSV is sent as %s", name)
	}
}

func TestAnEditThatWasUndoneLeavesNoNumberBehind(t *testing.T) {
	const totals = "history.csv?pipeline=daily"

	r := newRig(t, finished("a1", "2024-03-04", 123), finished("b2", "2024-03-05", 456))
	r.edit(`UPDATE records SET run = replace(run, '"total":123', '"total":321')`)
	r.verify()
	if got := r.column(totals, "value"); got != "321,456" {
		t.Errorf("the edited totals are %s", got)
	}

	r.edit(`UPDATE records SET run = replace(run, '"total":321', '"total":123')`)
	r.verify()
	r.chainIs(intact)
	if got := r.column(totals, "value"); got != "123,456" {
		t.Errorf("the totals are %s", got)
	}
}

func TestAnotherTrailInItsPlaceIsReadAnew(t *testing.T) {
	r := newRig(t, finished("a1", "2024-03-04", 1))
	other := newRig(t, finished("b2", "2024-03-05", 2), finished("c3", "2024-03-06", 3))
	r.must(os.Rename(other.path, r.path))

	if got := r.column("runs.csv?pipeline=daily", "run_id"); got != "c3,b2" {
		t.Errorf("the runs are %s", got)
	}
}

func TestAKeptHead(t *testing.T) {
	r := newRig(t, finished("a1", "2024-03-04", 1)).asIfLarge()
	kept := "chain?head=" + r.column("chain.csv", "head")

	r.record(&sdk.Run{ID: "b2", Pipeline: "daily", Status: sdk.RunStarted})
	r.shows(kept, http.StatusOK, "Not looked for")
	r.verify()
	r.shows(kept, http.StatusOK, "that of record 1")
	r.shows("chain?head="+strings.Repeat("0", 40), http.StatusOK, "No record has this head")
	r.shows("chain?head=12", http.StatusBadRequest, "at least its first 32 digits")
}

func TestAFaultIsFoundAtTheStartThoughTheFileNeverRests(t *testing.T) {
	r := newRig(t, finished("a1", "2024-03-04", 123))
	r.edit(`UPDATE records SET run = replace(run, '"total":123', '"total":321')`)

	var toucher sync.WaitGroup
	defer toucher.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()

	toucher.Go(func() {
		for ctx.Err() == nil {
			_ = os.Chtimes(r.path, time.Now(), time.Now())
		}
	})

	restarted, err := Open(ctx, Options{Path: r.path})
	r.must(err)
	defer restarted.Close()
	rig{t, restarted}.asIfLarge().chainIs(broken)
}
