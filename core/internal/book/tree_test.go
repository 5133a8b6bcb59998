package book

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// hierarchyOf takes rows such as "markets>rates", perhaps after "2024-01-01 ". They start on line 2.
func hierarchyOf(whole bool, rows ...string) *Table {
	var table sdk.Table
	for k, row := range rows {
		placement := sdk.Placement{Whole: whole, Line: k + 2}
		if date, rest, _ := strings.Cut(row, " "); isDate(date) {
			placement.Date = sdk.Date(date)
			row = rest
		}

		placement.Path = strings.Split(row, ">")
		table.Placements = append(table.Placements, placement)
	}
	return tableOf(sdk.HierarchyTable, table)
}

func parentRows(rows ...string) *Table { return hierarchyOf(false, rows...) }

func levelRows(rows ...string) *Table { return hierarchyOf(true, rows...) }

// firm is players, what arranges them, and what must come of that.
type firm struct {
	players     string // joined by spaces, each perhaps with "@group" for the positions' column
	hierarchies []*Table
	groups      config.Groups
	level       int
	limited     string
	asOf        sdk.Date

	paths    string // of the players, joined by commas
	warnings string // the codes, joined by spaces
	mentions string // in the error, or in some warning
}

func (f firm) assemble() (*Assembly, error) {
	var rows []sdk.Position
	for k, entry := range strings.Fields(f.players) {
		row := amountOf("X", float64(k+1))
		row.Player, row.Group, _ = strings.Cut(entry, "@")
		rows = append(rows, row)
	}

	prices := daily(sdk.PricesTable, column("X", 1, 2, 1, 3, 2))
	d, err := dataOf(config.Scenarios{}, append(slices.Clone(f.hierarchies), prices, holding(rows...))...)
	if err != nil {
		return nil, err
	}

	d.pipeline.Groups = f.groups
	d.pipeline.Level = f.level
	d.pipeline.Limits = []config.Limit{{Player: f.limited}}
	if f.asOf == "" {
		return d.Assemble("2024-01-05")
	}
	return d.Assemble(f.asOf)
}

func pathsOf(book *sdk.Book) string {
	var paths []string
	for i, path := range treenames.Paths(book) {
		paths = append(paths, strings.Join(append(path, book.Players[i]), ">"))
	}
	return strings.Join(paths, ", ")
}

