package terminal

import (
	"io"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/jobs/review"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

func TestRuns(t *testing.T) {
	runs := []audit.Summary{
		{RunID: "a", Status: "finished", Started: "2024-01-02T03:04:05.678Z", SupersededBy: new("0123456789")},
		{RunID: "b", Status: "failed", Error: "no\n  prices " + strings.Repeat("x", 100)},
		{RunID: "c", Status: "started"},
	}

	expectInOrder(t, drawn(func(w io.Writer) { Runs(w, runs) }),
		"a finished 2024-01-02 03:04:05 superseded by 01234567 ",
		"b failed no prices "+strings.Repeat("x", 50)+" ",
		"c started still running, or killed",
	)
}

func TestEntry(t *testing.T) {
	entry := &audit.Entry{Hash: "h", Run: sdk.Run{ID: "r1", Pipeline: "daily", Status: sdk.RunFailed, Error: "why"}}
	entry.Definition = []byte(`{"name":"daily"}`)
	expectInOrder(t, drawn(func(w io.Writer) { Entry(w, entry, Screen{}) }),
		"daily, as of an unknown date: no result. Run r1 failed. why Provenance",
		"Record: h Pipeline name: daily",
	)

	entry.Result = oneDesk("fx")
	entry.Supersedes = new("r0")
	entry.SupersededBy = new("r2")
	entry.BookHash = new("b")
	expectInOrder(t, drawn(func(w io.Writer) { Entry(w, entry, Screen{}) }),
		"fx 50,000 ! 40,000",
		"Run r1 Provenance",
		"Supersedes: r0 SUPERSEDED BY: r2 Book: b Record: h",
	)
}

func TestVerdict(t *testing.T) {
	for want, verdict := range map[string]*audit.Verdict{
		"The trail is intact: 1 record. Head: h":                   {OK: true, Records: 1, Head: "h"},
		"record 3, so nothing up to there has changed. Head: head": {OK: true, KeptAt: new(int64(3)), Head: "head"},
		"THE TRAIL IS NOT INTACT one two":                          {Faults: []string{"one", "two"}},
	} {
		expectInOrder(t, drawn(func(w io.Writer) { Verdict(w, verdict) }), want)
	}
}

func TestReplayed(t *testing.T) {
	for want, replay := range map[string]*review.Replayed{
		"all 4 numbers are identical.":                   {Compared: 4, Matches: true, Identical: true},
		"all 4 numbers agree, some only up to rounding.": {Compared: 4, Matches: true},
		"RUN r1 DOES NOT REPLAY es moved":                {RunID: "r1", Differences: []string{"es moved"}},
		"Changed since the run measure own":              {ChangedPlugins: []string{"measure own"}},
	} {
		expectInOrder(t, drawn(func(w io.Writer) { Replayed(w, replay) }), want)
	}
}
