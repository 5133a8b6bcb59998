package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const exampleDay = "2024-06-28"

// stressedExample copies the example, and gives it sinks.
func stressedExample(t *testing.T, sinks string) *folder {
	f := newFolder(t)
	for name, source := range map[string]string{
		"p.yaml": "stressed-capital.yaml", "data/crisis-prices.csv": "data/crisis-prices.csv",
	} {
		text, err := os.ReadFile(filepath.Join(checkout, "pipelines", source))
		f.must(err)
		f.write(name, string(text))
	}

	f.write("p.yaml", f.read("p.yaml")+sinks+"\n")
	return f
}

func TestTheStressedExampleIsShownAndReplayed(t *testing.T) {
	f := stressedExample(t, "sinks: [{plugin: sqlite, with: {path: audit.db}}, {plugin: html, with: {path: r.html}}]")
	result := f.run("--as-of", exampleDay, "--strict")

	// From NumPy, SciPy's hdquantiles, and the mean over all 24 orders.
	for k, total := range []float64{1781232.485791875, 2736852.502710189, 13554254.965506192} {
		f.near(result.Measures[k].ID, result.Measures[k].Total, total)
	}
	shapley := result.Allocations[2].Capital
	for k, share := range []float64{5987595.601623501, 5296459.632741993, 1987072.8946557445, 283126.8364849539} {
		f.near(result.Players[k], shapley[result.Players[k]], share)
	}

	makeup := []string{
		"scaled to the latest volatility",
		"var sees 250 scenarios from 2023-07-17 to 2024-06-28.",
		"stressed-var sees 261 scenarios from 2021-01-01 to 2021-12-31, unscaled.",
		"capital is 3 × stressed-var",
	}
	f.contains(f.read("r.html"), makeup...)

	f.must(os.RemoveAll(f.path("data")))
	shown, _ := f.exits(0, "audit", "show", "latest", "--db", "audit.db")
	f.contains(strings.Join(strings.Fields(shown), " "), makeup...)

	f.exits(0, "audit", "verify", "--db", "audit.db")
	if !decode[struct{ Identical bool }](f, 0, "audit", "replay", "latest", "--db", "audit.db").Identical {
		t.Error("the replay has other bits")
	}
}

func TestChangesToAFormulaAreNamedAndStopABackfill(t *testing.T) {
	const days = "--from 2024-06-27 --to 2024-06-28"

	for named, edit := range map[string][2]string{
		"measure capital.sum.var: 3 → 3.4":            {" var: ${multiplier}", " var: 3.4"},
		"measure var.scenarios.window: 250 → 300":     {"window: 250", "window: 300"},
		"scenarios.volatility_decay: 0.97 → 0.94":     {"0.97", "0.94"},
		`measure stressed-var.scenarios.to: "2021-12`: {"2021-12-31", "2021-11-30"},
	} {
		t.Run(edit[1], func(t *testing.T) {
			t.Parallel()
			f := stressedExample(t, trailSink)
			f.backfill(0, backfill{Finished: 2}, days)
			f.backfill(0, backfill{Skipped: 2}, days)
			before := f.run("--as-of", exampleDay).RunID

			f.edit("p.yaml", edit[0], edit[1])
			f.contains(f.backfillSays(2, days), "differ from today's on 2 finished dates")

			f.run("--as-of", exampleDay)
			d := decode[difference](f, 0, "audit", "diff", before, "latest", "--db", "audit.db")
			if len(d.Changed.Options) != 1 || !strings.HasPrefix(d.Changed.Options[0], named) || !d.Incentive.Checked {
				t.Errorf("got %+v, want %s", d, named)
			}
		})
	}
}

func TestAPeriodThatTheScenariosLackIsRefused(t *testing.T) {
	f := stressedExample(t, "")
	f.exits(0, "validate", "p.yaml")
	f.fails(2, "run p.yaml --as-of 2021-12-15", "p.yaml:", `measure "stressed-var"`, "do not cover", "to 2021-12-15")

	f.edit("p.yaml", "  volatility_decay: 0.97", "  window: 500")
	f.fails(2, "run p.yaml --as-of "+exampleDay, "do not cover its period from 2021-01-01 to 2021-12-31")
	f.fails(2, "inspect p.yaml --as-of "+exampleDay, "do not cover")
}