func (f firm) run(t *testing.T) {
	a, err := f.assemble()
	if f.paths == "" {
		if err == nil || !isBadInput(err) || !strings.Contains(err.Error(), f.mentions) {
			t.Fatalf("got the error %v, want an input error with %q", err, f.mentions)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}

	if got := pathsOf(a.Book); got != f.paths {
		t.Errorf("got %s, want %s", got, f.paths)
	}

	var codes []string
	for _, warning := range a.Warnings {
		codes = append(codes, warning.Code)
	}
	if strings.Join(codes, " ") != f.warnings || !strings.Contains(fmt.Sprint(a.Warnings), f.mentions) {
		t.Errorf("the warnings are %v, want %q that mention %q", a.Warnings, f.warnings, f.mentions)
	}
}

func runFirms(t *testing.T, firms map[string]firm) {
	t.Helper()
	for name, f := range firms {
		t.Run(name, f.run)
	}
}

func only(tables ...*Table) []*Table { return tables }

func TestGroupsNest(t *testing.T) {
	runFirms(t, map[string]firm{
		"unevenly": {
			players: "a b c d", groups: config.Groups{"top": {"low", "c"}, "low": {"a", "b"}},
			paths: "top>low>a, top>low>b, top>c, d",
		},
		"over the positions' groups": {
			players: "a@low b", groups: config.Groups{"top": {"low", "b"}}, paths: "top>low>a, top>b",
		},
		"a player's name means the player": {
			players: "a b", groups: config.Groups{"a": {"b"}, "top": {"a"}}, paths: "top>a, a>b",
		},
		"its group has a longer name": {
			players: "a b", groups: config.Groups{"a": {"a", "b"}, "top": {"a (group)"}}, paths: "top>a>a, top>a>b",
		},
		"and a longer one still where another has that": {
			players: "a b", groups: config.Groups{"a": {"a"}, "a (group)": {"b"}}, level: 1,
			paths: "a (group) (group), a (group)",
		},
		"in a cycle": {
			players: "a", groups: config.Groups{"x": {"a", "y"}, "y": {"x"}},
			mentions: `"x" is in "y", which is in "x"`,
		},
	})
}

func TestAHierarchyPlacesThePlayers(t *testing.T) {
	runFirms(t, map[string]firm{
		"by parents that need no row, without empty nodes": {
			players: "a b c", hierarchies: only(parentRows("low>a", "top>low", "top>b", "c", "top>idle", "idle>gone")),
			paths: "top>low>a, top>b, c",
		},
		"namesakes take their parents' names": {
			players:     "a b c d",
			hierarchies: only(levelRows("R>Opt>X>a", "F>Opt>X>b", "Opt>c", "R>Swaps>d")),
			paths:       "R>R / Opt>R / Opt / X>a, F>F / Opt>F / Opt / X>b, Opt>c, R>Swaps>d",
		},
		"a short branch may end early": {
			players: "a b", hierarchies: only(levelRows("top>low>a", "top>b>", "top>idle>", "other>idle>")),
			paths: "top>low>a, top>b",
		},
		"a parent that holds something is inside its group": {
			players: "a low", hierarchies: only(parentRows("top>low", "low>a")), paths: "top>low>a, top>low>low",
		},
		"so is a level": {
			players: "a low", hierarchies: only(levelRows("top>low>", "top>low>a")), paths: "top>low>a, top>low>low",
		},
		"unless it has a row as a player": {
			players: "a low", hierarchies: only(levelRows("top>low>", "top>low", "top>low>a")),
			paths: "top>low>a, top>low",
		},
		"a parent without players beneath is the player of its name": {
			players: "low b", hierarchies: only(parentRows("top>low", "low>idle", "b>idle2")), paths: "top>low, b",
		},
		"and so is a level": {
			players: "R Swaps b", hierarchies: only(levelRows("R>R>x", "R>Swaps>y", "F>b")),
			paths: "R>R, R>Swaps, F>b",
		},
		"whose group stays for a limit": {
			players: "low", hierarchies: only(levelRows("top>low>x")), limited: "low (group)", paths: "top>low>low",
		},
		"unless there are two such levels": {
			players: "Opt", hierarchies: only(levelRows("R>Opt>x", "F>Opt>y")), paths: "Opt",
			warnings: "unplaced-player",
		},
		"above the positions' groups": {
			players: "a@low b@low", hierarchies: only(parentRows("top>low")), paths: "top>low>a, top>low>b",
		},
		"beside a column that names a group further up": {
			players: "a@R b@Opt", hierarchies: only(levelRows("R>Opt>a", "F>Opt>b")), paths: "R>R / Opt>a, F>F / Opt>b",
		},
		"with groups above and beside it": {
			players: "a b", hierarchies: only(levelRows("low>a")), groups: config.Groups{"top": {"low", "b"}},
			paths: "top>low>a, top>b",
		},
		"in two tables": {
			players: "a", hierarchies: only(levelRows("low>a"), parentRows("top>low")), paths: "top>low>a",
		},
		"as of the date, however old": {
			players: "a", hierarchies: only(levelRows("2020-01-01 x>a", "2023-01-01 y>a", "2024-01-06 z>a")),
			paths: "y>a", limited: "z",
		},
	})
}

func TestAHierarchyThatIsNoTreeIsRefused(t *testing.T) {
	var chain []string
	for k := range limits.TreeDepth + 1 {
		chain = append(chain, fmt.Sprintf("g%d>g%d", k+1, k))
	}

	for want, tables := range map[string][]*Table{
		`hierarchy.csv:4: the groups form a cycle: "x" is in "y"`: only(parentRows("x>a", "y>x", "x>y")),
		`hierarchy.csv:3: the group "x" is inside itself`:         only(parentRows("a", "x>x")),

		`:3: "a" is in the group "y" here, but in the group "x" at hierarchy.csv:2`: only(parentRows("x>a", "y>a")),

		`"a" is in the group "x" here, but at the top`:       only(parentRows("a", "x>a")),
		`"a" is in the group "x" here, but in the group "y"`: only(levelRows("x>y>a", "x>a")),
		`"a" is in the group "p" here, but in the group "q"`: only(levelRows("p>q>a"), parentRows("p>a")),

		`If the row's player is "a" and not "USD"`: only(levelRows("x>b>USD", "x>a>USD")),

		`two groups would be called "x / o"`:    only(levelRows("x>o>a", "y>o>b", "x>x / o>c")),
		"its first are of 2024-02-01":           only(levelRows("2024-02-01 x>a")),
		"date all or none":                      only(levelRows("2024-01-01 x>a", "x>b")),
		"nest deeper than the limit of 32":      only(parentRows(chain...)),
		"has 33 groups, one inside the other":   only(levelRows(strings.Repeat("x>", 33) + "a")),
		":100002: the hierarchy is past the li": only(levelRows(slices.Repeat([]string{"x>a"}, limits.TreeRows+1)...)),
	} {
		t.Run(want, firm{players: "a", hierarchies: tables, mentions: want}.run)
	}

	runFirms(t, map[string]firm{
		"against the positions": {players: "a@y", hierarchies: only(levelRows("x>a")), mentions: "in the positions"},
		"against the pipeline": {
			players: "a", hierarchies: only(levelRows("x>a")), groups: config.Groups{"y": {"a"}},
			mentions: `but in the group "x" at hierarchy.csv:2`,
		},
	})
}

func TestAMalformedPlacementIsThePluginsFault(t *testing.T) {
	empty := tableOf(sdk.HierarchyTable, sdk.Table{Placements: []sdk.Placement{{}}})
	for _, table := range only(empty, parentRows("x>"), parentRows("x>y>a"), levelRows(""), levelRows("x>>a")) {
		if err := table.Check(); err == nil || isBadInput(err) {
			t.Errorf("%v gives %v", table.Placements, err)
		}
	}
}

func TestDoubtsAboutAHierarchy(t *testing.T) {
	runFirms(t, map[string]firm{
		"a player that it lacks": {
			players: "a swaps", hierarchies: only(levelRows("x>a", "x>Swap")), paths: "x>a, swaps",
			warnings: "unplaced-player", mentions: `"swaps" (did you mean it by "Swap" at hierarchy.csv:3?)`,
		},
		"and whose group it lacks": {
			players: "a b@new", hierarchies: only(levelRows("x>a")), paths: "x>a, new>b", warnings: "unplaced-player",
		},
		"which shifts the levels": {
			players: "a b", hierarchies: only(levelRows("bank>x>a")), level: 1, paths: "bank, b",
			warnings: "unplaced-player", mentions: `"bank" is not the firm`,
		},
		"groups that are spelled alike": {
			players: "a b", hierarchies: only(levelRows("FX>a", "fx>b")), paths: "FX>a, fx>b",
			warnings: "suspect-hierarchy",
		},
		"a mistyped parent": {
			players: "a", hierarchies: only(parentRows("top>credit", "credti>a")), paths: "credti>a",
			warnings: "suspect-hierarchy", mentions: `"credit" at hierarchy.csv:2`,
		},
		"but not a book that is named after its desk": {
			players: "a", hierarchies: only(parentRows("credit>credit1", "credit>a")), paths: "credit>a",
		},
	})
}

func TestALevelMakesItsNodesThePlayers(t *testing.T) {
	bank := only(levelRows("bank>m>r>a", "bank>m>r>c", "bank>m>d", "bank>k>b", "bank>e"))
	at := func(level int, paths string) firm {
		return firm{players: "a b c d e", hierarchies: bank, level: level, paths: paths}
	}
	namesake := config.Groups{"top": {"a (group)"}, "a": {"low"}, "low": {"a", "b"}}

	runFirms(t, map[string]firm{
		"under a single top":   at(1, "bank>m, bank>k, bank>e"),
		"with leaves above":    at(2, "bank>m>r, bank>k>b, bank>m>d, bank>e"),
		"past the deepest":     at(9, "bank>m>r>a, bank>k>b, bank>m>r>c, bank>m>d, bank>e"),
		"without a single top": {players: "a b c", groups: config.Groups{"x": {"a", "c"}}, level: 1, paths: "x, b"},
		"without groups":       {players: "a b", level: 1, paths: "a, b"},
		"a limit at the level": {players: "a b", hierarchies: bank, level: 1, limited: "m", paths: "bank>m, bank>k"},
		"a limit beneath it": {
			players: "a b", hierarchies: bank, level: 1, limited: "r", paths: "bank>m, bank>k",
			warnings: "unchecked-limit", mentions: `"r"`,
		},
		"a player's limit does not pass to its namesake at the level": {
			players: "a b", groups: namesake, level: 1, limited: "a", paths: "top>a (group)",
			warnings: "unchecked-limit",
		},
		"nor to one above": {
			players: "a b", groups: namesake, level: 2, limited: "a", paths: "top>a (group)>low",
			warnings: "unchecked-limit",
		},
		"a limit on a name that is shared": {
			players: "a b", hierarchies: only(levelRows("R>Opt>a", "F>Opt>b")), limited: "Opt",
			mentions: `choose from "R / Opt"`,
		},
		"or has come to be": {
			players: "a", limited: "Opt", paths: "R>R / Opt>a", warnings: "unchecked-limit",
			hierarchies: only(levelRows("2023-01-02 R>Opt>a", "2024-01-02 R>Opt>a", "2024-01-02 F>Opt>b")),
		},
	})
}

func TestEveryWayToWriteATreeGivesOneBook(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 1))
	for range 100 {
		paths := [][]string{nil}
		for k := range 1 + random.IntN(6) {
			paths = append(paths, append(slices.Clone(paths[random.IntN(len(paths))]), fmt.Sprint("g", k)))
		}

		var players, whole []string
		pairs := map[string]bool{}
		groups := config.Groups{}
		for i := range 1 + random.IntN(8) {
			players = append(players, fmt.Sprint("p", i))
			path := append(slices.Clone(paths[random.IntN(len(paths))]), players[i])
			whole = append(whole, strings.Join(path, ">"))

			pairs[path[0]] = true
			for k, name := range path[1:] {
				if pair := path[k] + ">" + name; !pairs[pair] {
					pairs[pair] = true
					groups[path[k]] = append(groups[path[k]], name)
				}
			}
		}

		want := strings.Join(whole, ", ")
		random.Shuffle(len(whole), reflect.Swapper(whole))

		var books []*sdk.Book
		for _, f := range []firm{
			{groups: groups},
			{hierarchies: only(levelRows(whole...))},
			{hierarchies: only(parentRows(slices.Sorted(maps.Keys(pairs))...))},
		} {
			f.players = strings.Join(players, " ")
			a, err := f.assemble()
			if err != nil {
				t.Fatal(err)
			}

			a.Book.Tree = a.Book.Nodes() // which flat groups of the pipeline leave out
			books = append(books, a.Book)
			if pathsOf(a.Book) != want || !reflect.DeepEqual(a.Book, books[0]) {
				t.Fatalf("got %+v, want %s as in %+v", a.Book, want, books[0])
			}
		}
	}
}

