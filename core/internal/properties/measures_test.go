package properties

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

const nonzeroOrigin = "transformed-norm confidence: 0.8, exponent: 2"

var (
	coherent = []string{
		"es confidence: 0.9",
		"max-loss",
		"distortion function: power, parameter: 0.5",
		"distortion function: dual-power, parameter: 3",
		"distortion function: wang, parameter: 0.7",
		"distortion function: exponential, parameter: 4",
		"transformed-norm confidence: 0.5, power: 2",
		"evar confidence: 0.7",
		"expectile level: 0.9",
		"mean",
	}
	homogeneous = append([]string{
		"var confidence: 0.9",
		"var confidence: 0.9, quantile: upper",
		"var confidence: 0.9, method: normal",
		"es confidence: 0.9, method: normal",
		"es confidence: 0.9, method: tail-mean",
		"var confidence: 0.9, method: cornish-fisher",
		"es confidence: 0.9, method: cornish-fisher",
		"range-var from: 0.6, to: 0.93",
		"volatility",
	}, coherent...)
	convex = []string{
		"entropic aversion: 0.3",
		"distortion function: wang, parameter: 0.5, aversion: 0.3",
		nonzeroOrigin,
		"entropic aversion: 1e-9",
		"entropic aversion: 40",
	}
	allMeasures = slices.Concat(homogeneous, convex)
)

// mapLosses returns a copy of a book. change may overwrite the losses that it gets.
func mapLosses(b *sdk.Book, change func(player int, losses []float64) []float64) *sdk.Book {
	changed := *b
	changed.Losses = nil
	for i, losses := range b.Losses {
		changed.Losses = append(changed.Losses, change(i, slices.Clone(losses)))
	}
	return &changed
}

func TestMeasuresIgnoreTheOrderOfRows(t *testing.T) {
	for seed := range testbook.Seeds(8, 1) {
		order := rand.New(rand.NewPCG(seed, 1)).Perm(scenarios)
		shuffle := func(_ int, values []float64) []float64 {
			return lists.Map(order, func(s int) float64 { return values[s] })
		}

		b := randomBook(seed, 4)
		shuffled := mapLosses(b, shuffle)
		if b.Probabilities != nil {
			shuffled.Probabilities = shuffle(0, b.Probabilities)
		}

		want := compute(t, b, allMeasures, "shapley", "aumann-shapley")
		got := compute(t, shuffled, allMeasures, "shapley", "aumann-shapley")
		for k, a := range want.Allocations {
			near(t, label(seed, a), capital(got, k), capital(want, k), 1e-8)
		}
	}
}

func TestASureLossIsChargedInFull(t *testing.T) {
	measures := slices.DeleteFunc(slices.Clone(allMeasures), func(measure string) bool {
		return measure == "volatility" || measure == nonzeroOrigin
	})

	for seed := range testbook.Seeds(8, 1) {
		b := randomBook(seed, 4)
		b.Losses[3] = slices.Repeat([]float64{2.5}, scenarios)

		for _, a := range compute(t, b, measures, "shapley", "aumann-shapley").Allocations {
			nearOne(t, label(seed, a), a.Capital["p3"], 2.5, 1e-8)
		}
	}
}

func TestCoherentMeasuresAreSubadditiveWithEulerInTheCore(t *testing.T) {
	for seed := range testbook.Seeds(12, 1) {
		result := compute(t, randomBook(seed, 5), coherent, "aumann-shapley")
		for k, m := range result.Measures {
			a := result.Allocations[k]
			if !*m.Subadditive || *m.CoreEmpty || !*a.InCore {
				t.Errorf("%s: witness %v, undercut %v", label(seed, a), m.Witnesses, a.Undercut)
			}
		}
	}
}

func TestEulerMatchesFiniteDifferences(t *testing.T) {
	const step = 1e-6
	for round := range testbook.Seeds(4, 1) {
		b := randomBook(2*round, 3) // the even seeds give smooth books
		withFirstScaled := func(factor float64) *sdk.Result {
			return compute(t, mapLosses(b, func(i int, losses []float64) []float64 {
				if i == 0 {
					floats.Scale(factor, losses)
				}
				return losses
			}), homogeneous)
		}

		euler := compute(t, b, homogeneous, "aumann-shapley")
		above := withFirstScaled(1 + step)
		below := withFirstScaled(1 - step)

		for k, m := range euler.Measures {
			slope := (above.Measures[k].Total - below.Measures[k].Total) / (2 * step)
			nearOne(t, m.ID, capital(euler, k)[0], slope, 1e-6)
		}
	}
}

