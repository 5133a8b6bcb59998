//go:build cgo

package browse

import (
	"database/sql"
	"encoding/csv"
	"html"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// rig is a server whose trail the test writes.
type rig struct {
	*testing.T
	*Server
}

func newRig(t *testing.T, runs ...*sdk.Run) rig {
	t.Helper()
	r := rig{t, &Server{path: filepath.Join(t.TempDir(), "audit.db")}}
	r.record(runs...)

	server, err := Open(t.Context(), Options{Path: r.path, Log: slog.Default()})
	r.must(err)
	t.Cleanup(server.Close)
	return rig{t, server}
}

// asIfLarge leaves it to the test to verify the trail after a change.
func (r rig) asIfLarge() rig {
	r.smallForPage = 0
	return r
}

func (r rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r rig) record(runs ...*sdk.Run) {
	r.Helper()
	trail, err := audit.Create(r.Context(), r.path)
	r.must(err)
	for _, run := range runs {
		r.must(trail.Append(r.Context(), run))
	}
	r.must(trail.Close())
}

// edit changes the records, and puts their trigger back.
func (r rig) edit(statement string) {
	r.Helper()
	db, err := sql.Open("sqlite3", r.path)
	r.must(err)
	defer db.Close()

	var trigger string
	r.must(db.QueryRow("SELECT sql FROM sqlite_master WHERE name = 'records_no_update'").Scan(&trigger))
	_, err = db.Exec("DROP TRIGGER records_no_update; " + statement + "; " + trigger)
	r.must(err)
}

func (r rig) verify() {
	r.Helper()
	stamp, err := audit.StampOf(r.path)
	r.must(err)
	r.monitor.ensureChecked(r.Context(), stamp)
}

func (r rig) ask(method, address string) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	r.ServeHTTP(response, httptest.NewRequest(method, "http://localhost/"+address, nil))
	return response
}

// shows fails unless a page has the status and the words, and returns its text.
func (r rig) shows(address string, status int, words ...string) string {
	r.Helper()
	response := r.ask(http.MethodGet, address)
	_, body, _ := strings.Cut(response.Body.String(), "</style>")
	text := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(body, " "))
	text = strings.Join(strings.Fields(text), " ")

	if response.Code != status {
		r.Errorf("%s: status %d, want %d: %s", address, response.Code, status, text)
	}
	for _, word := range words {
		if !strings.Contains(text, word) {
			r.Errorf("%s lacks %q: %s", address, word, text)
		}
	}
	return text
}

// column returns one of a CSV, joined by commas.
func (r rig) column(address, name string) string {
	r.Helper()
	lines, err := csv.NewReader(r.ask(http.MethodGet, address).Body).ReadAll()
	r.must(err)

	var cells []string
	for k, heading := range lines[0] {
		for _, line := range lines[1:] {
			if heading == name {
				cells = append(cells, line[k])
			}
		}
	}
	return strings.Join(cells, ",")
}

// finished has one player, whose capital under owen has the limit 500.
func finished(id string, date sdk.Date, capital float64) *sdk.Run {
	players := []string{"fx"}
	result := &sdk.Result{
		RunID: id, Pipeline: "daily", AsOf: date, Players: players, Tree: map[string]*string{"fx": nil},
		Measures: []sdk.MeasureResult{{ID: "es", Total: capital, Standalone: map[string]float64{"fx": capital + 1}}},
		Allocations: []sdk.AllocationResult{
			{Measure: "es", Allocator: "stand-alone", Status: sdk.StatusOK, Capital: map[string]float64{"fx": -1}},
			{Measure: "es", Allocator: "owen", Status: sdk.StatusOK, Capital: map[string]float64{"fx": capital}},
		},
	}

	return &sdk.Run{
		ID: id, Pipeline: "daily", AsOf: date, Status: sdk.RunFinished, Result: result,
		Book:       &sdk.Book{Players: players},
		Definition: []byte(`{"limits": [{"measure": "es", "allocator": "owen", "max": 500}]}`),
	}
}
