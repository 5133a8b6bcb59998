package e2e

import (
	"bufio"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// benchJob is a row of docs/performance.md.
type benchJob struct {
	name    string
	tables  []generated
	keys    []string // of the pipeline, but for the tables' sources
	command string   // by default "run"
}

const (
	benchES     = "measures: [{plugin: es, with: {confidence: 0.975}}]"
	benchBoth   = "measures: [{plugin: es, with: {confidence: 0.975}}, {plugin: var, with: {confidence: 0.99}}]"
	benchWindow = "scenarios: {window: 500}"
	noCoreCheck = "diagnostics: 'off'"
)

func onlyRule(plugin string) string { return "allocators: [{plugin: " + plugin + "}]" }

func BenchmarkDailyJobs(b *testing.B) {
	tables := []generated{generatedPrices(20, 752), generatedPositions(50, 10, 20, 0)}
	keys := []string{
		benchWindow, benchBoth, "allocators: [{plugin: shapley}, {plugin: aumann-shapley}]",
		"sinks: [{plugin: sqlite, with: {path: out/audit.db}}, {plugin: csv, with: {path: 'out/${as_of}.csv'}}]",
	}
	timeJobs(b, []benchJob{
		{"run", tables, keys, "run"},
		{"backfill", tables, keys, "backfill --from " + benchDay(501) + " --to " + benchDay(751)},
	})
}

func BenchmarkExactJobs(b *testing.B) {
	entropic := "measures: [{plugin: entropic, with: {aversion: 2}}]"
	timeJobs(b, []benchJob{
		{name: "shapley-20x100000", keys: []string{randomFirm(20, 100_000), benchES, shapleyRule}},
		{name: "shapley-28x500", keys: []string{randomFirm(28, 500), benchES, shapleyRule}},
		{name: "nucleolus-28x500", keys: []string{randomFirm(28, 500), benchES, onlyRule("nucleolus")}},
		{name: "entropic-22x500", keys: []string{randomFirm(22, 500), entropic, shapleyRule}},
	})
}

func BenchmarkTreeJobs(b *testing.B) {
	owen := []string{benchES, owenRule}
	timeJobs(b, []benchJob{
		{name: "200x500", tables: []generated{generatedPnL(200, 500), generatedTree(4, 5, 10)}, keys: owen},
		{name: "200x10000", tables: []generated{generatedPnL(200, 10_000), generatedTree(4, 5, 10)}, keys: owen},
		{name: "1000x500", tables: []generated{generatedPnL(1000, 500), generatedTree(5, 5, 5, 8)}, keys: owen},
		{
			name:   "wide-desks",
			tables: []generated{generatedPnL(50, 500), generatedTree(2, 25)},
			keys:   []string{benchES, owenRule, noCoreCheck},
		},
	})
}

func BenchmarkBacktestJobs(b *testing.B) {
	const days = 3022
	command := "backtest --from " + benchDay(501) + " --to " + benchDay(days-1)
	tree := generatedTree(5, 5, 8)
	prices := generatedPrices(20, days)
	held := []generated{tree, prices, generatedPositions(400, 200, 20, 0)}

	const gradient = "{plugin: aumann-shapley, measures: [es]}"
	keys := []string{benchWindow, benchBoth, list("allocators", gradient)}
	withOwen := []string{benchWindow, benchBoth, list("allocators", gradient, "{plugin: owen, measures: [es]}")}

	timeJobs(b, []benchJob{
		{"positions", held, keys, command},
		{"owen", held, withOwen, command},
		{"dated", []generated{tree, prices, generatedPositions(400, 200, 20, days)}, keys, command},
		{"wide", []generated{tree, generatedPrices(500, days), generatedPositions(2000, 200, 500, 0)}, keys, command},
		{"pnl", []generated{tree, generatedPnL(200, days)}, keys, command},
	})
}

func BenchmarkLargeInputJobs(b *testing.B) {
	const million = 1_000_000
	gradient := []string{benchES, onlyRule("aumann-shapley")}
	held := func(name string, instruments int, positions generated) benchJob {
		return benchJob{name: name, tables: []generated{generatedPrices(instruments, 1000), positions}, keys: gradient}
	}
	only := func(name string, table generated, keys ...string) benchJob {
		return benchJob{name: name, tables: []generated{table}, keys: keys}
	}

	timeJobs(b, []benchJob{
		held("positions", 100, generatedPositions(million, 7, 100, 0)),
		held("snapshots", 100, generatedPositions(1000, 7, 100, 1000)),
		held("holdings", 1000, generatedPositions(million, 1000, 1000, 0)),
		only("options", generatedOptions(million), "measures: [{plugin: sec-lp}]", shapleyRule),
		only("game", generatedGame(18), "measures: [{plugin: cost-table}]", shapleyRule),
		only("losses", generatedLosses(13, 20*million), benchES, onlyRule("aumann-shapley"), noCoreCheck),
		only("trades-100000", generatedTrades(100_000), gradient...),
		only("trades-million", generatedTrades(million), gradient...),
	})
}

// timeJobs reports the medians of each job's wall time, its CPU time with the plugins', and its largest process.
func timeJobs(b *testing.B, jobs []benchJob) {
	// A child of this process would start with its peak of memory.
	timer, err := exec.LookPath("time")
	if err != nil {
		b.Skip("needs GNU time")
	}

	for _, job := range jobs {
		b.Run(job.name, func(b *testing.B) {
			dir := job.setUp(b)

			var wall, cpu, mebibytes []float64
			for b.Loop() {
				used := job.run(b, timer, dir)
				wall = append(wall, used.wall)
				cpu = append(cpu, used.user+used.system)
				mebibytes = append(mebibytes, used.kibibytes/1024)
			}

			b.ReportMetric(0, "ns/op")
			for unit, values := range map[string][]float64{"wall-s": wall, "CPU-s": cpu, "MiB": mebibytes} {
				slices.Sort(values)
				b.ReportMetric(values[len(values)/2], unit)
			}
		})
	}
}

// setUp returns a folder with the job's tables and its p.yaml.
func (job benchJob) setUp(b *testing.B) string {
	dir := b.TempDir()
	random := rand.New(rand.NewPCG(1, 2))

	var sources []string
	for _, table := range job.tables {
		file, err := os.Create(filepath.Join(dir, table.kind+".csv"))
		succeed(b, err)
		w := bufio.NewWriter(file)
		table.write(w, random)
		succeed(b, cmp.Or(w.Flush(), file.Close()))

		sources = append(sources, fmt.Sprintf("{plugin: csv, with: {kind: %s, path: %[1]s.csv}}", table.kind))
	}

	keys := append([]string{"version: 1", "name: bench"}, job.keys...)
	if sources != nil {
		keys = append(keys, list("sources", sources...))
	}
	succeed(b, os.WriteFile(filepath.Join(dir, "p.yaml"), []byte(strings.Join(keys, "\n")), 0o644))
	return dir
}

type jobUsage struct{ wall, user, system, kibibytes float64 }

// run starts without outputs, or a backfill would skip every date.
func (job benchJob) run(b *testing.B, timer, dir string) (used jobUsage) {
	succeed(b, os.RemoveAll(filepath.Join(dir, "out")))

	timed := []string{"-q", "-f", "%e %U %S %M", "-o", "usage", filepath.Join(binDir, "pipeline")}
	args := strings.Fields(cmp.Or(job.command, "run") + " p.yaml")
	command := exec.Command(timer, slices.Concat(timed, args)...)
	command.Dir = dir

	const redZone = 4 // a backtest's verdict, and no failure
	if output, err := command.CombinedOutput(); err != nil && command.ProcessState.ExitCode() != redZone {
		b.Fatalf("%v\n%s", err, output)
	}

	usage, err := os.ReadFile(filepath.Join(dir, "usage"))
	succeed(b, err)
	_, err = fmt.Sscan(string(usage), &used.wall, &used.user, &used.system, &used.kibibytes)
	succeed(b, err)
	return used
}
