// Package properties tests what the built-in measures and rules claim, on seeded books,
// through real plugin processes.
package properties

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
	"github.com/riskpipe/riskpipe/plugins"
)

var runner *engine.Engine

// oneFunction is the least that a third party writes: the worst loss or, with an aversion, the entropic measure.
type oneFunction struct {
	Aversion float64 `json:"aversion"`
}

func (o oneFunction) Risk(losses, probabilities []float64) float64 {
	if o.Aversion == 0 {
		return slices.Max(losses)
	}

	sum := 0.0
	for s, loss := range losses {
		sum += probabilities[s] * math.Exp(o.Aversion*loss)
	}
	return math.Log(sum) / o.Aversion
}

func TestMain(m *testing.M) {
	all := append(plugins.BuiltIn(), sdk.NewMeasure(sdk.Info{Name: "one-function"}, oneFunction{}))
	all = append(all, treePlugins...)
	host.ServeIfAsked(all)

	var err error
	runner, err = engine.New(all, nil)
	if err != nil {
		log.Fatal(err)
	}

	code := m.Run()
	runner.Close()
	os.Exit(code)
}

// steps writes "plugin option: value, …" entries as a list of steps whose ids are those entries.
func steps(entries []string) string {
	return "[" + strings.Join(lists.Map(entries, func(entry string) string {
		plugin, options, _ := strings.Cut(entry, " ")
		return fmt.Sprintf("{id: %q, plugin: %s, with: {%s}}", entry, plugin, options)
	}), ", ") + "]"
}

func tryCompute(t *testing.T, b *sdk.Book, measures, rules []string, moreKeys string) (*sdk.Result, error) {
	t.Helper()
	text := fmt.Sprintf("{version: 1, name: test, sources: [{plugin: none}], measures: %s, allocators: %s, %s}",
		steps(measures), steps(rules), moreKeys)
	file, err := config.Parse("test.yaml", "", []byte(text))
	if err != nil {
		t.Fatal(err)
	}

	plan, err := runner.Prepare(t.Context(), engine.Job{File: file, NoSources: true})
	if err != nil {
		return nil, err
	}
	return plan.Compute(t.Context(), &book.Assembly{Book: b})
}

func compute(t *testing.T, b *sdk.Book, measures []string, rules ...string) *sdk.Result {
	t.Helper()
	result, err := tryCompute(t, b, measures, rules, "")
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func names(n int) []string {
	players := make([]string, n)
	for i := range players {
		players[i] = fmt.Sprintf("p%d", i)
	}
	return players
}

func scenarioBook(losses [][]float64, probabilities []float64) *sdk.Book {
	return &sdk.Book{Kind: sdk.ScenarioBook, Players: names(len(losses)), Losses: losses, Probabilities: probabilities}
}

const scenarios = 40 // of a random book

// randomBook alternates between smooth and tied data, and between equal and unequal probabilities.
func randomBook(seed uint64, players int) *sdk.Book {
	random := rand.New(rand.NewPCG(seed, 7))
	shape := []testbook.Shape{testbook.Desks, testbook.Ties}[seed%2]

	b := scenarioBook(testbook.Losses(random, shape, players, scenarios), nil)
	if seed/2%2 == 1 {
		b.Probabilities = testbook.Probabilities(random, scenarios)
	}
	return b
}

// gameBook takes the costs of the non-empty coalitions, where bit i of the place is player i.
func gameBook(players int, costs ...float64) *sdk.Book {
	return &sdk.Book{Kind: sdk.GameBook, Players: names(players), Costs: append([]float64{0}, costs...)}
}

func capital(result *sdk.Result, allocation int) []float64 {
	shares := result.Allocations[allocation].Capital
	if shares == nil {
		return nil
	}
	return lists.Map(result.Players, func(player string) float64 { return shares[player] })
}

// near compares within an absolute tolerance.
func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: got %v, want %v within %g", what, got, want, tolerance)
	}
}

func nearOne(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	near(t, what, []float64{got}, []float64{want}, tolerance)
}

// label names an allocation of a seeded book in a message.
func label(seed uint64, a sdk.AllocationResult) string {
	return fmt.Sprintf("seed %d, %s, %s", seed, a.Measure, a.Allocator)
}

// slow skips a test that cannot be made quick. The package of each measure and rule has quick ones.
func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

func warns(a sdk.AllocationResult, code string) bool {
	return slices.ContainsFunc(a.Warnings, func(w sdk.Warning) bool { return w.Code == code })
}
