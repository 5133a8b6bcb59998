package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// The formula is twice the mean of the 4 worst of the last 20 days, half the worst of the first
// 10 before scaling, less the mean of all 30. Its parts have no rule of their own.
const formula = `scenarios: {volatility_decay: 0.9}
measures:
- {id: capital, sum: {net: 1, stressed: 0.5}}
- {id: net, sum: {es: 2, mean: -1}}
- {plugin: es, with: {confidence: 0.8}, scenarios: {window: 20}}
- {id: stressed, plugin: max-loss, scenarios: {from: 2024-01-01, to: 2024-01-10}}
- {plugin: mean}`

// month is a random book of 30 days, in which the first three players are a group.
func month(players int, seed uint64) *sdk.Book {
	random := rand.New(rand.NewPCG(seed, 0))
	noise := func() []float64 {
		losses := make([]float64, 30)
		for s := range losses {
			losses[s] = random.NormFloat64()
		}
		return losses
	}

	b := &sdk.Book{Kind: sdk.ScenarioBook, Groups: []sdk.Group{{Name: "desk", Players: []int{0, 1, 2}}}}
	for day := range 30 {
		b.Labels = append(b.Labels, fmt.Sprintf("2024-01-%02d", day+1))
	}
	for i := range players {
		b.Players = append(b.Players, fmt.Sprint("p", i))
		b.Losses = append(b.Losses, noise())
		b.Unscaled = append(b.Unscaled, noise())
	}
	return b
}

// formulaAt works the formula out without the engine, with each player scaled by a weight.
func formulaAt(b *sdk.Book, weight func(i int) float64) float64 {
	scaled, unscaled := make([]float64, 30), make([]float64, 30)
	for i := range b.Players {
		floats.AddScaled(scaled, weight(i), b.Losses[i])
		floats.AddScaled(unscaled, weight(i), b.Unscaled[i])
	}

	recent := slices.Sorted(slices.Values(scaled[10:]))
	return 2*floats.Sum(recent[16:])/4 + 0.5*floats.Max(unscaled[:10]) - floats.Sum(scaled)/30
}

func formulaAsTable(b *sdk.Book) *sdk.Book {
	table := &sdk.Book{Kind: sdk.GameBook, Players: b.Players, Groups: b.Groups}
	for coalition := range 1 << len(b.Players) {
		table.Costs = append(table.Costs, formulaAt(b, func(i int) float64 { return float64(coalition >> i & 1) }))
	}
	return table
}

