package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// backtested is the part of the JSON that is promised, spelled out so that a renamed field fails.
type backtested struct {
	Days     int
	Measures []struct {
		ID              string
		Firm            backtestScore
		Groups, Players map[string]backtestScore
	}
	Untested    []struct{ ID string }
	Allocations []struct {
		Measure, Allocator string
		Players            map[string]struct{ Allocated, Realised float64 }
	}
	Daily []struct {
		Date      string
		AsOf      string `json:"as_of"`
		Loss      float64
		Forecasts map[string]float64
	}
}

type backtestScore struct {
	Exceptions    int
	Dates         []string
	Zone          string
	Z2            float64
	KupiecP       float64 `json:"kupiec_p"`
	IndependenceP float64 `json:"independence_p"`
	CoverageP     float64 `json:"coverage_p"`
}

func backtestOfExample(flags ...string) []string {
	example := filepath.Join(checkout, "pipelines", "backtest.yaml")
	return append([]string{"backtest", example, "--from", "2023-07-01", "--to", "2024-06-28"}, flags...)
}

func TestTheBacktestOfTheExample(t *testing.T) {
	f := newFolder(t)
	table, log := f.exits(4, backtestOfExample("--log-format", "json")...)
	f.contains(table, codeBlocks(f, "docs/backtesting.md", "text")[0],
		"var (99% quantile) is RED. It understates the risk: 16 exceptions in 260 days", "Under shapley")
	f.contains(log, `"code":"backtest","measure":"var","zone":"red"`)

	scaled := decode[backtested](f, 0, backtestOfExample("--set", "decay=0.94")...)
	quantile, tailMean := scaled.Measures[0], scaled.Measures[1]
	firm := quantile.Firm
	if scaled.Days != 260 || firm.Exceptions != 2 || len(firm.Dates) != 2 || firm.Zone != "green" ||
		min(firm.KupiecP, firm.IndependenceP, firm.CoverageP) < 0.05 || tailMean.Groups["bonds"].Z2 == 0 {
		t.Errorf("got %+v and %+v", quantile, tailMean)
	}
	if a := scaled.Allocations[0]; a.Players["credit"].Allocated <= 0 || a.Players["credit"].Realised <= 0 {
		t.Errorf("got %+v", a)
	}

	for _, k := range []int{0, 170, 259} {
		day := scaled.Daily[k]
		run := decode[sdk.Result](f, 0, "run", backtestOfExample()[1], "--set", "decay=0.94", "--as-of", day.AsOf)
		for _, measure := range run.Measures {
			f.near(measure.ID+" as of "+day.AsOf, day.Forecasts[measure.ID], measure.Total)
		}
	}
}

const (
	calmDays      = "date,a,b 2024-01-02,-1,-1 2024-01-03,-2,-1 2024-01-04,-1,-1 2024-01-05,-1,-3"
	backtestTwo   = "backtest p.yaml --from 2024-01-04 --to 2024-01-05"
	highestOfSeen = "measures: [{plugin: var, with: {confidence: 0.9}}]"
)

func TestABacktestWritesToNoSinkAndOverNoFile(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", calmDays)), highestOfSeen, "limits: [{measure: var, max: 0}]",
		"sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: csv, with: {path: 'out-${as_of}.csv'}}]")

	f.exits(0, strings.Fields(backtestTwo)...)
	if files, _ := os.ReadDir(f.dir); len(files) != 1 {
		t.Errorf("it left %v", files)
	}

	f.fails(2, backtestTwo+" --html p.yaml", "would destroy")
	f.fails(2, backtestTwo+" --html=", "the path is empty")
	f.fails(2, backtestTwo+" --html - --format json", "both write")
	f.fails(2, backtestTwo+" --with scale=2", "--actual")
	f.fails(2, "backtest p.yaml --from 2024-01-05 --to 2024-01-04", "--from and --to")

	if page, _ := f.exits(0, strings.Fields(backtestTwo+" --html -")...); !strings.HasPrefix(page, "<!DOCTYPE") {
		t.Errorf("standard output is no page: %.100s", page)
	}
}

func TestActualOutcomesAreReadLikeAnyFile(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", calmDays)), highestOfSeen)
	f.write("actual.csv", "Datum;a;b\n04.01.2024;-1,500;-2,000\n05.01.2024;0,250;0,000\n15.01.2024;0,000;0,000\n")

	args := backtestTwo + " --actual actual.csv --with decimal=,"
	result := decode[backtested](f, 0, strings.Fields(args)...)
	f.near("the first loss", result.Daily[0].Loss, 3.5)
	f.contains(fmt.Sprint(result.Measures[0].Firm.Dates), "[2024-01-04]")

	asLosses := decode[backtested](f, 0, strings.Fields(args+" --with kind=losses")...)
	f.near("the first loss", asLosses.Daily[0].Loss, -3.5)
	f.fails(2, args+" --with kind=prices", "kind=prices", "pnl or of losses")

	f.write("actual.csv", "date,a,b\n2024-01-04,1,x\n2024-01-05,1,1\n")
	f.fails(2, backtestTwo+" --actual actual.csv", "actual.csv:2", "--with name=value")
	f.fails(2, backtestTwo+" --actual absent.csv", "absent.csv")
}

