//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	hookPath    = "/hooks/Zq81secret?token=Xk42secret"
	hookSink    = "{plugin: webhook, with: {url: '${env.HOOK}'}}"
	everyPost   = "{plugin: webhook, with: {url: '${env.HOOK}', on: [finished, failed]}}"
	auditSink   = "{plugin: sqlite, with: {path: audit.db}}"
	brokenLimit = "limits: [{measure: es, max: 1}]"
)

type alert struct {
	Text, Event, Status, Pipeline, Error string

	AsOf     string `json:"as_of"`
	RunID    string `json:"run_id"`
	Totals   map[string]float64
	Breaches []sdk.Breach
}

// chat is a service on loopback, whose address is in the variable HOOK.
type chat struct {
	*httptest.Server
	f      *folder
	mutex  sync.Mutex
	alerts []alert
}

// newChat answers with reply, or with 200 if that is nil.
func newChat(f *folder, reply http.HandlerFunc) *chat {
	c := &chat{f: f}
	c.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var posted alert
		body, _ := io.ReadAll(r.Body)
		if err := json.Unmarshal(body, &posted); err != nil || strings.Contains(string(body), "secret") {
			f.Errorf("the post is malformed (%v) or has a secret: %s", err, body)
		}

		c.mutex.Lock()
		c.alerts = append(c.alerts, posted)
		c.mutex.Unlock()

		if reply != nil {
			reply(w, r)
		}
	}))

	f.Cleanup(c.Close)
	f.env = append(f.env, "HOOK="+c.URL+hookPath)
	return c
}

func (c *chat) count() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return len(c.alerts)
}

// heard returns the posts since it was last called, which must be of these events.
func (c *chat) heard(events ...string) []alert {
	c.f.Helper()
	c.mutex.Lock()
	defer c.mutex.Unlock()

	alerts := c.alerts
	c.alerts = nil
	if !slices.EqualFunc(alerts, events, func(a alert, event string) bool { return a.Event == event }) {
		c.f.Fatalf("posted %+v, want %v", alerts, events)
	}
	return alerts
}

func TestWebhookPostsOnceForTheOutcomesAskedFor(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	service := newChat(f, nil)

	for _, c := range []struct {
		on                   string
		ifWithin, ifBreached []string
	}{
		{"", nil, []string{"breached"}},
		{", on: [finished]", []string{"finished"}, []string{"breached"}},
		{", on: [finished, breached, failed]", []string{"finished"}, []string{"breached"}},
		{", true: [finished]", []string{"finished"}, []string{"breached"}}, // as PyYAML writes the key back
		{", on: failed", nil, nil},
		{", on: []", nil, nil},
	} {
		sinks := list("sinks", "{plugin: webhook, with: {url: '${env.HOOK}'"+c.on+"}}")
		f.pipeline(smallBook, esMeasure, sinks)
		f.run()
		service.heard(c.ifWithin...)

		f.pipeline(smallBook, esMeasure, brokenLimit, sinks)
		f.exits(4, "run", "p.yaml")
		service.heard(c.ifBreached...)
	}

	f.pipeline(smallBook, esMeasure, list("sinks", "{plugin: webhook, with: {url: '${env.HOOK}', on: [breach]}}"))
	f.fails(2, "validate p.yaml", "p.yaml:5", `"breached"`)
}

func TestWebhookIsToldAfterTheTrailAndOutsideItsLock(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	f.write("other.yaml", strings.Join([]string{"version: 1", "name: other", smallBook, esMeasure, trailSink}, "\n"))

	service := newChat(f, func(http.ResponseWriter, *http.Request) {
		if status, err := query(f.path("audit.db"), "SELECT status FROM runs"); status != "finished" {
			t.Errorf("during the post the trail has %q (%v)", status, err)
		}
		if output, err := f.command("run", "other.yaml").CombinedOutput(); err != nil {
			t.Errorf("another run during the post: %v\n%s", err, output)
		}
	})

	f.pipeline(smallBook, esMeasure, shapleyRule, brokenLimit, list("sinks", hookSink, auditSink))
	result := decode[sdk.Result](f, 4, "run", "p.yaml", "--as-of", "2024-06-28")

	posted := service.heard("breached")[0]
	f.contains(posted.Text, "Pipeline test as of 2024-06-28 breached 1 limit", "the total is 3.5", result.RunID)
	f.near("the total", posted.Totals["es"], 3.5)
	if posted.RunID != result.RunID || posted.Status != "finished" || !slices.Equal(posted.Breaches, result.Breaches) {
		t.Errorf("posted %+v", posted)
	}
	f.sqlIs("SELECT pipeline FROM runs", "test\nother")
}

