//go:build cgo

package browse

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func twoDates(t *testing.T) rig {
	failed := &sdk.Run{ID: "f0", Pipeline: "daily", Status: sdk.RunFailed, Error: "GET https://t0ken@host/x: 500"}
	return newRig(t, finished("a1", "2024-03-04", 100), failed, finished("a2", "2024-03-06", 250))
}

func TestBadAddressesAreExplained(t *testing.T) {
	r := twoDates(t)
	for _, c := range []struct {
		address string
		status  int
		words   string
	}{
		{"a/b/c", 404, "no page at /a/b/c"},
		{"runs", 400, "names no pipeline"},
		{"runs?pipeline=%zz", 400, "garbled"},
		{"runs?pipeline=dialy", 404, `did you mean "daily"?`},
		{"runs.csv?pipeline=daily&from=March", 400, "YYYY-MM-DD"},
		{"runs?pipeline=daily&from=2024-03-02&to=2024-03-01", 400, "before it begins"},
		{"runs?pipeline=daily&show=all", 400, "may be breached"},
		{"runs?pipeline=daily&start=7", 400, "not where a page starts"},
		{"run", 400, "lacks id"},
		{"run?id=zz", 404, `no run "zz"`},
		{"run?id=a", 400, "start of 2 runs"},
		{"history?pipeline=daily&of=fx", 400, "player:NAME"},
		{"history?pipeline=daily&of=player:fy", 404, `did you mean "fx"?`},
		{"history?pipeline=daily&of=group:fx", 404, "no group"},
		{"history?pipeline=daily&measure=var", 404, "no measure"},
		{"history?pipeline=daily&of=player:fx&rule=beta", 404, "no rule"},
		{"diff?from=a1", 400, "lacks to"},
		{"diff?from=a1&to=f0", 400, "its status is failed"},
		{"diff?pipeline=daily&from=2024-03-04&to=2024-03-05", 404, "The nearest: 2024-03-04, 2024-03-06"},
	} {
		r.shows(c.address, c.status, c.words, "All pipelines")
	}
}

func TestAnAddressThatMayChangeLeadsToOneThatLasts(t *testing.T) {
	r := twoDates(t)
	for address, want := range map[string]string{
		"run?id=latest":                       "run?id=a2",
		"run?id=F":                            "run?id=f0",
		"run?pipeline=daily&id=2024-03-04":    "run?id=a1",
		"diff?pipeline=daily":                 "diff?from=a1&to=a2",
		"history?pipeline=daily&of=player:fx": "history?measure=es&of=player%3Afx&pipeline=daily&rule=owen",
	} {
		if got := r.ask(http.MethodGet, address).Header().Get("Location"); got != want {
			t.Errorf("%s leads to %q, want %q", address, got, want)
		}
		r.shows(want, http.StatusOK)
	}
}

func TestTheNumbersOfEachCSV(t *testing.T) {
	const fx = "history.csv?pipeline=daily&of=player:fx&rule="

	r := twoDates(t)
	for _, c := range []struct{ address, column, want string }{
		{fx + "owen", "value", "100,,250"},
		{fx + "owen", "limit", "500,,500"},
		{fx + "owen&from=2024-03-06", "value", "250"},
		{fx + "stand-alone", "value", "101,,251"},
		{fx + "%22stand-alone%22", "value", "-1,,-1"},
		{"run.csv?id=a1", "value", "100,101,-1,100"},
		{"diff.csv?from=a1&to=a2", "change", "150,0,150"},
		{"runs.csv?pipeline=daily&show=missing", "as_of", "2024-03-05"},
		{"pipelines.csv", "outcome", "finished,missing,finished,failed"},
		{"run.csv?id=f0", "error", "GET https://[redacted]@host/x: 500"},
		{"runs.csv?pipeline=daily&show=failed", "note",
			"no as-of date, so listed on the day it started; GET https://[redacted]@host/x: 500"},
	} {
		if got := r.column(c.address, c.column); got != c.want {
			t.Errorf("%s has the %s %q, want %q", c.address, c.column, got, c.want)
		}
	}
}

