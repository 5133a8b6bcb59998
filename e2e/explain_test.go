package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

// explanation is the promised part of the JSON.
type explanation struct {
	Worst []struct {
		Scenario string
		Loss     float64
		Players  map[string]float64
	}
	Measures []struct {
		Total    float64
		Holdings map[string]map[string]float64
	}
	Allocations []struct {
		Change   map[string]struct{ Before, After, Positions, Market float64 }
		Interval map[string][2]float64
	}
}

// tradingFirm writes a pipeline in which fx doubles its holding, and a worse day comes into the window.
func tradingFirm(f *folder, sinks ...string) {
	f.pipeline(
		list("sources",
			inline("returns", "date,X,Y 2024-01-02,-0.01,-0.02 2024-01-03,0.02,0.01 2024-01-04,-0.05,0.01"),
			inline("positions", "date,player,instrument,amount "+
				"2024-01-03,fx,X,100000 2024-01-03,rates,Y,100000 2024-01-03,rates,X,50000 "+
				"2024-01-04,fx,X,200000 2024-01-04,rates,Y,100000 2024-01-04,rates,X,50000")),
		"measures: [{plugin: max-loss}]", "allocators: [{plugin: aumann-shapley}]", list("sinks", sinks...))
}

func TestExplainSaysWhyAChargeRose(t *testing.T) {
	f := newFolder(t)
	tradingFirm(f, "{plugin: sqlite, with: {path: audit.db}}", "{plugin: html, with: {path: report.html}}")

	got := decode[explanation](f, 0, "explain", "p.yaml", "--since", "2024-01-03")
	if len(got.Worst) != 3 || got.Worst[0].Scenario != "2024-01-04" {
		t.Fatalf("the worst are %+v", got.Worst)
	}
	f.near("the worst loss", got.Worst[0].Loss, 11500)
	f.near("that of rates", got.Worst[0].Players["rates"], 1500)
	f.near("its hedge", got.Measures[0].Holdings["rates"]["Y"], -1000)

	// The added 100,000 loses 1% in the old market and 5% in the new.
	fx := got.Allocations[0].Change["fx"]
	f.near("before", fx.Before, 1000)
	f.near("after", fx.After, 10000)
	f.near("positions", fx.Positions, 3000)
	f.near("market", fx.Market, 6000)

	text, _ := f.exits(0, "explain", "p.yaml", "--since", "2024-01-03", "--for", "fx")
	f.contains(text, "other desks' trades",
		"The charge of fx rose by 9,000, from 1,000 to 10,000: the market added 6,000, and trading added 3,000.")

	if files, _ := os.ReadDir(f.dir); len(files) != 1 {
		t.Errorf("explain wrote to a sink: the folder has %v", files)
	}
}

func TestIntervalsAreTheSameAtAnyNumberOfThreads(t *testing.T) {
	f := newFolder(t)
	f.pipeline("sources: [{plugin: random-firm, with: {players: 4, scenarios: 200}}]",
		"measures: [{plugin: es, with: {confidence: 0.9}}]", "allocators: [{plugin: shapley}]")

	intervals := func(threads int) map[string][2]float64 {
		f.env = append(f.env, fmt.Sprint("GOMAXPROCS=", threads))
		return decode[explanation](f, 0, "explain", "p.yaml", "--resamples", "60").Allocations[0].Interval
	}

	alone, threaded := intervals(1), intervals(7)
	for player, capital := range f.run().Allocations[0].Capital {
		if ends := alone[player]; ends != threaded[player] || ends[0] >= capital || ends[1] <= capital {
			t.Errorf("%s has %v on one thread and %v on seven, around %v", player, ends, threaded[player], capital)
		}
	}
}

func TestExplainRefusesWhatItCannotDo(t *testing.T) {
	f := newFolder(t)
	tradingFirm(f)

	f.fails(2, "explain p.yaml --resamples 0", "from 2 to 100000")
	f.fails(2, "explain p.yaml --resamples 100001", "from 2 to 100000")
	f.fails(2, "explain p.yaml --since yesterday", "YYYY-MM-DD")
	f.fails(2, "explain p.yaml --since 2024-01-05", "after the as-of date 2024-01-04")
	f.fails(2, "explain p.yaml --since 2024-01-02", "--since 2024-01-02", "its first are of 2024-01-03")

	f.pipeline(list("sources", inline("losses", "a,b 1,-1")),
		"measures: [{plugin: max-loss}]", "allocators: [{plugin: proportional}]")
	text, _ := f.exits(3, "explain", "p.yaml")
	f.contains(text, "Under proportional there are no shares", "worst scenarios")
}

func TestTheReportHasTheWorstScenariosAndTheLargestHoldings(t *testing.T) {
	const trail = "{plugin: sqlite, with: {path: audit.db}}"
	const recorded = "SELECT count(*) FROM records WHERE run LIKE '%largest_holdings%'"
	f := newFolder(t)

	// Only a sink that shows the holdings makes a run find them.
	tradingFirm(f, trail, "{plugin: html, with: {path: report.html, holdings: 0}}")
	f.run()
	f.sqlIs(recorded, "0")
	page := f.read("report.html")
	if strings.Contains(page, "largest holdings") || !strings.Contains(page, "worst scenarios") {
		t.Errorf("without holdings the report is\n%s", page)
	}

	tradingFirm(f, trail, "{plugin: html, with: {path: report.html, holdings: 2}}")
	f.run()
	f.sqlIs(recorded, "1")
	f.exits(0, "audit", "verify", "--db", "audit.db")
	f.exits(0, "audit", "replay", "latest", "--db", "audit.db")
	f.exits(0, "audit", "show", "latest", "--db", "audit.db", "--html", "again.html")

	for _, name := range []string{"report.html", "again.html"} {
		f.contains(f.read(name),
			`fx</th><td class="text">X</td><td>10,000</td><td>87.0%</td>`,
			`1 other holding</th><td>-1,000</td>`,
			`2024-01-04</th><td>11,500</td>`)
	}
}
