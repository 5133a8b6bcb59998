package e2e

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/pythontest"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

const owenRule = "allocators: [{plugin: owen}]"

// evenFirm writes the losses of a generated firm whose nodes have these widths, and returns its sources and groups.
func (f *folder) evenFirm(scenarios int, widths ...int) []string {
	groups, players := testbook.EvenTree(widths...)
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 1)), testbook.Desks, players, scenarios)
	name := func(player int) string { return fmt.Sprint("b", player) }

	rows := []string{strings.Join(lists.Map(rand.New(rand.NewPCG(2, 2)).Perm(players), name), ",")}
	for s := range scenarios {
		cells := lists.Map(losses, func(column []float64) string { return fmt.Sprintf("%.4f", column[s]) })
		rows = append(rows, strings.Join(cells, ","))
	}
	f.write("losses.csv", strings.Join(rows, "\n")+"\n")

	entries := lists.Map(groups, func(group testbook.Group) string {
		var members []string
		for _, other := range groups {
			if other.Parent == group.Name {
				members = append(members, other.Name)
			}
		}
		if members == nil {
			members = lists.Map(group.Players, name)
		}
		return list(group.Name, members...)
	})
	return []string{
		"sources: [{plugin: csv, with: {kind: losses, path: losses.csv}}]",
		"groups: {" + strings.Join(entries, ", ") + "}",
	}
}

func (f *folder) sameCapital(got, want sdk.AllocationResult) {
	f.Helper()
	if len(got.Capital) == 0 || len(got.Capital) != len(want.Capital) {
		f.Fatalf("%d players have capital, want %d", len(got.Capital), len(want.Capital))
	}
	for player, capital := range want.Capital {
		f.near(got.Measure+", "+got.Allocator+", "+player, got.Capital[player], capital)
	}
}

func TestOwenOnATreeIsBitIdenticalAtAnyNumberOfThreads(t *testing.T) {
	f := newFolder(t)
	f.pipeline(append(f.evenFirm(200, 3, 4, 9), owenRule, "diagnostics: 'off'",
		"measures: [{plugin: es, with: {confidence: 0.95}}, {plugin: volatility}]")...)

	f.env = append(f.env, "GOMAXPROCS=1")
	alone := f.run().Allocations
	f.env = append(f.env, "GOMAXPROCS=7")
	if threaded := f.run().Allocations; len(alone[0].Capital) != 108 || !reflect.DeepEqual(alone, threaded) {
		t.Errorf("one thread gave\n%+v\nand seven\n%+v", alone, threaded)
	}
}

func TestOwenRefusesAWideDeskAndSamplesIt(t *testing.T) {
	f := newFolder(t)
	firm := append(f.evenFirm(20, 2, 2, 40), esMeasure, "diagnostics: 'off'")

	f.pipeline(append(slices.Clone(firm), owenRule)...)
	f.fails(2, "run p.yaml", "p.yaml:", `widest node is "g`, "with 40 members", "samples")

	f.pipeline(append(firm, "allocators: [{plugin: owen, with: {samples: 20}}]")...)
	if sampled := f.run().Allocations[0]; len(sampled.StdError) != 160 {
		t.Errorf("got %+v", sampled)
	}
}

// The shares are those that the first release prints.
func TestSampledOwenKeepsItsResultsForASeed(t *testing.T) {
	f := newFolder(t)
	f.pipeline(list("sources", inline("pnl", "a,b,c,d,e,f 1,2,-4,0,3,-1 -3,1,2,-5,1,2 2,-2,1,1,-6,0 -1,-4,0,2,2,-3")),
		"groups: {z: [e, a, c], y: [f], x: [d]}", esMeasure,
		"allocators: [{plugin: owen, with: {samples: 7, seed: 42}}]")

	want := map[string]float64{
		"a": 0.4285714285714286, "b": 2.2142857142857144, "c": 0,
		"d": -0.35714285714285715, "e": 0.6428571428571428, "f": 1.0714285714285714,
	}
	f.sameCapital(f.run().Allocations[0], sdk.AllocationResult{Capital: want})
}

// That release knows neither trees nor folds. With all its weight on the worst loss, its example is max-loss.
func TestOwenOnATreeWithAMeasureOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	pythontest.Interpreter(t)
	f := newFolder(t)

	f.buildReleasedPythonMeasure()

	f.pipeline(append(f.evenFirm(30, 3, 3, 4), owenRule, "diagnostics: 'off'",
		"measures: [{plugin: house-made, with: {stress: 1}}, {plugin: max-loss}]")...)
	allocations := f.run("--plugin-dir", "house").Allocations
	f.sameCapital(allocations[0], allocations[1])
}

const pythonTreeRule = `import numpy as np
import riskpipe


def allocate(game: riskpipe.Game) -> riskpipe.Array:
    divisions = [node.players for node in game.tree if node.parent is None]
    assert np.allclose(game.union_table(divisions)[[1, 2, 4, 7]], [*game.costs(divisions), game.total])

    capital = np.zeros(len(game.players))
    desks = game.desks()
    for desk, shares in zip(desks, game.shares(desks)):
        for member, share in zip(desk.members, shares):
            if len(member) == 1:
                capital[member[0]] = share
    return capital


def main() -> None:
    riskpipe.serve_allocator(allocate, name="winter", needs=["desks"])
`

func TestAPythonRuleWorksOnATree(t *testing.T) {
	t.Parallel()
	pythontest.Interpreter(t)
	f := newFolder(t)

	f.exits(0, "plugin", "new", "allocator", "winter", "--dir", "winter", "--lang", "python")
	f.write("winter/plugin.py", pythonTreeRule)
	f.shell("make -C winter")

	f.pipeline(append(f.evenFirm(30, 3, 3, 4), esMeasure, "diagnostics: 'off'",
		"allocators: [{plugin: winter}, {plugin: owen}]")...)
	allocations := f.run("--plugin-dir", "winter").Allocations
	f.sameCapital(allocations[0], allocations[1])
}
