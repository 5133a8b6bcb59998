package properties

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// Without diagnostics nothing makes the table of the whole firm, so owen works on merged books.
const noTable = "diagnostics: 'off'"

// personal is the worst loss, and something that depends on the players themselves.
type personal struct {
	Habit string `json:"habit"`
}

func (p personal) Traits() sdk.MeasureTraits {
	return sdk.MeasureTraits{NoUnions: p.Habit == "declared"}
}

func (p personal) Bind(b *sdk.Book) (sdk.Model, error) {
	isMerged := len(b.Groups) == 0
	if isMerged && p.Habit == "refuses" {
		return sdk.Model{}, sdk.BadInput("these are not my players")
	}
	if isMerged && p.Habit == "panics" {
		panic("these are not my players")
	}

	// A player's vector is its losses and then its fee.
	vectors := make([][]float64, len(b.Players))
	for i, name := range b.Players {
		fee := map[string]float64{"counts": 1, "names": float64(len(name)), "declared": 1}[p.Habit]
		vectors[i] = append(slices.Clone(b.Losses[i]), fee)
	}

	risk := func(sum []float64) float64 {
		fees := sum[len(sum)-1]
		if p.Habit == "declared" && fees != 7 { // a fee so rare that no trial need meet it
			fees = 0
		}
		return slices.Max(sum[:len(sum)-1]) + math.Sqrt(fees)
	}
	seen := sdk.Warnf("seen", "%d players", len(b.Players))
	return sdk.Model{Vectors: vectors, Risk: risk, Warnings: []sdk.Warning{seen}}, nil
}

// byOrders is Winter's value by its definition, the mean over every order in which the nodes arrive unbroken.
type byOrders struct{}

func (byOrders) Traits() sdk.AllocatorTraits { return sdk.AllocatorTraits{NeedsTable: true} }

func (byOrders) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	table, err := game.Table(ctx)
	if err != nil {
		return sdk.Allocation{}, err
	}

	nodes := lists.Map(game.Nodes(), func(node sdk.Node) (set int) {
		for _, i := range node.Players {
			set |= 1 << i
		}
		return set
	})
	mayJoin := func(set, i int) bool {
		leavesOpen := func(node int) bool { return node&set != 0 && node&^set != 0 && node>>i&1 == 0 }
		return set>>i&1 == 0 && !slices.ContainsFunc(nodes, leavesOpen)
	}

	// Orders are counted and not listed: those that reach each coalition, and those that go on from it.
	reaching := make([]float64, len(table))
	leaving := make([]float64, len(table))
	reaching[0] = 1
	leaving[len(table)-1] = 1
	for set := range table {
		back := len(table) - 1 - set
		for i := range game.Players {
			if mayJoin(set, i) {
				reaching[set|1<<i] += reaching[set]
			}
			if mayJoin(back, i) {
				leaving[back] += leaving[back|1<<i]
			}
		}
	}

	shares := make([]float64, len(game.Players))
	for set := range table {
		for i := range shares {
			if mayJoin(set, i) {
				shares[i] += reaching[set] * leaving[set|1<<i] / leaving[0] * (table[set|1<<i] - table[set])
			}
		}
	}
	return sdk.Allocation{Capital: shares}, nil
}

// unionCosts reports, as its first shares, the table over three unions that leave some players out.
type unionCosts struct {
	Directly bool `json:"directly"`
}

func (unionCosts) Traits() sdk.AllocatorTraits { return sdk.AllocatorTraits{Partial: true} }

func (u unionCosts) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	costs, err := game.UnionTable(ctx, [][]int{{7, 0}, {3}, {1, 5, 2}})
	if u.Directly {
		costs, err = game.Costs(ctx,
			[][]int{{}, {0, 7}, {3}, {0, 3, 7}, {1, 2, 5}, {0, 1, 2, 5, 7}, {1, 2, 3, 5}, {0, 1, 2, 3, 5, 7}})
	}
	return sdk.Allocation{Capital: append(costs, make([]float64, len(game.Players)-8)...)}, err
}

