package coresearch_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch/searchtest"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

const plenty = 1 << 40

var usual = coresearch.Effort{Patience: 16}

func check(
	t *testing.T, game coresearch.Game, capital []float64, budget int64, effort coresearch.Effort,
) coresearch.Verdict {
	t.Helper()

	verdict, err := coresearch.New(game, budget).Check(t.Context(), capital, effort)
	if err != nil {
		t.Fatal(err)
	}
	return verdict
}

// worstUndercut is the table's answer, or 0.
func worstUndercut(table, capital []float64) float64 {
	charges := corelp.SubsetSums(capital)
	floats.Sub(charges, table)
	return floats.Max(charges)
}

// nearNucleolus draws an allocation that may be in the core, just outside it or far from it.
func nearNucleolus(t *testing.T, random *rand.Rand, table []float64, scale float64) []float64 {
	t.Helper()

	capital, err := corelp.Nucleolus(t.Context(), table, false)
	if err != nil {
		t.Fatal(err)
	}

	reach := scale * []float64{0, 1e-6, 1e-3, 1e-1}[random.IntN(4)]
	for i := 1; i < len(capital); i++ {
		moved := reach * random.NormFloat64()
		capital[i] += moved
		capital[random.IntN(i)] -= moved
	}
	return capital
}

func drawMeasure(random *rand.Rand) searchtest.Measure {
	players := 2 + random.IntN(11)
	if random.IntN(5) == 0 {
		return searchtest.Entropic(testbook.Losses(random, testbook.Desks, players, 40))
	}
	return searchtest.Coherent(random, players)
}

// Without any patience the search leaves nearly all to branch and bound. Amounts agree to 2e-9 of the scale.
func TestBranchAndBoundAgreesWithTheTable(t *testing.T) {
	inCore := map[bool]int{}
	for seed := range testbook.Seeds(400, 60) {
		random := rand.New(rand.NewPCG(seed, 1))
		measure := drawMeasure(random)
		game, table := measure.Searchable(), measure.WholeTable(t)
		capital := nearNucleolus(t, random, table, game.Scale)

		want := worstUndercut(table, capital)
		got := check(t, game, capital, plenty, coresearch.Effort{Exact: true})
		if got.Proof == coresearch.NoProof || math.Abs(got.Undercut-want) > 2e-9*game.Scale {
			t.Errorf("seed %d: got %+v, want an undercut of %g", seed, got, want)
		}
		inCore[got.Worst == ""]++
	}

	if inCore[true] < 10 || inCore[false] < 10 {
		t.Errorf("too few of one kind: %v", inCore)
	}
}

func TestAnyBudgetBracketsTheTablesAnswer(t *testing.T) {
	for seed := range testbook.Seeds(400, 60) {
		random := rand.New(rand.NewPCG(seed, 2))
		measure := drawMeasure(random)
		game, table := measure.Searchable(), measure.WholeTable(t)
		capital := nearNucleolus(t, random, table, game.Scale)

		want, slack := worstUndercut(table, capital), 2e-9*game.Scale
		got := check(t, game, capital, random.Int64N(2000), coresearch.Effort{Patience: 1, Exact: seed%2 == 0})
		isWrongProof := got.Proof != coresearch.NoProof && got.Undercut < want-slack
		if got.Undercut > want+slack || got.MostUndercut < want-slack || isWrongProof {
			t.Errorf("seed %d: got %+v, and the table has %g", seed, got, want)
		}
	}
}

func proportional(game coresearch.Game) []float64 {
	capital := slices.Clone(game.Standalone)
	floats.Scale(game.Total/floats.Sum(capital), capital)
	return capital
}

func valueAtRisk(t *testing.T, losses [][]float64, claimed coresearch.Shape) searchtest.Measure {
	t.Helper()

	statistic, err := tail.Quantile("lower", 0.95, len(losses[0]), nil)
	if err != nil {
		t.Fatal(err)
	}
	return searchtest.Tail(losses, statistic, claimed)
}