func TestCurrenciesAreNotMixed(t *testing.T) {
	in := func(currency string, run *sdk.Run) *sdk.Run {
		run.Book.Currency = currency
		run.Result.Currency = &currency
		return run
	}

	r := newRig(t, in("JPY", finished("a1", "2024-03-04", 30_000)), in("USD", finished("a2", "2024-03-05", 200)))
	r.shows("history?pipeline=daily&measure=es", http.StatusOK, "The currency changes", "30,000 JPY", "Highest 200")
	r.shows("diff?from=a1&to=a2", http.StatusOK, "The currencies differ")
}

func TestATrailWithoutResults(t *testing.T) {
	r := newRig(t)
	r.shows("", http.StatusOK, "0 pipelines")
	r.shows("run?id=latest", http.StatusNotFound)

	r.record(&sdk.Run{ID: "a1", Pipeline: "daily", Status: sdk.RunStarted})
	r.shows("", http.StatusOK, "no run has finished", "Runs never ended 1")
	r.shows("run?id=a1", http.StatusOK, "still running, or killed", "Provenance")
	r.shows("history?pipeline=daily", http.StatusNotFound, "No run of daily has finished")
	r.shows("diff?pipeline=daily", http.StatusNotFound, "no two dates")
}

func TestPagesCoverEveryRowOnceAndStayPut(t *testing.T) {
	var rows []string
	for k := 250; k > 0; k-- {
		rows = append(rows, fmt.Sprintf("2024-03-%02d.%d", 1+k/10, k))
	}
	pages := paging[string]{
		key:  func(row string) string { return row },
		date: func(row string) sdk.Date { return sdk.Date(row[:10]) },
	}

	var seen []string
	for start := rows[0]; start != ""; {
		page, pager, err := pages.cut(rows, start)
		later, _, _ := pages.cut(append([]string{"2024-04-01.0"}, rows...), start)
		if err != nil || !slices.Equal(page, later) {
			t.Fatalf("a new run moves the page at %s (%v)", start, err)
		}

		seen = append(seen, page...)
		older, _ := url.Parse(pager.Older)
		start = older.Query().Get("start")
	}
	if !slices.Equal(seen, rows) {
		t.Errorf("the pages have %d rows of %d", len(seen), len(rows))
	}

	if page, _, _ := pages.cut(rows, "2024-03-02.gone"); page[0] != "2024-03-02.19" {
		t.Errorf("the page of a row that has gone starts at %s", page[0])
	}
}

func TestFailuresDoNotHideTheLatestResult(t *testing.T) {
	r := newRig(t, finished("a1", "2024-02-28", 1), finished("a2", "2024-02-29", 2), finished("a3", "2024-03-01", 777))
	for k := range 6 {
		r.record(&sdk.Run{ID: fmt.Sprint("f", k), Pipeline: "daily", AsOf: "2025-01-02", Status: sdk.RunFailed})
	}

	r.shows("", http.StatusOK, "2024-03-01 finished 777")
	r.shows("history?pipeline=daily&measure=es", http.StatusOK, "In 2024 Feb Mar")

	february := r.ask(http.MethodGet, "runs?pipeline=daily&to=2024-02-29").Body.String()
	if !strings.Contains(february, "diff?from=a1&amp;to=a2") {
		t.Error("February does not offer to compare its own dates")
	}
}

func TestANoteIsNeverCutWithinANumber(t *testing.T) {
	long := strings.Repeat("word ", 31)
	for want, notes := range map[string][]string{
		"":                    nil,
		"a\nb\nc\nand 2 more": {"a", "b", "c", "d", "e"},
		long + "…":            {long + "1,000,000"},
	} {
		if got := shorten(notes); got != want {
			t.Errorf("%q became %q, want %q", notes, got, want)
		}
	}
}

func TestAGroupsHistoryIsToldFromItsNamesakes(t *testing.T) {
	run := finished("a1", "2024-03-04", 1)
	run.Result.Tree = map[string]*string{"fx": new("fx (group)"), "fx (group)": nil}
	run.Result.Allocations[1].Groups = map[string]float64{"fx": 1}

	const history = "history?pipeline=daily&measure=es&rule=owen&of="
	r := newRig(t, run)
	r.shows(history+"group:fx", http.StatusOK, "fx (group) Capital on all dates", "Members fx")
	r.shows(history+"player:fx", http.StatusOK, "fx Capital on all dates", "Part of fx (group)")
}