func TestASumHasLevelsAndLimits(t *testing.T) {
	f := newFolder(t)
	f.pipeline(
		list("sources", inline("losses", "a,b,c 9,9,9 4,0,1 0,2,-1")),
		"groups: {pair: [a, b]}",
		list("measures", "{plugin: max-loss}", "{plugin: mean}",
			"{id: net, sum: {max-loss: 1, mean: -1}, scenarios: {window: 2}}"),
		"allocators: [{plugin: shapley, measures: [net]}]",
		"limits: [{measure: net, player: pair, max: 0.9}, {measure: net, player: c, standalone: true, max: 1}]")

	// The pair loses 4 or 2, and c loses 1 or −1: each is 1 above its mean, in the same scenario.
	result := decode[sdk.Result](f, 4, "run", "p.yaml", "--level", "1")
	f.near("the total", result.Measures[2].Total, 2)
	if len(result.Breaches) != 1 || result.Breaches[0].Value != 1 || *result.Breaches[0].Player != "pair" {
		t.Errorf("the breaches are %+v", result.Breaches)
	}
}

func TestAThirdPartysMeasureInASumIsPinnedBlamedAndDoubted(t *testing.T) {
	f := newFolder(t)
	withMode := func(mode, source string) {
		f.pipeline(source,
			list("measures", "{sum: {faulty: 2, mean: -1}}",
				"{plugin: faulty, with: {mode: "+mode+"}}", "{plugin: mean}"),
			"allocators: [{plugin: aumann-shapley, measures: [sum]}]")
	}

	withMode("nan", smallBook)
	f.exits(0, "plugin", "lock", "p.yaml")
	f.fails(1, "run p.yaml", `measure "faulty"`, "NaN")

	withMode("boastful", "sources: [{plugin: random-firm, with: {players: 30, scenarios: 200}}]")
	isOfTheSum := func(w sdk.Warning) bool { return w.Code == "false-claim" && w.Step == "sum" }
	if result := f.run(); !slices.ContainsFunc(result.Warnings, isOfTheSum) {
		t.Errorf("the warnings are %v", result.Warnings)
	}
}

func TestSumsAreSplitAndStudied(t *testing.T) {
	type splits struct {
		Splits []struct{ Entities, Capital float64 }
	}
	withSum := func(f *folder, sum string) {
		f.pipeline(smallBook, list("measures", "{plugin: entropic, with: {aversion: 1}}", "{plugin: mean}", sum))
	}

	// The mean is the same in any number of entities, so taking it off changes only the capital.
	f := newFolder(t)
	withSum(f, "{sum: {entropic: 1, mean: -1}}")
	found := decode[splits](f, 0, "split", "p.yaml", "--cost", "0.05").Splits
	f.near("the capital", found[2].Capital, found[0].Capital-found[1].Capital)
	if found[2].Entities != found[0].Entities || found[2].Entities < 2 {
		t.Errorf("got %+v", found)
	}

	withSum(f, "{sum: {entropic: -1, mean: 2}}")
	f.fails(2, "split p.yaml --cost 0.05", `measure "sum"`, `subtracts measure "entropic"`)

	// Euler's allocation is in the core of a coherent measure, and stays there when the mean is taken off.
	f.pipeline("sources: [{plugin: random-firm, with: {players: 3, scenarios: 100}}]",
		list("measures", "{sum: {es: 1, mean: -1}}", "{plugin: mean}",
			"{plugin: es, with: {confidence: 0.9}, scenarios: {window: 50}}"),
		"allocators: [{plugin: aumann-shapley, measures: [sum]}]")
	studied, _ := f.exits(0, "study", "p.yaml", "--trials", "20", "--format", "json")
	f.contains(strings.Join(strings.Fields(studied), ""), `"measure":"sum"`, `"in_core":{"aumann-shapley":1}`)
}
