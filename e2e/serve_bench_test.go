//go:build unix

package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/trail/audit"
)

// bankRun returns a real run of pipelines/bank.yaml, with its book.
func bankRun(b *testing.B) *sdk.Run {
	dir := b.TempDir()
	succeed(b, os.CopyFS(dir, os.DirFS(filepath.Join(checkout, "pipelines"))))
	file := filepath.Join(dir, "bank.yaml")
	text, err := os.ReadFile(file)
	succeed(b, err)
	succeed(b, os.WriteFile(file, append(text, "sinks: [{plugin: sqlite, with: {path: seed.db}}]\n"...), 0o644))
	succeed(b, exec.Command(filepath.Join(binDir, "pipeline"), "run", file, "--as-of", "2024-06-28").Run())

	var entry *audit.Entry
	succeed(b, audit.Read(b.Context(), filepath.Join(dir, "seed.db"), func(trail *audit.Trail) (err error) {
		entry, err = trail.Find(b.Context(), "latest")
		return err
	}))
	return &entry.Run
}

// scaledBank returns a run like the bank's whose amounts are multiplied, and whose book is its own.
func scaledBank(b *testing.B, bank *sdk.Run, factor, creditLimit float64) *sdk.Run {
	text, err := json.Marshal(bank)
	succeed(b, err)
	run := &sdk.Run{Book: bank.Book}
	text = bytes.Replace(text, []byte(`"max":2500000`), fmt.Appendf(nil, `"max":%.0f`, creditLimit), 1)
	succeed(b, json.Unmarshal(text, run))
	run.Book.Losses[0][0] += factor

	es := &run.Result.Measures[0]
	es.Total *= factor
	amounts := []map[string]float64{es.Standalone, es.GroupStandalone}
	for _, allocation := range run.Result.Allocations {
		amounts = append(amounts, allocation.Capital, allocation.Groups)
	}
	for _, byName := range amounts {
		for name := range byName {
			byName[name] *= factor
		}
	}

	if capital := run.Result.Allocations[0].Groups["Credit"]; capital > creditLimit {
		run.Result.Breaches = []sdk.Breach{
			{Measure: "es", Allocator: new("owen"), Player: new("Credit"), Value: capital, Max: creditLimit},
		}
	}
	return run
}

// tenYears returns a trail of 2,500 weekdays of the bank, about 2.3 GB. TEN_YEARS names a file that keeps it.
func tenYears(b *testing.B) string {
	const runs = 2500

	path := cmp.Or(os.Getenv("TEN_YEARS"), filepath.Join(b.TempDir(), "ten-years.db"))
	if _, err := os.Stat(path); err == nil {
		return path
	}

	bank := bankRun(b)
	trail, err := audit.Create(b.Context(), path)
	succeed(b, err)
	defer trail.Close()

	random := rand.New(rand.NewPCG(1, 2))
	day := time.Date(2014, time.October, 1, 18, 0, 0, 0, time.UTC)
	drift := 0.0

	for k := 0; k < runs; day = day.AddDate(0, 0, 1) {
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday || random.IntN(100) == 0 {
			continue
		}

		drift = 0.99*drift + 0.015*random.NormFloat64()
		run := scaledBank(b, bank, math.Exp(drift), 2_200_000+float64(k/900)*150_000)
		run.ID = fmt.Sprintf("%016x%08x", random.Uint64(), k)
		run.AsOf = sdk.DateOf(day)
		run.Started = day
		run.Ended = day.Add(time.Second)
		run.Result.RunID = run.ID
		run.Result.AsOf = run.AsOf

		start := *run
		start.Status = sdk.RunStarted
		start.Result = nil
		start.Book = nil
		start.Inputs = nil
		succeed(b, trail.Append(b.Context(), &start))
		succeed(b, trail.Append(b.Context(), run))
		k++
	}
	return path
}

// BenchmarkServe times the pages while the server verifies the trail behind them. Each is asked for once before
// the loop, which is reported as first-ms.
func BenchmarkServe(b *testing.B) {
	command := exec.Command(filepath.Join(binDir, "pipeline"), serveArgs(tenYears(b))...)
	began := time.Now()
	server := startServer(b, command)
	b.Logf("ready after %v", time.Since(began))

	for _, page := range []struct{ name, path, query string }{
		{"pipelines", "pipelines", ""},
		{"runs", "runs", "?pipeline=bank"},
		{"report", "run", "?pipeline=bank&id=2024-03-28"},
		{"firm", "history", "?pipeline=bank"},
		{"division", "history", "?pipeline=bank&of=group:Credit"},
		{"book", "history", "?pipeline=bank&of=player:Treasury"},
		{"difference", "diff", "?pipeline=bank"},
		{"chain", "chain", ""},
	} {
		for _, suffix := range []string{"", ".csv"} {
			b.Run(page.name+suffix, func(b *testing.B) {
				address := page.path + suffix + page.query
				began := time.Now()
				server.get(address)
				first := time.Since(began)

				for b.Loop() {
					server.get(address)
				}
				b.ReportMetric(first.Seconds()*1000, "first-ms")
			})
		}
	}
}
