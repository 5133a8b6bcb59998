package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/numerics/subsets"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

// known is a game with its exact value.
type known struct {
	Game
	exact []float64
}

// chained returns the game whose costs along an order are filled in by chain.
func chained(players int, groups []arrivals.Group, chain func(order []int, costs []float64)) Game {
	costsOf := func(order []int) []float64 {
		costs := make([]float64, players)
		chain(order, costs)
		return costs
	}

	game := Game{
		Draw: arrivals.NewTree(players, groups).Draw,
		Prefixes: func(ctx context.Context, orders [][]int) ([][]float64, error) {
			return lists.Map(orders, costsOf), ctx.Err()
		},
	}

	order := make([]int, players)
	for i := range order {
		order[i] = i
	}

	game.First = make([]float64, players)
	game.Last = make([]float64, players)
	for i := range players {
		costs := costsOf(slices.Concat(order[i:], order[:i]))
		game.First[i] = costs[0]
		game.Last[(i+players-1)%players] = costs[players-1] - costs[players-2]
		game.Scale = max(game.Scale, math.Abs(costs[0]), math.Abs(costs[players-1]))
	}

	game.Rounding = 1e-12 * game.Scale
	return game
}

// withScenarios gives a game its control. Without probabilities the scenarios are equally likely.
func withScenarios(t testing.TB, game Game, losses [][]float64, probabilities []float64) Game {
	game.Scenarios = len(losses[0])
	if probabilities == nil {
		probabilities = slices.Repeat([]float64{1 / float64(game.Scenarios)}, game.Scenarios)
	}

	matrix, err := variation.NewWeights(probabilities, false).Matrix(t.Context(), losses)
	if err != nil {
		t.Fatal(err)
	}

	game.Covariances = slices.Collect(slices.Chunk(matrix, len(losses)))
	for i, row := range game.Covariances {
		game.Riskless = append(game.Riskless, row[i] == 0)
	}
	return game
}

// book is a few players, for whom the table gives the exact value.
type book struct {
	losses        [][]float64
	probabilities []float64
	groups        []arrivals.Group
}

func (b book) under(t testing.TB, risk func([]float64) float64) known {
	players := len(b.losses)
	sums := subsets.Game{Vectors: b.losses, Risk: risk}
	table := make([]float64, 1<<players)
	if err := sums.Table(t.Context(), 0, table); err != nil {
		t.Fatal(err)
	}

	exact := make([]float64, players)
	for _, desk := range arrivals.NewTree(players, b.groups).Desks() {
		for k, share := range desk.Shares(table) {
			if len(desk.Unions[k]) == 1 {
				exact[desk.Unions[k][0]] = share
			}
		}
	}

	lookUp := func(order []int, costs []float64) {
		coalition := 0
		for k, i := range order {
			coalition |= 1 << i
			costs[k] = table[coalition]
		}
	}
	return known{withScenarios(t, chained(players, b.groups, lookUp), b.losses, b.probabilities), exact}
}

func (b book) underShortfall(t testing.TB) known {
	return b.under(t, tail.Shortfall(0.95, len(b.losses[0]), b.probabilities).Of)
}

func drawBook(shape testbook.Shape) book {
	return book{losses: testbook.Losses(rand.New(rand.NewPCG(1, 2)), shape, 12, 400)}
}

func entropic(losses []float64) float64 {
	return floats.LogSumExp(losses) - math.Log(float64(len(losses)))
}

// airport has a coalition pay for its greatest need. The least needy player pays only when it comes first.
func airport(players int) known {
	need := func(i int) float64 { return 10 + float64(i)/10 }

	exact := []float64{need(0) / float64(players)}
	for i := 1; i < players; i++ {
		exact = append(exact, exact[i-1]+(need(i)-need(i-1))/float64(players-i))
	}

	chain := func(order []int, costs []float64) {
		greatest := 0.0
		for k, i := range order {
			greatest = max(greatest, need(i))
			costs[k] = greatest
		}
	}
	return known{chained(players, nil, chain), exact}
}

// majority charges 1 to the player who makes it. That is rare for each, and never happens at an end of the order.
func majority(players int) known {
	chain := func(_ []int, costs []float64) {
		for k := players / 2; k < players; k++ {
			costs[k] = 1
		}
	}
	return known{chained(players, nil, chain), slices.Repeat([]float64{1 / float64(players)}, players)}
}

func hardGames(t testing.TB) map[string]known {
	desks := drawBook(testbook.Desks)
	quantile, err := tail.Quantile("lower", 0.99, 400, nil)
	if err != nil {
		t.Fatal(err)
	}

	dominant := drawBook(testbook.Desks)
	floats.Scale(100, dominant.losses[3])

	hedged := drawBook(testbook.Desks)
	for i := range 6 {
		floats.ScaleTo(hedged.losses[i+6], -1, hedged.losses[i])
	}

	weighted := drawBook(testbook.Desks)
	weighted.probabilities = testbook.Probabilities(rand.New(rand.NewPCG(3, 4)), 400)

	nested := drawBook(testbook.Desks)
	nested.groups = []arrivals.Group{
		{Name: "a", Players: []int{0, 1, 2, 3, 4, 5, 6}},
		{Name: "b", Parent: "a", Players: []int{0, 1, 2, 3}},
		{Name: "c", Players: []int{7, 8, 9}},
	}

	return map[string]known{
		"shortfall":       desks.underShortfall(t),
		"quantile":        desks.under(t, quantile.Of),
		"entropic":        desks.under(t, entropic),
		"worst loss":      desks.under(t, slices.Max),
		"sparse claims":   drawBook(testbook.Sparse).under(t, slices.Max),
		"ties":            drawBook(testbook.Ties).under(t, quantile.Of),
		"twins":           drawBook(testbook.Twins).under(t, entropic),
		"a dominant desk": dominant.underShortfall(t),
		"perfect hedges":  hedged.underShortfall(t),
		"probabilities":   weighted.underShortfall(t),
		"a tree":          nested.underShortfall(t),
		"airport":         airport(25),
		"majority":        majority(25),
	}
}
