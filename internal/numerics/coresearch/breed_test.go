package coresearch_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch/searchtest"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// tallied counts how often each coalition is costed.
type tallied struct {
	searchtest.Measure
	times map[coresearch.Coalition]int
}

func (m tallied) Costs(ctx context.Context, coalitions []coresearch.Coalition) ([]float64, error) {
	for _, coalition := range coalitions {
		m.times[coalition]++
	}
	return m.Measure.Costs(ctx, coalitions)
}

// The smallest games have fewer coalitions than a herd has places.
func TestAHerdFindsTheWorstOfASmallGameAndCostsNothingTwice(t *testing.T) {
	for players := 2; players <= 12; players++ {
		losses := testbook.Losses(rand.New(rand.NewPCG(uint64(players), 7)), testbook.Desks, players, 100)
		measure := tallied{valueAtRisk(t, losses, coresearch.Unknown), map[coresearch.Coalition]int{}}
		game := measure.Searchable()
		game.Measure = measure
		capital := proportional(game)

		herd, err := coresearch.New(game, plenty).Breed(t.Context(), coresearch.Goal{Capital: capital}, nil, 50)
		if err != nil {
			t.Fatal(err)
		}

		got, want := max(0, -herd[0].Gain(capital)), worstUndercut(measure.WholeTable(t), capital)
		if math.Abs(got-want) > 1e-9*game.Scale {
			t.Errorf("%d players: found %g of %g", players, got, want)
		}
		for coalition, times := range measure.times {
			if times > 1 {
				t.Errorf("%d players: %v was costed %d times", players, coalition.Members(), times)
			}
		}
	}
}