func TestWebhookTellsOfEveryKindOfFailure(t *testing.T) {
	measure := func(keys string) string { return "measures: [{" + keys + "}]" }
	for name, c := range map[string]struct {
		sources, measures, sink string
		code                    int
		says                    string
	}{
		"a source": {"sources: [{plugin: csv, with: {kind: pnl, path: gone.csv}}]", esMeasure, auditSink, 2,
			"gone.csv"},
		"a measure": {smallBook, measure("plugin: faulty, with: {mode: panic}"), auditSink, 1, "blew up"},
		"a warning": {smallBook, measure("plugin: es, with: {confidence: 0.99}") + "\nwarnings: {fail: all}",
			auditSink, 2, "thin-tail"},
		"a sink":    {smallBook, esMeasure, "{plugin: faulty, with: {mode: off}}", 1, "warehouse"},
		"the trail": {smallBook, esMeasure, "{plugin: sqlite, with: {path: p.yaml/a.db}}", 1, "not a directory"},

		"a start":           {smallBook, measure("plugin: faulty, env: {CHATTY: 'yes'}"), auditSink, 1, "handshake"},
		"a missing plugin":  {smallBook, measure("plugin: house"), auditSink, 2, "house"},
		"a missing setting": {smallBook, measure("plugin: faulty, env: [UNSET_KEY]"), auditSink, 2, "UNSET"},
		"a wrong option":    {smallBook, measure("plugin: es, with: {confidence: 2}"), auditSink, 2, "confidence"},
		"a leak": {smallBook, measure("plugin: faulty, with: {mode: leak, url: '${env.HOOK}'}"), auditSink, 1,
			"[redacted] refused"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			service := newChat(f, nil)

			f.pipeline(c.sources, c.measures, list("sinks", everyPost, c.sink))
			f.fails(c.code, "run p.yaml", c.says)

			posted := service.heard("failed")[0]
			f.contains(posted.Error, c.says)
			f.contains(posted.Text, "Pipeline test", "failed", c.says)
		})
	}
}

const refuseResults = `CREATE TRIGGER full BEFORE INSERT ON shares BEGIN SELECT RAISE(ABORT, 'no room'); END`

func TestWebhookAnnouncesNoRunThatTheTrailRefuses(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	service := newChat(f, nil)
	f.pipeline(smallBook, esMeasure, shapleyRule, list("sinks", everyPost, auditSink))
	f.run()
	f.sql(refuseResults)

	f.fails(1, "run p.yaml", `sink "sqlite"`)
	if posted := service.heard("finished", "failed")[1]; len(posted.Totals) > 0 {
		t.Errorf("a failed run has the totals %v", posted.Totals)
	}
}

func TestWebhookTellsOfAnInterruptionOnce(t *testing.T) {
	for _, command := range []string{"run p.yaml", "backfill p.yaml " + allDays} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			service := newChat(f, nil)
			f.dailyPipeline(list("sinks", hookSink, auditSink))
			f.edit("p.yaml", esMeasure, "measures: [{plugin: faulty, with: {mode: hang}}]")

			runner := f.command(strings.Fields(command)...)
			f.must(runner.Start())
			f.awaitFile("hanging")
			f.must(runner.Process.Signal(syscall.SIGTERM))
			_ = runner.Wait()

			posted := service.heard("failed")[0]
			f.contains(posted.Status+" "+posted.Text, "interrupted Pipeline test", "SIGTERM")
			f.contains(runner.ProcessState.String(), "143")
		})
	}
}