var treePlugins = []sdk.Plugin{
	sdk.NewBookMeasure(sdk.Info{Name: "personal"}, personal{}),
	sdk.NewAllocator(sdk.Info{Name: "by-orders"}, byOrders{}),
	sdk.NewAllocator(sdk.Info{Name: "union-costs"}, unionCosts{}),
}

// inTree gives a book its groups.
func inTree(b *sdk.Book, groups []testbook.Group) *sdk.Book {
	for _, group := range groups {
		b.Tree = append(b.Tree, sdk.Node(group))
		if group.Parent == "" {
			b.Groups = append(b.Groups, sdk.Group{Name: group.Name, Players: group.Players})
		}
	}

	if len(b.Tree) == len(b.Groups) {
		b.Tree = nil
	}
	return b
}

func inUnevenTree(seed uint64, b *sdk.Book) *sdk.Book {
	return inTree(b, testbook.UnevenTree(rand.New(rand.NewPCG(seed, 3)), len(b.Players)))
}

func bank(widths ...int) *sdk.Book {
	groups, players := testbook.EvenTree(widths...)
	return inTree(randomBook(0, players), groups)
}

func withoutTable(t *testing.T, b *sdk.Book, measures []string, rules ...string) *sdk.Result {
	t.Helper()
	result, err := tryCompute(t, b, measures, rules, noTable)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// checkOwen holds owen against its definition, both with the firm's table at hand and without.
func checkOwen(t *testing.T, seed uint64, b *sdk.Book, measures []string) {
	t.Helper()
	withTable := compute(t, b, measures, "by-orders", "owen")
	without := withoutTable(t, b, measures, "owen")

	for k, a := range without.Allocations {
		want := capital(withTable, 2*k)
		tolerance := 1e-9 * max(1, lists.Largest(want))
		near(t, label(seed, a)+", from the table", capital(withTable, 2*k+1), want, tolerance)
		near(t, label(seed, a), capital(without, k), want, tolerance)
	}
}

func TestOwenOnAnUnevenTreeIsTheMeanOverItsOrdersForEveryMeasure(t *testing.T) {
	measures := append([]string{"one-function"}, allMeasures...)
	for seed := range testbook.Seeds(24, 4) {
		checkOwen(t, seed, inUnevenTree(seed, randomBook(seed, 2+int(seed*3%8))), measures)
	}

	// At this size the table stays with the runner.
	checkOwen(t, 0, inUnevenTree(0, randomBook(0, 13)), shortfall)
}

func TestOwenOnBooksWithoutScenarios(t *testing.T) {
	const players = 8
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 5))
		costs := make([]float64, 1<<players-1)
		for k := range costs {
			costs[k] = random.NormFloat64()
		}
		checkOwen(t, seed, inUnevenTree(seed, gameBook(players, costs...)), costTable)

		amounts := &sdk.Book{Kind: sdk.AmountsBook, Players: names(players), Amounts: costs[:players]}
		checkOwen(t, seed, inUnevenTree(seed, amounts), []string{"tariff function: exponential, a: 0.5"})

		options := &sdk.Book{Kind: sdk.OptionsBook, Players: names(players)}
		for _, player := range options.Players {
			for _, quantity := range []float64{-3, 3} {
				strike := float64(10 + 10*random.IntN(6))
				call := sdk.Option{Player: player, Strike: strike, Quantity: quantity, Multiplier: 1}
				options.Options = append(options.Options, call)
			}
		}
		checkOwen(t, seed, inUnevenTree(seed, options), []string{"sec-lp", "sec-lp butterflies: false"})
	}
}

func TestOwenIsExactForAMeasureThatKnowsItsPlayers(t *testing.T) {
	measures := lists.Map([]string{"counts", "names", "refuses", "panics", "declared"},
		func(habit string) string { return "personal habit: " + habit })

	for seed := range testbook.Seeds(12, 3) {
		checkOwen(t, seed, inUnevenTree(seed, randomBook(seed, 10)), measures)
	}
}