func TestAThirdPartysMeasureIsTestedByItsTraits(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", calmDays)),
		"measures: [{id: theirs, plugin: faulty, with: {mode: quantile}}, {id: mute, plugin: faulty}]")

	result := decode[backtested](f, 4, "backtest", "p.yaml", "--from", "2024-01-05", "--to", "2024-01-05")
	f.contains(fmt.Sprintf("%+v", result), "ID:theirs Firm:{Exceptions:1 Dates:[2024-01-05] Zone:red", "[{ID:mute}]")
}

func TestABacktestOnAServicesPrices(t *testing.T) {
	for _, missing := range []string{"drop", "carry"} { // its replies are shared among the dates, or not
		f := newFolder(t)
		positions := "date,player,instrument,quantity 2024-06-03,a,X,10 2024-06-06,a,Y,1"
		newMarket(f, positions, "", "scenarios: {window: 2, missing: "+missing+"}", map[string][]string{
			"X": {chart("USD", newYork, 13, "20,21,20,18,30", "20,21,20,18,30", "")},
			"Y": {chart("USD", newYork, 13, "50,51,52,50,45", "50,51,52,50,45", "")},
		})
		f.write("p.yaml", strings.Replace(f.read("p.yaml"), maxLossMeasure, esMeasure, 1))

		result := decode[backtested](f, 0, "backtest", "p.yaml", "--from", "2024-06-06", "--to", "2024-06-07")
		f.near("the loss on X", result.Daily[0].Loss, 20)
		f.near("the loss on Y", result.Daily[1].Loss, 5)
	}
}

// datedAwkwardPnL is [awkwardPnL] with a date for each of its 40 scenarios.
func datedAwkwardPnL(players int) string {
	lines := strings.Split(awkwardPnL(players), "\n")
	lines[0] = "date," + lines[0]
	for k := 1; k < len(lines); k++ {
		lines[k] = fmt.Sprintf("2024-%02d-%02d,%s", 1+(k-1)/28, 1+(k-1)%28, lines[k])
	}
	return strings.Join(lines, "\n")
}

func awkwardBacktest(f *folder, players int, flags ...string) string {
	f.write("pnl.csv", datedAwkwardPnL(players))
	f.pipeline("sources: [{plugin: csv, with: {kind: pnl, path: pnl.csv}}]", "scenarios: {window: 10}",
		"measures: [{plugin: es, with: {confidence: 0.7}}]", "allocators: [{plugin: aumann-shapley}]")

	args := []string{"backtest", "p.yaml", "--from", "2024-01-12", "--to", "2024-02-12"}
	table, _ := f.exits(0, append(args, flags...)...)
	return table
}

func TestABacktestOfManyBooksFitsAScreen(t *testing.T) {
	f := newFolder(t)
	f.env = append(f.env, "COLUMNS=100", "LINES=50")

	flat := awkwardBacktest(f, 200)
	f.contains(flat, "more", "--depth all", "Of 200 players")
	if all := awkwardBacktest(f, 200, "--depth", "all"); strings.Count(all, "│ desk ") != 2*198 {
		t.Errorf("not every player has its rows:\n%s", all)
	}

	bank := filepath.Join(checkout, "pipelines", "bank.yaml")
	tree, _ := f.exits(0, "backtest", bank, "--from", "2024-06-27", "--to", "2024-06-28")
	f.contains(tree, "Rates [42]")

	for _, table := range []string{flat, tree} {
		if lines := strings.Count(table, "\n"); lines > 60 {
			t.Errorf("it takes %d lines:\n%s", lines, table)
		}
	}
}

func TestTheBacktestsPageInABrowser(t *testing.T) {
	type seen struct {
		Text                           string
		Marks, Listed, Rows, PlotWidth int
		Faults                         int
	}
	const look = `(() => {
		const plot = document.querySelector('.plot > svg'), frame = plot.getBoundingClientRect();
		const isInside = mark => {
			const box = mark.getBoundingClientRect(), x = box.x + box.width / 2, y = box.y + box.height / 2;
			return box.width > 0 && x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom;
		};
		return {
			Text: document.body.innerText,
			Marks: [...plot.querySelectorAll('circle')].filter(isInside).length,
			Listed: document.querySelector('tbody').rows.length,
			Rows: document.querySelector('.tree').querySelectorAll('.row').length,
			PlotWidth: Math.round(frame.width),
			Faults: document.documentElement.scrollWidth - document.documentElement.clientWidth +
				document.querySelectorAll('script, img, link, iframe, a').length +
				performance.getEntriesByType('resource').length,
		};
	})()`

	ctx := openBrowser(t)
	for _, players := range []int{3, 200} {
		f := newFolder(t)
		awkwardBacktest(f, players, "--html", "r.html")

		for _, width := range []int64{390, 1200} {
			open := chromedp.Navigate("file://" + f.path("r.html"))
			f.must(chromedp.Do(ctx, chromedp.EmulateViewport(width, 900), open))
			page, err := chromedp.Run(ctx, chromedp.Evaluate[seen](look))
			f.must(err)
			f.contains(page.Text, hostileName, fmt.Sprintf("from %d exceptions", page.Marks), "Capital against losses")

			if page.Marks != page.Listed || page.Rows != players+2 || page.PlotWidth < 250 || page.Faults > 0 {
				page.Text = "" // too long to print
				t.Errorf("%d players at %d pixels: %+v", players, width, page)
			}
		}
	}
}