func TestALostAlertCostsNothingAndShowsNoAddress(t *testing.T) {
	echo := func(status int) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Location", r.URL.String())
			http.Error(w, r.Host+r.URL.String(), status)
		}
	}
	hang := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

	for name, c := range map[string]struct {
		reply http.HandlerFunc
		keys  string
		posts int
		says  string
	}{
		"an outage":          {echo(503), "", 3, "503 Service Unavailable"},
		"the step's retries": {echo(500), ", retries: 2", 5, "500"},
		"a refusal":          {echo(404), ", retries: 2", 1, "404 Not Found"},
		"a redirect":         {echo(307), "", 1, "redirects are not followed"},
		"the step's timeout": {hang, ", timeout: 5s", 1, "timeout of 5s"},
		"no server":          {nil, "", 0, "connection refused"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			service := newChat(f, c.reply)
			if c.reply == nil {
				service.Close()
			}

			host := strings.TrimPrefix(service.URL, "http://")
			literal := fmt.Sprintf("{plugin: webhook, with: {url: 'http://me:secret@%s%s'}%s}", host, hookPath, c.keys)
			f.pipeline(smallBook, esMeasure, shapleyRule, brokenLimit,
				list("sinks", literal, auditSink, "{plugin: html, with: {path: r.html}}"))

			stdout, stderr := f.exits(4, "run", "p.yaml")
			f.contains(stderr, "an alert could not be sent", c.says)
			f.sqlIs("SELECT status, (SELECT count(*) FROM capital) FROM runs", "finished|2")
			if service.count() != c.posts {
				t.Errorf("%d posts, want %d", service.count(), c.posts)
			}

			written := stdout + stderr + f.read("audit.db") + f.read("r.html")
			if strings.Contains(written, "secret") || strings.Contains(written, host) {
				t.Errorf("the address got out; standard error has:\n%s", stderr)
			}
		})
	}
}

func TestAnAlertThatCannotStartLeavesARecord(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	service := newChat(f, nil)

	hurried := "{plugin: webhook, timeout: 1ms, with: {url: '" + service.URL + hookPath + "'}}"
	f.pipeline(smallBook, esMeasure, list("sinks", hurried, auditSink))
	f.fails(1, "run p.yaml", `sink "webhook"`)
	f.sqlIs("SELECT status FROM runs", "failed")
}

func TestOnlyRunsPost(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	service := newChat(f, nil)
	f.dailyPipeline(list("sinks", everyPost, auditSink))
	f.run()
	service.heard("finished")

	for _, command := range []string{
		"validate p.yaml", "inspect p.yaml", "explain p.yaml", "run p.yaml --no-sinks",
		"audit replay latest --db audit.db", "backtest p.yaml " + allDays,
	} {
		f.exits(0, strings.Fields(command)...)
	}
	f.fails(2, "run p.yaml --no-sinks --as-of 2020-01-01")
	service.heard()

	f.exits(0, "plugin", "check", "sink", "webhook", "--with", "url="+service.URL)
	service.heard("failed", "failed")
}

func TestABackfillPostsForTheDatesThatItRuns(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	service := newChat(f, nil)

	// With the date in its options, the webhook looks like a sink that keeps each date apart.
	dated := "{plugin: webhook, with: {url: '${env.HOOK}&day=${as_of}', on: [finished, failed]}}"
	f.dailyPipeline(list("sinks", dated, "{plugin: csv, with: {path: 'out/${as_of}.csv'}}"))

	f.backfill(2, backfill{Finished: 2, Failed: 1}, "--from 2024-01-05 --to 2024-01-07")
	service.heard("failed", "finished", "finished")
	f.backfill(0, backfill{Finished: 1, Skipped: 2}, "--from 2024-01-06 --to 2024-01-08")
	f.contains(service.heard("finished")[0].AsOf, "2024-01-08")

	f.edit("p.yaml", "0.5", "0.7")
	f.fails(2, "backfill p.yaml --from 2024-01-06 --to 2024-01-09")
	f.contains(service.heard("failed")[0].Text, "the backfill from 2024-01-06 to 2024-01-09 stopped: nothing was run")

	f.edit("p.yaml", "prices.csv", "gone.csv")
	f.fails(2, "backfill p.yaml "+allDays)
	f.contains(service.heard("failed")[0].Error, "gone.csv")
}

func TestABackfillStopsWaitingForADeadWebhook(t *testing.T) {
	t.Parallel()
	f := newFolder(t)
	service := newChat(f, http.NotFound)
	f.dailyPipeline(list("sinks", everyPost, auditSink))

	f.contains(f.backfillSays(0, allDays), "6 finished", "not told of the remaining dates")
	service.heard("finished", "finished", "finished")
}