// Without diagnostics no table is built, so the rules go through chains, neighbours and single coalitions.
func TestEveryPathToACostAgrees(t *testing.T) {
	slow(t)

	rules := []string{"shapley samples: 20", "incremental normalize: false", "ordered-contribution average: true"}
	for seed := range uint64(8) {
		b := randomBook(seed, 7)
		direct, err := tryCompute(t, b, allMeasures, rules, "diagnostics: 'off'")
		if err != nil {
			t.Fatal(err)
		}

		fromTable := compute(t, b, allMeasures, rules...)
		for k, a := range direct.Allocations {
			near(t, label(seed, a), capital(direct, k), capital(fromTable, k), 1e-9)
		}
	}
}

func TestEntropicKeepsItsPrecisionAtBothExtremes(t *testing.T) {
	b := scenarioBook([][]float64{{1e9, -1e9}, {3, 1}}, nil)
	measures := []string{"entropic aversion: 1", "entropic aversion: 1e-25", "entropic aversion: [2, 2]"}
	result := compute(t, b, measures, "aumann-shapley")

	totals := lists.Map(result.Measures, func(m sdk.MeasureResult) float64 { return m.Total })
	near(t, "the totals", totals, []float64{1e9 + 3 - math.Ln2, 2, 1e9 + 3 - math.Ln2}, 1e-6)
	near(t, "the shares", capital(result, 0), []float64{1e9 - math.Ln2, 3}, 0.1)
}

func TestAPerfectHedgeHasNoVolatility(t *testing.T) {
	b := randomBook(0, 2)
	floats.ScaleTo(b.Losses[1], -1, b.Losses[0])
	result := compute(t, b, []string{"volatility"}, "aumann-shapley", "beta")

	nearOne(t, "the total", result.Measures[0].Total, 0, 1e-14)
	near(t, "the shares", capital(result, 0), []float64{0, 0}, 1e-14)
	if !warns(result.Allocations[0], "not-differentiable") || result.Allocations[1].Status != sdk.StatusUndefined {
		t.Errorf("got %+v", result.Allocations)
	}
}

func TestTheNumericalGradientMatchesTheExactOne(t *testing.T) {
	for _, pair := range [][]string{
		{"one-function", "max-loss"},
		{"one-function aversion: 0.3", "entropic aversion: 0.3"},
	} {
		result := compute(t, randomBook(2, 4), pair, "aumann-shapley")
		near(t, pair[0], capital(result, 0), capital(result, 1), 1e-7)
		if len(result.Allocations[0].Warnings) > 0 {
			t.Errorf("a smooth point gave %v", result.Allocations[0].Warnings)
		}
	}
}

func TestTheNumericalGradientSharesAKink(t *testing.T) {
	b := scenarioBook([][]float64{{3, 0, 0}, {0, 3, 0}, {0, 0, 3}}, nil)
	result := compute(t, b, []string{"one-function"}, "aumann-shapley")

	near(t, "the shares", capital(result, 0), []float64{1, 1, 1}, 1e-7)
	if !warns(result.Allocations[0], "not-differentiable") {
		t.Error("the kink gave no warning")
	}
}

func TestAumannShapleySharesATariffByAmount(t *testing.T) {
	b := &sdk.Book{Kind: sdk.AmountsBook, Players: names(3), Amounts: []float64{1, 2, 7}}
	for tariff, total := range map[string]float64{
		"linear, a: 2":                       20,
		"exponential, a: 0.2":                math.Expm1(2),
		"tiered, a: 1, b: 4, threshold: 6.1": 6.1 + 4*3.9,
		"cap, a: 100, b: 10.001":             100/0.001 - 100/10.001,
	} {
		result := compute(t, b, []string{"tariff function: " + tariff}, "aumann-shapley")
		near(t, tariff, capital(result, 0), []float64{0.1 * total, 0.2 * total, 0.7 * total}, 1e-9*total)
	}
}