func checkShares(t *testing.T, what string, got, want map[string]float64, tolerance float64) {
	t.Helper()

	if len(want) == 0 || len(got) != len(want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
	for player, share := range want {
		if !(math.Abs(got[player]-share) <= tolerance) {
			t.Errorf("%s: %s has %v, want %v", what, player, got[player], share)
		}
	}
}

func TestEveryRuleAllocatesASumAsItDoesItsTable(t *testing.T) {
	rules := []string{
		"shapley", "shapley, with: {samples: 50}", "owen", "owen, with: {samples: 50}", "nucleolus", "lorenz",
		"ordered-contribution", "proportional", "incremental", "cost-gap",
	}

	// Past 12 players, and without diagnostics, the rules ask their own questions of the sum.
	for _, players := range []int{4, 13} {
		b := month(players, uint64(players))
		table := formulaAsTable(b)

		for _, diagnostics := range []string{"diagnostics: auto", "diagnostics: 'off'"} {
			for _, rule := range rules {
				allocators := "allocators: [{measures: [capital], plugin: " + rule + "}]"
				got := compute(t, b, formula, allocators, diagnostics)
				want := compute(t, table, "measures: [{id: capital, plugin: cost-table}]", allocators, diagnostics)

				what := fmt.Sprintf("%s of %d players, %s", rule, players, diagnostics)
				checkShares(t, what, got.Allocations[0].Capital, want.Allocations[0].Capital, 1e-8)
				checkShares(t, what, got.Measures[0].GroupStandalone, want.Measures[0].GroupStandalone, 1e-12)
			}
		}
	}
}

func TestTheGradientOfASumProvesItsCoreWithoutATable(t *testing.T) {
	const step = 1e-6

	b := month(40, 1)
	want := map[string]float64{}
	for k, player := range b.Players {
		moved := func(by float64) float64 {
			weights := slices.Repeat([]float64{1}, len(b.Players))
			weights[k] += by
			return formulaAt(b, func(i int) float64 { return weights[i] })
		}
		want[player] = (moved(step) - moved(-step)) / (2 * step)
	}

	const rules = "allocators: [{plugin: aumann-shapley, measures: [capital]}]"
	euler := compute(t, b, formula, rules).Allocations[0]
	checkShares(t, "the gradient", euler.Capital, want, 1e-7)
	if euler.InCore == nil || !*euler.InCore || euler.CoreEvidence.Kind != sdk.ByGradient {
		t.Errorf("in the core: %v, by %+v", euler.InCore, euler.CoreEvidence)
	}

	// With a risk subtracted, the gradient bounds nothing.
	euler = compute(t, b, strings.Replace(formula, "stressed: 0.5", "stressed: -5", 1), rules).Allocations[0]
	if euler.InCore == nil || *euler.InCore {
		t.Errorf("a concave sum is in the core by %+v", euler.CoreEvidence)
	}
}

func TestOwnScenariosAreAsABookOfThoseAlone(t *testing.T) {
	whole := month(4, 2)
	whole.Unscaled = nil
	for s := range 30 {
		whole.Probabilities = append(whole.Probabilities, float64(s%3)/30)
	}

	part := *whole
	part.Labels = whole.Labels[18:]
	part.Probabilities = floats.ScaleTo(make([]float64, 12), 30./12, whole.Probabilities[18:])
	part.Losses = nil
	for _, losses := range whole.Losses {
		part.Losses = append(part.Losses, losses[18:])
	}

	const rules = "allocators: [{plugin: beta, measures: [m]}, {plugin: percentile-layer, measures: [m]}]"
	const es = "plugin: es, with: {confidence: 0.9}"
	want := compute(t, &part, "measures: [{id: m, "+es+"}]", rules)

	for _, measures := range []string{
		"{id: m, " + es + ", scenarios: {window: 12}}, {" + es + "}",
		"{id: m, " + es + ", scenarios: {from: 2024-01-19, to: 2024-01-30}}",
		"{id: m, sum: {es: 1}}, {" + es + ", scenarios: {window: 12}}",
		"{id: m, sum: {es: 1}, scenarios: {window: 12}}, {" + es + "}",
	} {
		got := compute(t, whole, "measures: ["+measures+"]", rules)
		if own := got.Measures[0].Scenarios; own.Count != 12 || len(got.Warnings) != 1 || len(want.Warnings) != 1 {
			t.Errorf("%s sees %+v, and warns %v; alone those scenarios warn %v",
				measures, own, got.Warnings, want.Warnings)
		}

		for k, a := range want.Allocations {
			checkShares(t, measures, got.Allocations[k].Capital, a.Capital, 1e-12)
			for player, rorac := range a.RORAC {
				if found := got.Allocations[k].RORAC[player]; rorac != nil && math.Abs(*found-*rorac) > 1e-9 {
					t.Errorf("%s: the return of %s is %v, want %v", measures, player, *found, *rorac)
				}
			}
		}
	}
}

func TestTermsThatCancelLeaveNoRounding(t *testing.T) {
	const net = "measures: [{id: net, sum: {es: 1, mean: -1}}, {plugin: es, with: {confidence: 0.7}}, {plugin: mean}]"
	const rules = "allocators: [{plugin: aumann-shapley, measures: [net]}]"

	for name, risk := range map[string]float64{"sure losses": 0, "nearly sure losses": 1e-2} {
		b := month(5, 3)
		for i, losses := range b.Losses {
			floats.Scale(risk, losses)
			floats.AddConst(1e9/float64(3+i), losses)
		}

		result := compute(t, b, net, rules)
		isNoise := risk == 0 && result.Measures[0].Total != 0
		if isNoise || !*result.Allocations[0].InCore || !*result.Measures[0].Subadditive {
			t.Errorf("%s: got %+v and %+v", name, result.Measures[0], result.Allocations[0])
		}
	}
}

func TestSumsAndOwnScenariosThatDoNotFit(t *testing.T) {
	const tariff = "plugin: tariff, with: {function: linear, a: 1}"

	for measures, want := range map[string]string{
		"{plugin: mean}, {" + tariff + "}, {sum: {mean: 1, tariff: 1}}": "so they cannot be added",
		"{" + tariff + ", scenarios: {window: 2}}":                      "which has no scenarios; remove the key",
		"{" + tariff + "}, {sum: {tariff: 1}, scenarios: {window: 2}}":  `measure "sum" works on a table`,
	} {
		job := testrig.Job(t, testrig.Source("amounts", "player,amount", "a,1"), "measures: ["+measures+"]")
		_, err := testrig.Engine.Prepare(t.Context(), job)
		testrig.FailsWith(t, err, want)
	}
}

func TestAPeriodIsNeverGivenScaledLosses(t *testing.T) {
	plan, err := testrig.Engine.Prepare(t.Context(), testrig.Job(t, twoDesks, formula))
	testrig.Must(t, err)

	b := month(4, 1)
	b.Unscaled = nil
	_, err = plan.Compute(t.Context(), &book.Assembly{Book: b})
	testrig.FailsWith(t, err, `measure "stressed"`, "before volatility scaling")
}
