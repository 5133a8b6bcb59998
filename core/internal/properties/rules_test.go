package properties

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

var (
	shortfall = []string{"es confidence: 0.9"}

	// The rules that stay in the core, those that charge a sure amount in full, and all.
	alwaysIn = []string{"nucleolus", "nucleolus individually_rational: true", "lorenz", "aumann-shapley"}
	riskless = append([]string{
		"shapley",
		"owen",
		"cost-gap",
		"ordered-contribution average: true",
		"ordered-contribution order: last-contribution, average: true",
	}, alwaysIn...)
	allRules = append([]string{
		"proportional",
		"incremental",
		"beta",
		"ordered-contribution",
		"ordered-contribution order: individual-cost",
	}, riskless...)
)

// firm has twins p0 and p1 in one group, a dummy p4 and a sure profit of 1 in p5.
func firm(seed uint64) *sdk.Book {
	b := randomBook(seed, 6)
	b.Losses[1] = b.Losses[0]
	b.Losses[4] = make([]float64, scenarios)
	b.Losses[5] = slices.Repeat([]float64{-1}, scenarios)
	b.Groups = []sdk.Group{{Name: "front", Players: []int{0, 1, 5}}, {Name: "back", Players: []int{2, 4}}}
	return b
}

func TestRulesKeepTheirPromises(t *testing.T) {
	for seed := range testbook.Seeds(24, 2) {
		result := compute(t, firm(seed), shortfall, allRules...)
		total := result.Measures[0].Total

		for k, a := range result.Allocations {
			shares := capital(result, k)
			what := label(seed, a)
			nearOne(t, what+" in sum", floats.Sum(shares), total, 1e-9)
			nearOne(t, what+" by group", a.Groups["front"]+a.Groups["back"]+shares[3], total, 1e-9)
			nearOne(t, what+" for twins", shares[0], shares[1], 1e-9)

			if slices.Contains(riskless, a.Allocator) {
				near(t, what+" without risk", shares[4:], []float64{0, -1}, 1e-9)
			}
			if slices.Contains(alwaysIn, a.Allocator) && !*a.InCore {
				t.Errorf("%s overcharges %v", what, a.Undercut)
			}
		}
	}
}

func TestRulesIgnoreTheOrderOfPlayersAndTheUnit(t *testing.T) {
	for seed := range testbook.Seeds(12, 1) {
		b := firm(seed)
		unit := []float64{1e-7, 1e11, 1 / 3.0}[seed%3]
		mirrored := mapLosses(b, func(i int, losses []float64) []float64 {
			return floats.ScaleTo(losses, unit, b.Losses[5-i])
		})
		mirrored.Groups = []sdk.Group{{Name: "back", Players: []int{1, 3}}, {Name: "front", Players: []int{0, 4, 5}}}

		want := compute(t, b, shortfall, allRules...)
		got := compute(t, mirrored, shortfall, allRules...)
		for k, a := range got.Allocations {
			shares := capital(got, k)
			slices.Reverse(shares)
			floats.Scale(1/unit, shares)

			near(t, label(seed, a), shares, capital(want, k), 1e-8)
			if *a.InCore != *want.Allocations[k].InCore {
				t.Errorf("%s: the core verdict changed with the unit", label(seed, a))
			}
		}
	}
}

func TestOnePlayerGetsEverything(t *testing.T) {
	for _, losses := range [][]float64{{1, 5, -2}, {0, 0, 0}} {
		b := scenarioBook([][]float64{losses}, nil)
		b.Groups = []sdk.Group{{Name: "all", Players: []int{0}}}
		result := compute(t, b, shortfall, append([]string{"shapley samples: 5"}, allRules...)...)

		for k, a := range result.Allocations {
			near(t, a.Allocator, capital(result, k), []float64{slices.Max(losses)}, 1e-12)
		}
		if m := result.Measures[0]; m.LeastCoreGain != nil || *m.CoreEmpty {
			t.Errorf("got %+v", m)
		}
	}
}

func TestShapleyAndOwenAverageOverTheirOrders(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	costs := make([]float64, 31)
	for k := range costs {
		costs[k] = random.NormFloat64()
	}
	b := gameBook(5, costs...)
	b.Groups = []sdk.Group{{Name: "g", Players: []int{0, 3}}, {Name: "h", Players: []int{1, 4}}}

	// Of the 120 orders, 24 keep both groups together.
	shapley := make([]float64, 5)
	owen := make([]float64, 5)
	for _, order := range combin.Permutations(5, 5) {
		adjacent := func(i, j int) bool { return math.Abs(float64(slices.Index(order, i)-slices.Index(order, j))) == 1 }

		before := 0
		for _, i := range order {
			added := b.Costs[before|1<<i] - b.Costs[before]
			before |= 1 << i

			shapley[i] += added / 120
			if adjacent(0, 3) && adjacent(1, 4) {
				owen[i] += added / 24
			}
		}
	}

	result := compute(t, b, costTable, "shapley", "owen", "owen samples: 20000")
	near(t, "shapley", capital(result, 0), shapley, 1e-12)
	near(t, "owen", capital(result, 1), owen, 1e-12)
	near(t, "sampled owen", capital(result, 2), owen, 0.05)
}