func TestOnlyTheRealBookWarns(t *testing.T) {
	result := withoutTable(t, bank(3, 3, 4), []string{"personal"}, "owen")

	if len(result.Warnings) != 1 || result.Warnings[0].Message != "36 players" {
		t.Errorf("the run's warnings are %v", result.Warnings)
	}
	if warnings := result.Allocations[0].Warnings; len(warnings) > 0 {
		t.Errorf("the allocation's warnings are %v", warnings)
	}
}

func TestATableOverUnionsHasTheCostsOfTheirPlayers(t *testing.T) {
	measures := []string{"es confidence: 0.9", "personal habit: counts"}
	for _, players := range []int{8, 70} {
		result := compute(t, inUnevenTree(0, randomBook(0, players)), measures,
			"union-costs", "union-costs directly: true")
		near(t, "a merged book", capital(result, 0), capital(result, 1), 1e-12)
		near(t, "the real book", capital(result, 2), capital(result, 3), 1e-12)
	}
}

// Each desk's table is two blocks, and in the second tree a row of it spans both.
func TestWideDesksAreFoldedInBlocks(t *testing.T) {
	slow(t)

	for _, widths := range [][]int{{2, 20}, {1, 1, 21}} {
		b := bank(widths...)
		b.Losses[3] = slices.Repeat([]float64{2.5}, scenarios)
		b.Losses[9] = b.Losses[17]

		// The runner checks that the shares add up.
		shares := capital(withoutTable(t, b, shortfall, "owen"), 0)
		nearOne(t, "a sure loss", shares[3], 2.5, 1e-10)
		nearOne(t, "twins", shares[9], shares[17], 1e-10)
	}
}

func TestADivisionPaysItsShapleyValueAmongTheDivisions(t *testing.T) {
	b := bank(4, 3, 5)
	divisions := lists.Map(b.Groups, func(division sdk.Group) []float64 {
		sum := make([]float64, scenarios)
		for _, i := range division.Players {
			floats.Add(sum, b.Losses[i])
		}
		return sum
	})

	byGroup := withoutTable(t, b, shortfall, "owen").Allocations[0].Groups
	got := lists.Map(b.Groups, func(division sdk.Group) float64 { return byGroup[division.Name] })
	near(t, "the divisions", got, capital(compute(t, scenarioBook(divisions, nil), shortfall, "shapley"), 0), 1e-10)
}

// Of 1,440 errors, each in units of its standard error, the mean should be 0 and the deviation 1.
func TestSampledOwenOnATreeHasHonestStandardErrors(t *testing.T) {
	rules := []string{"owen"}
	for seed := range 40 {
		rules = append(rules, fmt.Sprintf("owen samples: 300, seed: %d", seed))
	}
	result := withoutTable(t, bank(3, 3, 4), shortfall, rules...)

	var scores []float64
	for _, sampled := range result.Allocations[1:] {
		for _, player := range result.Players {
			miss := sampled.Capital[player] - result.Allocations[0].Capital[player]
			scores = append(scores, miss/sampled.StdError[player])
		}
	}

	mean, deviation := stat.MeanStdDev(scores, nil)
	near(t, "the scores' mean and deviation", []float64{mean, deviation}, []float64{0, 1}, 0.12)
}

func TestATreeWithTooManyCoalitionsIsRefusedByItsWidestNode(t *testing.T) {
	for phrase, b := range map[string]*sdk.Book{
		`2^45.6 coalitions, and an exact rule takes at most 2^30 (2^36 with pipeline-cluster). ` +
			`Its widest node is "g0g0", with 40 members`: bank(2, 3, 40),
		"the firm itself, with 31 members": bank(31, 2),
		"more than 2^1000 coalitions":      bank(1, 1100),
	} {
		_, err := tryCompute(t, b, shortfall, []string{"owen"}, "")
		message := fmt.Sprint(err)
		if !engine.IsBadInput(err) || !strings.Contains(message, phrase) || !strings.Contains(message, "samples") {
			t.Errorf("got %v, want bad input with %q", err, phrase)
		}
	}
}
