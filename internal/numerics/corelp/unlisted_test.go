package corelp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch/searchtest"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// Every other game has a budget that may end at any step. Shares agree to 1e-8 of the scale.
func TestTheNucleolusWithoutATableIsTheTablesOrNone(t *testing.T) {
	var points, interiors, refusals int
	for seed := range testbook.Seeds(300, 40) {
		random := rand.New(rand.NewPCG(seed, 1))
		measure := searchtest.Coherent(random, 2+random.IntN(12))
		game := measure.Searchable()
		if seed%4 == 0 {
			game.Measure = blindfolded{measure}
		}

		want, err := Nucleolus(t.Context(), measure.WholeTable(t), false)
		if err != nil {
			t.Fatal(err)
		}

		budget := int64(math.MaxInt32)
		if seed%2 == 1 {
			budget = random.Int64N(40_000)
		}
		got, err := SolveUnlisted(t.Context(), coresearch.New(game, budget), UnlistedNucleolus)

		switch {
		case errors.Is(err, ErrUnproved) && seed%2 == 1:
			refusals++
		case err != nil || floats.Distance(got.Capital, want, math.Inf(1)) > 1e-8*game.Scale:
			t.Errorf("seed %d: got %v and %v, want %v", seed, got.Capital, err, want)
		case got.SinglePoint:
			points++
		default:
			interiors++
		}
	}

	if min(points, interiors, refusals) < 3 {
		t.Errorf("%d single points, %d other answers and %d refusals test too little", points, interiors, refusals)
	}
}

// blindfolded makes every neighbour look dear, so that a walk finds nothing and the proof must find every row.
type blindfolded struct{ searchtest.Measure }

func (blindfolded) Neighbours(_ context.Context, of []coresearch.Flips) ([][]float64, error) {
	return lists.Map(of, func(flips coresearch.Flips) []float64 {
		return slices.Repeat([]float64{1e100}, len(flips.Candidates))
	}), nil
}

func TestAFalseClaimGetsNoNucleolus(t *testing.T) {
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 2)), testbook.Desks, 30, 200)
	valueAtRisk, err := tail.Quantile("lower", 0.95, 200, nil)
	if err != nil {
		t.Fatal(err)
	}

	game := searchtest.Tail(losses, valueAtRisk, coresearch.Sublinear).Searchable()
	if _, err := SolveUnlisted(t.Context(), coresearch.New(game, 1e6), UnlistedNucleolus); !errors.Is(err, ErrRefuted) {
		t.Errorf("got %v", err)
	}
}
