package view

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func linesOf(table Table) []string {
	lines := []string{strings.Join(table.Header("who"), "|")}
	for _, line := range table.Lines(table.Depth()) {
		lines = append(lines, strings.Repeat(" ", line.Depth-1)+strings.Join(line.Texts(), "|"))
	}
	for _, row := range table.Totals {
		lines = append(lines, strings.Join(row.Texts(), "|"))
	}
	return lines
}

func TestTable(t *testing.T) {
	exact := allocated("exact", 25_000, 15_000)
	exact.Groups = map[string]float64{"south": 25_000, "north": 15_000}
	exact.InCore = new(true)

	sampled := allocated("sampled", 26_000, 13_000)
	sampled.StdError = map[string]float64{"rates": 120, "fx": 80}

	for name, c := range map[string]struct {
		result *sdk.Result
		want   []string
	}{
		"no rule": {twoDesks(), []string{
			"who|stand-alone",
			"rates|30,000",
			"fx|20,000",
			"Total|50,000",
			"Together|40,000",
		}},
		"groups without a tree, and an undefined rule": {twoDesks(undefined("beta"), exact), []string{
			"who|stand-alone|beta|exact",
			"rates|30,000|-|25,000",
			"fx|20,000|-|15,000",
			"Group north||-|15,000",
			"Group south||-|25,000",
			"Total|50,000|-|40,000",
			"In the core||undefined|yes",
		}},
		"estimates that miss the total": {twoDesks(sampled), []string{
			"who|stand-alone|sampled",
			"rates|30,000|26,000 ±120",
			"fx|20,000|13,000 ±80",
			"Total|50,000|39,000",
			"In the core||not checked",
		}},
	} {
		parts := firstMeasure(c.result).Table.Split(5)
		if got := linesOf(parts[0]); len(parts) != 1 || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %d tables, the first\n%s", name, len(parts), strings.Join(got, "\n"))
		}
	}
}

func TestCellsKeepTheirUnroundedNumbers(t *testing.T) {
	sampled := allocated("sampled", 26_000.25, 13_000)
	sampled.StdError = map[string]float64{"rates": 0.5}

	cells := firstMeasure(twoDesks(sampled, undefined("beta"))).Table.Players[0].Cells
	if !cells[0].IsNumber || cells[0].Value != 26_000.25 || *cells[0].StdError != 0.5 || cells[1].IsNumber {
		t.Errorf("got %+v", cells)
	}
}

// However a table is cut, each part is the table that its rules would have had by themselves.
func TestAPartIsTheTableOfItsOwnRules(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tableUnder := func(rules []sdk.AllocationResult) Table {
		result := twoDesks(rules...)
		result.Tree = map[string]*string{"fx": new("north")}
		result.Measures[0].GroupStandalone = map[string]float64{"north": 20_000}
		return firstMeasure(result).Table
	}
	linesUnder := func(rules []sdk.AllocationResult) []string { return linesOf(tableUnder(rules)) }

	for range 200 {
		var rules, defined []sdk.AllocationResult
		for k := range 1 + random.IntN(12) {
			rule := undefined(fmt.Sprint("r", k))
			if random.IntN(2) == 0 {
				rule = allocated(rule.Allocator, 1e4*random.Float64(), 1e4*random.Float64())
				rule.Groups = map[string]float64{"north": rule.Capital["fx"]}
				defined = append(defined, rule)
			}
			rules = append(rules, rule)
		}

		most := 1 + random.IntN(5)
		table := tableUnder(rules)
		parts := table.Split(most)
		if len(parts) != (len(rules)+most-1)/most {
			t.Fatalf("%d rules, %d to a table, give %d tables", len(rules), most, len(parts))
		}

		for k, part := range parts {
			want := linesUnder(rules[k*most : min(len(rules), (k+1)*most)])
			if got := linesOf(part); !slices.Equal(got, want) {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
		if got := linesOf(table.Defined()); len(defined) > 0 && !slices.Equal(got, linesUnder(defined)) {
			t.Fatalf("the defined rules give %q, want %q", got, linesUnder(defined))
		}
	}
}