func TestTheSearchComesWithinATenthOfTheWorst(t *testing.T) {
	for seed := range testbook.Seeds(30, 4) {
		losses := testbook.Losses(rand.New(rand.NewPCG(seed, 3)), testbook.Desks, 16, 100)
		for patience, measure := range map[int]searchtest.Measure{
			12: searchtest.Shortfall(losses, 0.95),
			30: valueAtRisk(t, losses, coresearch.Unknown),
		} {
			game := measure.Searchable()
			capital := proportional(game)

			want := worstUndercut(measure.WholeTable(t), capital)
			got := check(t, game, capital, 50_000, coresearch.Effort{Patience: patience})
			if got.Undercut < 0.9*want {
				t.Errorf("seed %d, patience %d: found %g of %g", seed, patience, got.Undercut, want)
			}
		}
	}
}

func eulerOf(t *testing.T, measure searchtest.Measure) []float64 {
	t.Helper()

	tangents, err := measure.Tangents(t.Context(), [][]float64{slices.Repeat([]float64{1}, len(measure.Vectors))})
	if err != nil {
		t.Fatal(err)
	}
	return tangents[0].Gradient
}

func TestOnlyASureGradientOfASublinearMeasureIsAProof(t *testing.T) {
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 4)), testbook.Desks, 40, 200)
	shortfall := searchtest.Shortfall(losses, 0.95)
	euler := eulerOf(t, shortfall)

	unsure, unclaimed := shortfall, shortfall
	unsure.Unsure = true
	unclaimed.Shape = coresearch.Unknown

	for name, c := range map[string]struct {
		measure searchtest.Measure
		want    coresearch.Proof
	}{
		"claimed and sure": {shortfall, coresearch.ByGradient},
		"unsure":           {unsure, coresearch.NoProof},
		"not claimed":      {unclaimed, coresearch.NoProof},
	} {
		if got := check(t, c.measure.Searchable(), euler, 20_000, usual); got.Proof != c.want || got.Worst != "" {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestACoalitionOverrulesAFalseClaim(t *testing.T) {
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 5)), testbook.Desks, 40, 200)
	boastful := valueAtRisk(t, losses, coresearch.Sublinear)

	searcher := coresearch.New(boastful.Searchable(), 50_000)
	got, err := searcher.Check(t.Context(), eulerOf(t, boastful), coresearch.Effort{Patience: 16, Wary: true})
	if err != nil || got.Worst == "" || got.Proof != coresearch.NoProof || !searcher.Refuted() {
		t.Errorf("got %+v and %v; refuted: %v", got, err, searcher.Refuted())
	}
}

func TestEffortIsBoundedAndRepeats(t *testing.T) {
	const players, budget = 80, 30_000
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 6)), testbook.Desks, players, 200)
	game := searchtest.Shortfall(losses, 0.95).Searchable()
	effort := coresearch.Effort{Patience: 1000, Exact: true}

	searcher := coresearch.New(game, budget)
	first, err := searcher.Check(t.Context(), proportional(game), effort)
	if err != nil || searcher.Spent() > budget+16*players {
		t.Errorf("spent %d, and got %v", searcher.Spent(), err)
	}
	if again := check(t, game, proportional(game), budget, effort); !reflect.DeepEqual(first, again) {
		t.Errorf("got %+v and then %+v", first, again)
	}
}

// Two books that mirror each other cost nothing together and much apart, so no single flip leads to them.
func TestAPairThatHedgesItselfIsFound(t *testing.T) {
	const players = 20
	for seed := range uint64(10) {
		losses := testbook.Losses(rand.New(rand.NewPCG(seed, 9)), testbook.Desks, players, 100)
		floats.ScaleTo(losses[3], -1, losses[2])
		game := searchtest.Length(losses).Searchable()

		capital, err := coresearch.New(game, plenty).Euler(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		moved := 1e-3 * game.Scale
		floats.AddConst(-moved/(players-2), capital)
		capital[2] += moved + 2*moved/(players-2)

		game.Shape = coresearch.Unknown
		got := check(t, game, capital, 400*players, usual)
		if got.Worst != coresearch.Of(players, 2, 3) || math.Abs(got.Undercut-moved) > 1e-9*game.Scale {
			t.Errorf("seed %d: found %v overcharged by %g, want %g", seed, got.Worst.Members(), got.Undercut, moved)
		}
	}
}
