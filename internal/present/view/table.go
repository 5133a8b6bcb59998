package view

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Table is a measure's capital, the firm's tree down and rules across.
type Table struct {
	Rules   []Rule
	Tree    []Row // what hangs from the firm
	Players []Row // the tree's leaves, in the book's order
	Totals  []Row // the sums, and then whether each rule is in the core
}

// Rule is a column of a table.
type Rule struct {
	Name    string
	Defined bool // if not, none of its cells is a number
}

// Row is a player, a group or a total.
type Row struct {
	Label   string
	Alone   Cell   // a group's is its own risk, not the sum of its members'
	Cells   []Cell // by rule
	Members []Row  // of a group, in the order of their first players
	Players int    // at any depth; 1 for a player
}

// AloneHeading names the stand-alone costs, wherever they stand beside the rules.
const AloneHeading = "stand-alone"

// figures are what a measure's table is made from.
type figures struct {
	players     []string
	measure     sdk.MeasureResult
	allocations []sdk.AllocationResult
	breached    map[capped]bool
	format      Format
}

// capped is a figure that a limit can apply to. A stand-alone risk has no rule.
type capped struct{ name, rule string }

func newTable(result *sdk.Result, firm *node, measure sdk.MeasureResult, format Format) Table {
	f := figures{
		players:     result.Players,
		measure:     measure,
		allocations: Allocations(result, measure.ID),
		breached:    breachedUnder(measure.ID, result.Breaches),
		format:      format,
	}

	table := Table{Tree: lists.Map(firm.members, f.row), Players: lists.Map(result.Players, f.playerRow)}
	for _, allocation := range f.allocations {
		table.Rules = append(table.Rules, Rule{Name: allocation.Allocator, Defined: allocation.Status == sdk.StatusOK})
	}
	table.Totals = f.totals(table.HasGroups())
	return table
}

func breachedUnder(measure string, breaches []sdk.Breach) map[capped]bool {
	breached := map[capped]bool{}
	for _, breach := range breaches {
		if breach.Measure != measure || breach.Player == nil {
			continue
		}

		figure := capped{name: *breach.Player}
		if breach.Allocator != nil {
			figure.rule = *breach.Allocator
		}
		breached[figure] = true
	}
	return breached
}

func (f figures) row(n *node) Row {
	if !n.isGroup {
		return f.playerRow(n.name)
	}

	row := Row{Label: n.label, Members: lists.Map(n.members, f.row), Players: n.players}
	row.Cells = byRule(f.allocations, func(a sdk.AllocationResult) Cell { return f.format.cell(a.Groups[n.name]) })
	if alone, isKnown := f.measure.GroupStandalone[n.name]; isKnown {
		row.Alone = f.format.cell(alone)
	}
	return f.withBreaches(row) // by its label, since in a limit a player's name means the player
}

func (f figures) playerRow(player string) Row {
	cells := byRule(f.allocations, func(a sdk.AllocationResult) Cell {
		if a.StdError != nil {
			return f.format.estimate(a.Capital[player], a.StdError[player])
		}
		return f.format.cell(a.Capital[player])
	})

	alone := f.format.cell(f.measure.Standalone[player])
	return f.withBreaches(Row{Label: player, Alone: alone, Cells: cells, Players: 1})
}

func (f figures) withBreaches(row Row) Row {
	row.Alone.Breached = f.breached[capped{name: row.Label}]
	for k, allocation := range f.allocations {
		row.Cells[k].Breached = f.breached[capped{row.Label, allocation.Allocator}]
	}
	return row
}

// totals adds up each column afresh, so that a rule whose shares miss the firm's capital shows it.
func (f figures) totals(hasGroups bool) []Row {
	total := func(values map[string]float64) Cell { return f.format.cell(sum(f.players, values)) }
	sums := Row{
		Label: "Total",
		Alone: total(f.measure.Standalone),
		Cells: byRule(f.allocations, func(a sdk.AllocationResult) Cell { return total(a.Capital) }),
	}
	if hasGroups { // whose stand-alone risks add up to something else
		sums.Label = "Total of players"
	}
	if len(f.allocations) == 0 { // no column then shows the firm's capital
		return []Row{sums, {Label: "Together", Alone: f.format.cell(f.measure.Total)}}
	}

	answers := lists.Map(f.allocations, func(a sdk.AllocationResult) Cell { return Cell{Text: InCore(a)} })
	return []Row{sums, {Label: "In the core", Cells: answers}}
}

// HasGroups reports whether the tree is more than a list.
func (t Table) HasGroups() bool {
	return slices.ContainsFunc(t.Tree, func(row Row) bool { return len(row.Members) > 0 })
}

// byRule returns a row's cells, with a dash for each rule that is undefined.
func byRule(allocations []sdk.AllocationResult, cellOf func(sdk.AllocationResult) Cell) []Cell {
	return lists.Map(allocations, func(allocation sdk.AllocationResult) Cell {
		if allocation.Status != sdk.StatusOK {
			return Cell{Text: "-"}
		}
		return cellOf(allocation)
	})
}

// Split cuts a table into narrower ones of at most so many rules. There is always at least one.
func (t Table) Split(mostRules int) []Table {
	if len(t.Rules) == 0 {
		return []Table{t}
	}

	var parts []Table
	for from := 0; from < len(t.Rules); from += mostRules {
		parts = append(parts, t.Part(from, min(from+mostRules, len(t.Rules))))
	}
	return parts
}

// Part returns the table with the rules from one place up to another.
func (t Table) Part(from, to int) Table {
	var columns []int
	for k := from; k < to; k++ {
		columns = append(columns, k)
	}
	return t.only(columns)
}

// Defined returns the table without the rules that are undefined.
func (t Table) Defined() Table {
	var columns []int
	for k, rule := range t.Rules {
		if rule.Defined {
			columns = append(columns, k)
		}
	}
	return t.only(columns)
}

// only returns the table with some of its rules.
func (t Table) only(columns []int) Table {
	return Table{
		Rules:   lists.Map(columns, func(k int) Rule { return t.Rules[k] }),
		Tree:    withOnly(columns, t.Tree),
		Players: withOnly(columns, t.Players),
		Totals:  withOnly(columns, t.Totals),
	}
}

func withOnly(columns []int, rows []Row) []Row {
	return lists.Map(rows, func(row Row) Row {
		narrow := row
		narrow.Cells = lists.Map(columns, func(k int) Cell { return row.Cells[k] })
		narrow.Members = withOnly(columns, row.Members)
		return narrow
	})
}

// RuleNames returns the name of each rule.
func (t Table) RuleNames() []string {
	return lists.Map(t.Rules, func(rule Rule) string { return rule.Name })
}

// Header returns the heading of each column, with corner above the labels.
func (t Table) Header(corner string) []string {
	return append([]string{corner, AloneHeading}, t.RuleNames()...)
}

// Texts returns the row as it stands under the [Table.Header].
func (r Row) Texts() []string {
	texts := []string{r.Label, r.Alone.Text}
	for _, cell := range r.Cells {
		texts = append(texts, cell.Text)
	}
	return texts
}
