package lorenz

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch/searchtest"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// Shares agree to 1e-8 of the scale.
func TestThePointWithoutATableIsTheTables(t *testing.T) {
	for seed := range testbook.Seeds(150, 20) {
		random := rand.New(rand.NewPCG(seed, 1))
		measure := searchtest.Coherent(random, 2+random.IntN(12))
		game := measure.Searchable()

		want, err := shortestInCore(t.Context(), measure.WholeTable(t), game.Total)
		if err != nil {
			t.Fatal(err)
		}

		got, err := corelp.SolveUnlisted(t.Context(), coresearch.New(game, math.MaxInt32), shortestUnlisted)
		if err != nil || floats.Distance(got.Capital, want, math.Inf(1)) > 1e-8*game.Scale {
			t.Errorf("seed %d: got %v and %v, want %v", seed, got.Capital, err, want)
		}
	}
}
