package corelp

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch/searchtest"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

func TestThePerCapitaNucleolusOfDegenerateGames(t *testing.T) {
	differing := 0
	for seed := range testbook.Seeds(400, 25) {
		table := degenerateGames.Example(int(seed))
		floats.Scale([]float64{1, 1e-7, 1e11 / 3}[seed%3], table)
		rational := seed%2 == 1

		capital, err := PerCapitaNucleolus(t.Context(), table, rational)
		if rational && errors.Is(err, ErrNoImputation) {
			continue
		}
		if err != nil || !kohlbergOf(listedPerCapita{table}, table, capital, rational) {
			t.Fatalf("%v (rational: %v) gave %v and %v", table, rational, capital, err)
		}
		if !kohlberg(table, capital, rational) {
			differing++
		}
	}

	if differing == 0 {
		t.Error("no game told it from the plain nucleolus")
	}
}

// Shares agree to 1e-8 of the scale.
func TestThePerCapitaNucleolusWithoutATableIsTheTables(t *testing.T) {
	interiors := 0
	for seed := range testbook.Seeds(200, 30) {
		random := rand.New(rand.NewPCG(seed, 2))
		measure := searchtest.Coherent(random, 2+random.IntN(12))
		game := measure.Searchable()
		if seed%2 == 0 {
			game.Measure = blindfolded{measure}
		}

		want, err := PerCapitaNucleolus(t.Context(), measure.WholeTable(t), false)
		if err != nil {
			t.Fatal(err)
		}

		got, err := SolveUnlisted(t.Context(), coresearch.New(game, math.MaxInt32), UnlistedPerCapitaNucleolus)
		if err != nil || floats.Distance(got.Capital, want, math.Inf(1)) > 1e-8*game.Scale {
			t.Fatalf("seed %d: got %v and %v, want %v", seed, got.Capital, err, want)
		}
		if !got.SinglePoint {
			interiors++
		}
	}

	if interiors < 3 {
		t.Errorf("only %d cores had an interior", interiors)
	}
}
