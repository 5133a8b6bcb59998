package arrivals

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

func asGroups(groups []testbook.Group) []Group {
	return lists.Map(groups, func(group testbook.Group) Group { return Group(group) })
}

func evenTree(widths ...int) *Tree {
	groups, players := testbook.EvenTree(widths...)
	return NewTree(players, asGroups(groups))
}

// unbrokenOrders tries every order, and keeps those in which each group's players stand side by side.
func unbrokenOrders(players int, groups []Group) [][]int {
	return slices.DeleteFunc(combin.Permutations(players, players), func(order []int) bool {
		return slices.ContainsFunc(groups, func(group Group) bool {
			places := lists.Map(group.Players, func(i int) int { return slices.Index(order, i) })
			return slices.Max(places)-slices.Min(places) >= len(places)
		})
	})
}

func TestDesksInBlocksOfAnySizeGiveTheMeanOverUnbrokenOrders(t *testing.T) {
	const tolerance = 1e-12
	for seed := range uint64(140) {
		random := rand.New(rand.NewPCG(seed, 0))
		players := 1 + int(seed%7)
		groups := asGroups(testbook.UnevenTree(random, players))
		table := randomTable(random, players)
		want := meanOver(unbrokenOrders(players, groups), table)

		tree := NewTree(players, groups)
		for longest := uint64(1); longest <= uint64(len(table)); longest *= 2 {
			got, coalitions := foldDesks(tree, table, longest)
			if !floats.EqualApprox(got, want, tolerance) {
				t.Fatalf("%v in blocks of %d: got %v, want %v", groups, longest, got, want)
			}
			if tree.Coalitions() != coalitions {
				t.Fatalf("%v: counted %v coalitions, and the desks have %v", groups, tree.Coalitions(), coalitions)
			}
		}
	}
}

// foldDesks adds, so that a player who is in two desks shows.
func foldDesks(tree *Tree, table []float64, longest uint64) (values []float64, coalitions float64) {
	values = make([]float64, len(tree.players))
	for _, desk := range tree.Desks() {
		length := uint64(1) << len(desk.Unions)
		size := min(length, longest)
		coalitions += float64(length)

		for start := uint64(0); start < length; start += size {
			for k, term := range Fold(desk.Levels, start, Gather(table, desk.Unions, start, size)) {
				if len(desk.Unions[k]) == 1 {
					values[desk.Unions[k][0]] += term
				}
			}
		}
	}
	return values, coalitions
}

// The tolerance is five standard deviations of an order's count.
func TestEveryUnbrokenOrderIsDrawnEquallyOften(t *testing.T) {
	const each = 400
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		groups := asGroups(testbook.UnevenTree(random, 5))
		orders := unbrokenOrders(5, groups)

		tree := NewTree(5, groups)
		counts := map[string]float64{}
		for range each * len(orders) {
			counts[fmt.Sprint(tree.Draw(random))]++
		}

		if len(counts) != len(orders) {
			t.Errorf("%v: drew %d different orders, want %d", groups, len(counts), len(orders))
		}
		for _, order := range orders {
			if count := counts[fmt.Sprint(order)]; math.Abs(count-each) > 5*math.Sqrt(each) {
				t.Errorf("%v: drew %v %v times, want about %d", groups, order, count, each)
			}
		}
	}
}

func TestTheSizeOfATree(t *testing.T) {
	withEmptyGroup := NewTree(3, []Group{{Name: "empty"}, {Name: "pair", Players: []int{0, 2}}})
	for name, c := range map[string]struct {
		tree       *Tree
		coalitions float64
		widest     string
	}{
		"a bank":                     {evenTree(4, 5, 10), 20 << (3 + 4 + 10), "g0g0"},
		"a thousand books":           {evenTree(5, 5, 5, 8), 125 << 20, "g0g0g0"},
		"groups of one are players":  {evenTree(25, 1), 1 << 25, ""},
		"an only child costs no bit": {evenTree(1, 1, 3), 8, "g0g0"},
		"nor does an empty group":    {withEmptyGroup, 4 + 8, ""},
		"past every number":          {evenTree(2, 2000), math.Inf(1), "g0"},
	} {
		if got := c.tree.Coalitions(); got != c.coalitions || c.tree.Widest().Name != c.widest {
			t.Errorf("%s: got %v coalitions and the widest node %q", name, got, c.tree.Widest().Name)
		}
	}
}