func TestMergedAddsUpEveryKindOfBook(t *testing.T) {
	players := []string{"a", "b", "c", "left out"}
	unions := []sdk.Group{{Name: "y", Players: []int{1}}, {Name: "x", Players: []int{0, 2}}}
	future := func(player string, size float64) sdk.Holding {
		return sdk.Holding{Player: player, Instrument: "F", Type: sdk.Future, Quantity: size, Exposure: 10 * size}
	}

	var costs []float64
	for coalition := range 16 {
		costs = append(costs, float64(coalition*coalition))
	}

	for name, c := range map[string]struct{ whole, want sdk.Book }{
		"scenarios": {
			sdk.Book{Losses: [][]float64{{1, 2}, {3, 4}, {5, 6}, {7, 8}}, Probabilities: []float64{0.4, 0.6}},
			sdk.Book{Losses: [][]float64{{3, 4}, {6, 8}}, Probabilities: []float64{0.4, 0.6}},
		},
		"holdings": {
			sdk.Book{Holdings: []sdk.Holding{future("a", 1), future("b", 2), future("c", 4), future("left out", 8)}},
			sdk.Book{Holdings: []sdk.Holding{future("x", 5), future("y", 2)}},
		},
		"amounts": {sdk.Book{Amounts: []float64{1, 2, 4, 8}}, sdk.Book{Amounts: []float64{2, 5}}},
		"options": {
			sdk.Book{Options: []sdk.Option{{Player: "c", Strike: 1}, {Player: "left out"}, {Player: "b", Strike: 2}}},
			sdk.Book{Options: []sdk.Option{{Player: "x", Strike: 1}, {Player: "y", Strike: 2}}},
		},
		"a game": {sdk.Book{Costs: costs}, sdk.Book{Costs: []float64{0, 4, 25, 49}}},
	} {
		c.whole.Players = players
		c.want.Players = []string{"y", "x"}
		before := fmt.Sprint(c.whole)

		if got := Merged(&c.whole, unions); !reflect.DeepEqual(*got, c.want) || fmt.Sprint(c.whole) != before {
			t.Errorf("%s: got %+v, want %+v and the whole book unchanged", name, *got, c.want)
		}
	}
}
