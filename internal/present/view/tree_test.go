package view

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// firm returns the result of players with such paths, as "markets/rates/a". Each is charged 10,000 and would need
// 20,000 alone, and a group 15,000 for each of its players.
func firm(paths ...string) *sdk.Result {
	book := &sdk.Book{}
	measure := sdk.MeasureResult{ID: "es", Standalone: map[string]float64{}, GroupStandalone: map[string]float64{}}
	rule := sdk.AllocationResult{Measure: "es", Allocator: "owen", Status: sdk.StatusOK}
	rule.Capital = map[string]float64{}
	rule.Groups = map[string]float64{}

	for i, path := range paths {
		names := strings.Split(path, "/")
		player := names[len(names)-1]
		book.Players = append(book.Players, player)
		rule.Capital[player] = 10_000
		measure.Standalone[player] = 20_000

		parent := ""
		for _, group := range names[:len(names)-1] {
			book.Tree = append(book.Tree, sdk.Node{Name: group, Parent: parent, Players: []int{i}})
			rule.Groups[group] += 10_000
			measure.GroupStandalone[group] += 15_000
			parent = group
		}
	}

	return &sdk.Result{
		Players:     book.Players,
		Tree:        treenames.Parents(book),
		Measures:    []sdk.MeasureResult{measure},
		Allocations: []sdk.AllocationResult{rule},
	}
}

// bank has divisions of five desks of ten books.
func bank(divisions int) *sdk.Result {
	var paths []string
	for book := range 50 * divisions {
		paths = append(paths, fmt.Sprintf("d%d/u%d/b%d", book/50, book/10, book))
	}
	return firm(paths...)
}

func expectLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestGroupsStandAboveTheirMembers(t *testing.T) {
	table := firstMeasure(firm("markets/rates/a", "cash", "markets/fx/fx", "markets/rates/b")).Table
	expectLines(t, linesOf(table),
		"who|stand-alone|owen",
		"markets|45,000|30,000",
		" rates|30,000|20,000",
		"  a|20,000|10,000",
		"  b|20,000|10,000",
		" fx (group)|15,000|10,000",
		"  fx|20,000|10,000",
		"cash|20,000|10,000",
		"Total of players|80,000|40,000",
		"In the core||not checked",
	)
}

func TestAResultWithoutATreeTakesItsBooksGroups(t *testing.T) {
	result := firm("a", "north/b")
	result.Tree = nil
	result.Measures[0].GroupStandalone = nil
	book := &sdk.Book{Players: result.Players, Groups: []sdk.Group{{Name: "north", Players: []int{1}}}}

	table := OfRun(&sdk.Run{Result: result, Book: book}).Result.Measures[0].Table
	expectLines(t, linesOf(table)[1:4], "a|20,000|10,000", "north||10,000", " b|20,000|10,000")
	if result.Tree != nil {
		t.Error("the recorded result has changed")
	}
}

func TestACycleLosesNoPlayer(t *testing.T) {
	result := firm("outer/inner/a")
	result.Tree["outer"] = new("inner")

	expectLines(t, linesOf(firstMeasure(result).Table)[1:4],
		"a|20,000|10,000", "Group inner|15,000|10,000", "Group outer|15,000|10,000")
}

func TestDepthWithin(t *testing.T) {
	for _, c := range []struct {
		result     *sdk.Result
		rows, want int
	}{
		{bank(4), 3, 1},
		{bank(4), 23, 1},
		{bank(4), 24, 2},
		{bank(4), 224, 3},
		{bank(1), 2, 2}, // one division is the whole firm
		{firm("a", "b", "c"), 1, 1},
	} {
		if got := firstMeasure(c.result).Table.DepthWithin(c.rows); got != c.want {
			t.Errorf("%d players in %d rows: got %d, want %d", len(c.result.Players), c.rows, got, c.want)
		}
	}
}

func TestNoDepthHidesABreach(t *testing.T) {
	result := bank(2)
	result.Breaches = []sdk.Breach{
		{Measure: "es", Player: new("b12"), Allocator: new("owen")},
		{Measure: "es", Player: new("u3")},
		{Measure: "var", Player: new("b77")},
	}

	var got []string
	for _, line := range firstMeasure(result).Table.Lines(1) {
		got = append(got, fmt.Sprintf("%d %s [%d] %t %t",
			line.Depth, line.Label, line.Folded, line.Alone.Breached, line.Cells[0].Breached))
	}
	expectLines(t, got,
		"1 d0 [0] false false",
		"2 u1 [0] false false",
		"3 b12 [0] false true",
		"3 … 9 more [0] false false",
		"2 u3 [10] true false",
		"2 … 3 more [0] false false",
		"1 d1 [50] false false",
	)
}

func TestAPlayersBreachIsNotThatOfItsNamesake(t *testing.T) {
	result := firm("fx/fx")
	result.Breaches = []sdk.Breach{{Measure: "es", Player: new("fx")}}

	group := firstMeasure(result).Table.Tree[0]
	if group.Alone.Breached || !group.Members[0].Alone.Breached {
		t.Errorf("got %+v", group)
	}
}

func TestAtAnyDepthTheLeavesHoldAllTheCapital(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		var paths []string
		for player := range 1 + random.IntN(30) {
			path, group := "", "g"
			for range random.IntN(5) {
				group += fmt.Sprint(random.IntN(3))
				path += group + "/"
			}
			paths = append(paths, fmt.Sprint(path, "p", player))
		}

		table := firstMeasure(firm(paths...)).Table
		for depth := 1; depth <= table.Depth(); depth++ {
			capital := 0.0
			for _, line := range table.Lines(depth) {
				if line.Folded > 0 || len(line.Members) == 0 {
					capital += line.Cells[0].Value
				}
			}
			if capital != 10_000*float64(len(paths)) {
				t.Fatalf("%v at depth %d hold %v", paths, depth, capital)
			}
		}
	}
}

func TestACoalitionIsNamedByItsGroups(t *testing.T) {
	result := bank(3)
	books := func(from, to int) []string { return result.Players[from:to] }
	everyOther := func(from, to int) (players []string) {
		for i := from; i < to; i += 2 {
			players = append(players, result.Players[i])
		}
		return players
	}

	for want, players := range map[string][]string{
		"{b0, b1}":          books(0, 2),
		"{d0, u5, u6, b70}": books(0, 71),
		"{b0, nobody}":      {"b0", "nobody"},
		"a set of 80 players (all of d1, 25 of the 50 in d0, 5 of the 50 in d2)": slices.Concat(
			everyOther(0, 50), books(50, 100), everyOther(100, 110)),
		"a set of 10 players (5 of the 10 in u0, 5 of the 10 in u1)":     everyOther(0, 20),
		"a set of 9 players (b0, b1, b2, b3, b4, b5, b6, b7 and 1 more)": books(0, 9),
	} {
		c := newCoalition(firmOf(result), players)
		isShortened := strings.HasPrefix(want, "a set")
		if got := c.short(); got != want || isShortened != (c.full() != "") {
			t.Errorf("got %q, in full %q; want %q", got, c.full(), want)
		}
	}
}
