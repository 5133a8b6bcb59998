package render

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/verdict"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// More rules than this go on in another table, so that it fits a terminal.
const rulesPerTable = 5

// Result writes one table per measure, players down and rules across.
func Result(w io.Writer, result *sdk.Result) {
	Line(w, "%s, %s", result.Pipeline, verdict.Basis(result))
	for _, measure := range result.Measures {
		fmt.Fprintln(w)
		allocations := verdict.Allocations(result, measure.ID)
		if len(allocations) == 0 {
			measureTable(w, result, measure, nil)
		}
		for rules := range slices.Chunk(allocations, rulesPerTable) {
			measureTable(w, result, measure, rules)
		}
		Line(w, "%s", verdict.Diversification(result, measure))
		for _, finding := range verdict.Game(measure) {
			Line(w, "%s", finding)
		}
		for _, a := range allocations {
			if a.Status != sdk.StatusOK || a.InCore != nil && !*a.InCore {
				Line(w, "%s", verdict.Core(measure, a))
			}
		}
	}
	Section(w, "LIMITS BREACHED", wire.Map(result.Breaches, verdict.Breach))
	Section(w, "Warnings", verdict.Warnings(result))
	fmt.Fprintf(w, "\nRun %s\n", result.RunID)
}

func measureTable(w io.Writer, result *sdk.Result, measure sdk.MeasureResult, rules []sdk.AllocationResult) {
	amount, groups := verdict.Amounts(measure), map[string]float64{}
	row := func(label, alone string, cell func(sdk.AllocationResult) string) []string {
		cells := []string{label, alone}
		for _, a := range rules {
			if maps.Copy(groups, a.Groups); a.Status == sdk.StatusOK {
				cells = append(cells, cell(a))
			} else {
				cells = append(cells, "-")
			}
		}
		return cells
	}
	var players, subtotals [][]string
	for _, player := range result.Players {
		players = append(players, row(player, amount(measure.Standalone[player]), func(a sdk.AllocationResult) string {
			if a.StdError != nil {
				return amount(a.Capital[player]) + " ±" + amount(a.StdError[player])
			}
			return amount(a.Capital[player])
		}))
	}
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		subtotals = append(subtotals, row("Group "+group, "", func(a sdk.AllocationResult) string { return amount(a.Groups[group]) }))
	}
	totals := [][]string{row("Total", amount(verdict.Sum(result.Players, measure.Standalone)), func(a sdk.AllocationResult) string {
		return amount(verdict.Sum(result.Players, a.Capital))
	})}
	if len(rules) == 0 {
		totals = append(totals, []string{"Together", amount(measure.Total)})
	} else {
		totals = append(totals, append([]string{"In the core", ""}, wire.Map(rules, verdict.InCore)...))
	}
	header := append([]string{measure.ID, "stand-alone"}, wire.Map(rules, func(a sdk.AllocationResult) string { return a.Allocator })...)
	Table(w, 1, header, players, subtotals, totals)
}