// The table of 21 players is two blocks. With no group of two, Owen's value is Shapley's, from the whole table.
func TestShapleyReducedInBlocksMatchesTheWholeTable(t *testing.T) {
	slow(t)

	b := randomBook(0, 21)
	b.Groups = []sdk.Group{{Name: "alone", Players: []int{0}}}
	reduced, err := tryCompute(t, b, shortfall, []string{"shapley"}, "diagnostics: 'off'")
	if err != nil {
		t.Fatal(err)
	}

	whole := compute(t, b, shortfall, "owen")
	near(t, "the shares", capital(reduced, 0), capital(whole, 0), 1e-9)
}

// Of 1,600 errors, each in units of its standard error, the deviation should be 1 and 95% should lie within 1.96.
func TestStandardErrorsAreCalibrated(t *testing.T) {
	slow(t)

	var scores []float64
	for seed := range uint64(10) {
		rules := []string{"shapley"}
		for k := range uint64(20) {
			rules = append(rules, fmt.Sprintf("shapley samples: 400, seed: %d", 20*seed+k))
		}

		result := compute(t, randomBook(seed, 8), shortfall, rules...)
		exact := result.Allocations[0].Capital
		for _, a := range result.Allocations[1:] {
			for player, share := range a.Capital {
				scores = append(scores, (share-exact[player])/a.StdError[player])
			}
		}
	}

	deviation := stat.StdDev(scores, nil)
	covered := floats.Count(func(z float64) bool { return math.Abs(z) <= 1.96 }, scores)
	coverage := float64(covered) / float64(len(scores))

	t.Logf("deviation %.3f, coverage %.3f", deviation, coverage)
	nearOne(t, "the deviation", deviation, 1, 0.06)
	nearOne(t, "the coverage", coverage, 0.95, 0.02)
}

// The shortest point x of a convex set has x·(y−x) ≥ 0 for every y in it.
func TestLorenzIsTheShortestPointOfTheCore(t *testing.T) {
	for seed := range testbook.Seeds(20, 1) {
		result := compute(t, randomBook(seed, 7), coherent[:3], "lorenz", "nucleolus", "aumann-shapley")
		for k := 0; k < len(result.Allocations); k += 3 {
			x := capital(result, k)
			for _, y := range [][]float64{capital(result, k+1), capital(result, k+2)} {
				if floats.Dot(x, y) < floats.Dot(x, x)-1e-7 || !*result.Allocations[k].InCore {
					t.Errorf("seed %d: %v is outside the core, or a step towards %v shortens it", seed, x, y)
				}
			}
		}
	}
}

func TestAThousandPlayers(t *testing.T) {
	slow(t)

	b := scenarioBook(testbook.Losses(rand.New(rand.NewPCG(1, 1)), testbook.Desks, 1000, 60), nil)
	result := compute(t, b, shortfall,
		"aumann-shapley", "ordered-contribution", "shapley samples: 50", "proportional", "incremental", "beta")
	for k, a := range result.Allocations {
		nearOne(t, a.Allocator, floats.Sum(capital(result, k)), result.Measures[0].Total, 1e-7)

		// With so few scenarios the core is the single point that Euler's rule gives.
		inCore := floats.EqualApprox(capital(result, k), capital(result, 0), 1e-9)
		evidence := sdk.BySearch
		if inCore {
			evidence = sdk.ByGradient
		}
		if a.InCore == nil || *a.InCore != inCore || a.CoreEvidence.Kind != evidence {
			t.Errorf("%s: got %+v, want in the core %t by %s", a.Allocator, a.CoreEvidence, inCore, evidence)
		}
	}

	for _, rule := range []string{"shapley", "nucleolus", "lorenz", "cost-gap"} {
		_, err := tryCompute(t, b, shortfall, []string{rule}, "")
		if err == nil || !strings.Contains(err.Error(), "1000 players") || !strings.Contains(err.Error(), "samples") {
			t.Errorf("%s gave %v", rule, err)
		}
	}
}

func TestDenominatorsAtAndNearZero(t *testing.T) {
	zero := compute(t, gameBook(2, 1, -1, -1), costTable, "proportional").Allocations[0]
	if zero.Status != sdk.StatusUndefined {
		t.Errorf("at zero, got %+v", zero)
	}

	small := compute(t, gameBook(2, 1, -0.999999, -1), costTable, "proportional").Allocations[0]
	if !warns(small, "ill-conditioned") {
		t.Errorf("near zero, got %+v", small)
	}
}

func TestWitnessesBreakTheirInequalities(t *testing.T) {
	m := compute(t, gameBook(3, 1, 1, 3, 1, 2, 2, 3), costTable).Measures[0]
	if got := fmt.Sprint(m.Witnesses); got != "{[[p0] [p1]] [[p0] [p1]]}" || *m.Subadditive || *m.Concave {
		t.Errorf("got %s", got)
	}
}
