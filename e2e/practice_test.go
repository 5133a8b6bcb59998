package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/pythontest"
)

func TestTheSolvencyExampleHasOneTotalAtEveryLevel(t *testing.T) {
	// In millions: the squares, and twice each pair's product times its correlation.
	const (
		investment   = 412*412 + 57*57 + 0.5*412*57
		underwriting = 168*168 + 39*39 + 274*274 + 0.5*168*39
		between      = 0.5*412*(168+39+274) + 0.5*57*(168+39) + 57*274
	)
	total := 1e6 * math.Sqrt(investment+underwriting+between)
	share := (total + 1e6*(math.Sqrt(investment)-math.Sqrt(underwriting))) / 2

	f := newFolder(t)
	example := filepath.Join(checkout, "pipelines", "solvency-ii.yaml")
	byModule := decode[sdk.Result](f, 0, "run", example, "--format", "json")
	f.near("the total", byModule.Measures[0].Total, total)
	f.near("owen's group", byModule.Allocations[2].Groups["investment"], share)

	byGroup := decode[sdk.Result](f, 0, "run", example, "--format", "json", "--level", "1")
	f.near("the groups' total", byGroup.Measures[0].Total, total)
	f.near("their Shapley value", byGroup.Allocations[1].Capital["investment"], share)
	f.near("their gradient", byGroup.Allocations[0].Capital["investment"], byModule.Allocations[0].Groups["investment"])
}

func TestSquareRootKeepsItsRowsWithoutATableAndInTheTrail(t *testing.T) {
	f := newFolder(t)
	f.pipeline(
		list("sources", inline("amounts", "player,amount a,3 b,4 c,12")),
		"groups: {pair: [a, b]}",
		"diagnostics: 'off'",
		"measures: [{plugin: square-root, with: {players: [c, b, a], correlation: 0}}]",
		"allocators: [{plugin: owen}]",
		"sinks: [{plugin: sqlite, with: {path: audit.db}}]")

	// The pair costs 5 alone, and adds 1 to c.
	f.near("the pair's share", f.run().Allocations[0].Groups["pair"], 3)

	merged := f.run("--level", "1")
	f.near("its share as a player", merged.Allocations[0].Capital["pair"], 3)
	f.exits(0, "audit", "replay", merged.RunID, "--db", "audit.db")
}

func TestEachMeasuresLayersArePaidByTheScenarios(t *testing.T) {
	f := newFolder(t)
	f.pipeline(
		list("sources", inline("losses", "a,b,probability 4,0,0.25 0,2,0.25 -9,1,0.5 100,0,0")),
		list("measures", "{plugin: max-loss}", "{plugin: var, with: {confidence: 0.75}}", "{plugin: mean}"),
		"allocators: [{plugin: percentile-layer}]")

	result := decode[sdk.Result](f, 3, "run", "p.yaml", "--format", "json")
	f.near("a's part of the worst loss", result.Allocations[0].Capital["a"], 3)
	f.near("a's part of the quantile", result.Allocations[1].Capital["a"], 1)
	if layers := result.Allocations[2]; layers.Status != sdk.StatusUndefined {
		t.Errorf("a negative mean has the layers %+v", layers)
	}
}

func TestLayersOfAmountsAreRefusedBeforeAnyWork(t *testing.T) {
	f := newFolder(t)
	f.pipeline(
		list("sources", inline("amounts", "player,amount a,3 b,4")),
		"measures: [{plugin: square-root, with: {players: [a, b], correlation: 0}}]",
		"allocators: [{plugin: percentile-layer}]")
	f.fails(2, "validate p.yaml", "percentile-layer", "needs scenarios")
}

func TestAThinGradientPointsToHarrellDavis(t *testing.T) {
	f := newFolder(t)
	f.pipeline(
		list("sources", inline("losses", "a,b 4,-1 0,5 2,2 -2,2")),
		list("measures",
			"{id: plain, plugin: var, with: {confidence: 0.75}}",
			"{id: steady, plugin: var, with: {confidence: 0.75, quantile: harrell-davis}}"),
		"allocators: [{plugin: aumann-shapley}]")

	allocations := f.run().Allocations
	f.contains(allocations[0].Warnings[0].Message, "quantile: harrell-davis")
	if len(allocations[1].Warnings) > 0 {
		t.Errorf("it has the warnings %v", allocations[1].Warnings)
	}
}

// Each player loses 1 in a scenario of its own and the first 2, and the core of their mean is a single point.
func TestThePerCapitaNucleolusPastTheTableIsProvedOrRefused(t *testing.T) {
	const players = 30

	rows := []string{"scenario,player,loss", "s0,p0,2"}
	for i := 1; i < players; i++ {
		rows = append(rows, fmt.Sprintf("s%d,p%d,1", i, i))
	}
	source := list("sources", inline("losses", strings.Join(rows, " "), fmt.Sprint("scenario_count: ", players)))
	const rule = "allocators: [{plugin: nucleolus, with: {per_capita: true}}]"

	f := newFolder(t)
	f.pipeline(source, "measures: [{plugin: mean}]", rule)
	allocation := f.run().Allocations[0]
	f.near("the first share", allocation.Capital["p0"], 2.0/players)
	f.contains(string(allocation.Details), "single-point")

	f.pipeline(source, "measures: [{plugin: var, with: {confidence: 0.9}}]", rule)
	f.fails(2, "run p.yaml", "30 players", "prove")
}

func TestPythonPluginsClaimATailAndSeeTheScenarios(t *testing.T) {
	t.Parallel()
	interpreter := pythontest.Interpreter(t)
	f := newFolder(t)

	script := func(name, body string) {
		heading := fmt.Sprintf("#!%s\nimport sys\nsys.path.insert(0, %q)\nimport numpy, riskpipe\n",
			interpreter, filepath.Join(checkout, "python"))
		f.must(os.WriteFile(f.path(name), []byte(heading+body), 0o700))
	}
	script("pipeline-measure-ranked", `
def risk(losses, probabilities, *, confidence: float = 0.99, shift: float = 0.0):
    return numpy.quantile(losses, confidence - shift)
riskpipe.serve_measure(risk, name="ranked", tail="quantile")
`)
	script("pipeline-allocator-expected", `
def allocate(game):
    losses, probabilities = game.scenarios()
    return losses @ probabilities
riskpipe.serve_allocator(allocate, name="expected", needs=["scenarios"])
`)

	check := []string{"plugin", "check", "measure", "ranked", "--plugin-dir", ".", "--trials", "1"}
	report, _ := f.exits(1, append(check, "--with", "shift=0.04")...)
	f.contains(report, "it gives 1.645, but the quantile at 0.99 is 2.326")

	f.pipeline(
		list("sources", inline("losses", "a,b,probability 4,0,0.25 0,2,0.75")),
		"measures: [{plugin: mean}]",
		"allocators: [{plugin: expected}]")
	f.near("b's expected loss", f.run("--plugin-dir", ".").Allocations[0].Capital["b"], 1.5)
}
