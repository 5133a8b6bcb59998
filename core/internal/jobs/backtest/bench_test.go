package backtest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// BenchmarkTenYears tests the 200 books of pipelines/bank.yaml on 2,520 days of generated prices.
func BenchmarkTenYears(b *testing.B) {
	const window, days = 500, 2520

	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}

	data, err := filepath.Abs("../../../../pipelines/data")
	must(err)
	example, err := os.ReadFile(filepath.Join(data, "bank-prices.csv"))
	must(err)
	names := strings.Split(strings.Split(string(example), "\n")[1], ",")[1:]

	prices := filepath.Join(b.TempDir(), "prices.csv")
	must(os.WriteFile(prices, []byte(table(randomPrices(names, window+1+days, 0))), 0o600))

	file, err := config.Parse("p.yaml", data, fmt.Appendf(nil, `{version: 1, name: bank, %s, scenarios: {window: %d},
		measures: [{plugin: var, with: {confidence: 0.99}}, {plugin: es, with: {confidence: 0.975}}],
		allocators: [{plugin: aumann-shapley, measures: [es]}]}`,
		sources(inFile("prices", prices), inFile("positions", "bank-positions.csv"),
			inFile("hierarchy", "bank-hierarchy.csv")), window))
	must(err)

	memory.TuneCollectorForLongJobs()
	request := Request{Span: book.Span{From: january(window + 2), To: january(window + 1 + days)}}
	for b.Loop() {
		_, err := Run(b.Context(), testrig.Engine, engine.Job{File: file}, request)
		must(err)
	}
}
