package scorecard

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Table has the firm's tree down. A row's first figure stands where a run's has its stand-alone risk.
type Table struct {
	Columns []string
	Tree    []view.Row
	Firm    view.Row

	weights []float64 // by row of the tree's top: which to keep of too many
}

func newTable(columns []string, firm []string, top []*Node, texts func(*Node) []string) Table {
	return Table{Columns: columns, Tree: rowsOf(top, texts), Firm: newRow("Firm", firm)}
}

func newRow(label string, texts []string) view.Row {
	cells := lists.Map(texts, func(text string) view.Cell { return view.Cell{Text: text} })
	return view.Row{Label: label, Alone: cells[0], Cells: cells[1:]}
}

func rowsOf(nodes []*Node, texts func(*Node) []string) []view.Row {
	return lists.Map(nodes, func(node *Node) view.Row {
		row := newRow(node.Label, texts(node))
		row.Members = rowsOf(node.Members, texts)
		for _, member := range row.Members {
			row.Players += member.Players
		}
		if !node.IsGroup {
			row.Players = 1
		}
		return row
	})
}

// Weightiest returns the table with at most so many rows at the top of its tree, and how many it left out.
func (t Table) Weightiest(most int) (kept Table, others int) {
	if len(t.Tree) <= most {
		return t, 0
	}

	order := make([]int, len(t.Tree))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.weights[b], t.weights[a]) })

	kept = Table{Columns: t.Columns, Firm: t.Firm}
	for _, k := range order[:most] {
		kept.Tree = append(kept.Tree, t.Tree[k])
		kept.weights = append(kept.weights, t.weights[k])
	}
	return kept, len(t.Tree) - most
}

func scoresOf(m Measure, top []*Node) Table {
	columns := []string{"zone", "exceptions", "Kupiec p", "indep. p"}
	if m.Tail == sdk.TailMean {
		columns = []string{"zone", "exceptions", "Z2"}
	}

	texts := func(s *Score) []string {
		count := strconv.Itoa(s.Exceptions)
		if s.Days != m.Firm.Days {
			count += " in " + phrase.Count(s.Days, "day")
		}

		switch {
		case s.Coverage != nil:
			return []string{light(s), count, probability(s.KupiecP), probability(s.IndependenceP)}
		case s.Z2 != nil:
			return []string{light(s), count, fmt.Sprintf("%.2f", *s.Z2)}
		}
		return []string{"-", count, "-"}
	}

	table := newTable(columns, texts(m.Firm), top, func(node *Node) []string { return texts(m.Of(node)) })
	table.weights = lists.Map(top, func(node *Node) float64 { return m.Of(node).severity() })
	return table
}

func sharesOf(b *Backtest, m Measure) *Shares {
	shares := &Shares{}
	var counted []Allocation
	applies := false

	for _, a := range b.Allocations {
		if a.Measure != m.ID {
			continue
		}

		applies = true
		if a.Days > 0 {
			counted = append(counted, a)
		}
		if len(a.Undefined) > 0 {
			const sentence = "%s is undefined on %d of them, which its means leave out: %s"
			shares.Findings = append(shares.Findings, fmt.Sprintf(sentence, a.Allocator, len(a.Undefined), a.Reason))
		}
	}

	switch {
	case !applies:
		return nil
	case m.Firm.Exceptions == 0:
		return &Shares{Findings: []string{"The firm had no exception day to hold the allocations against."}}
	}

	const heading = "On the firm's %s, the mean loss and the mean capital under each rule."
	days := fmt.Sprintf(heading, phrase.Count(m.Firm.Exceptions, "exception day"))
	shares.Findings = slices.Insert(shares.Findings, 0, days)
	if len(counted) == 0 {
		return shares
	}

	shares.Table = shareTable(counted, b.Top)
	for _, a := range counted {
		shares.Findings = append(shares.Findings, largestGap(a, b.Top)...)
	}
	return shares
}

// shareTable has the losses once for all rules, and again for a rule that counts other days.
func shareTable(allocations []Allocation, top []*Node) Table {
	type column struct {
		of     Allocation
		isLoss bool
	}

	var names []string
	var columns []column
	for k, a := range allocations {
		if k == 0 || !slices.Equal(a.Undefined, allocations[k-1].Undefined) {
			names = append(names, "lost")
			columns = append(columns, column{a, true})
		}
		names = append(names, a.Allocator)
		columns = append(columns, column{a, false})
	}

	first := allocations[0]
	format := view.Format{Scale: math.Abs(*first.Firm.Realised)}
	for _, share := range first.Players {
		format.Scale = max(format.Scale, math.Abs(*share.Realised))
	}

	texts := func(pick func(Allocation) Share) []string {
		return lists.Map(columns, func(c column) string {
			if c.isLoss {
				return format.Text(*pick(c.of).Realised)
			}
			return format.Text(*pick(c.of).Allocated)
		})
	}

	firm := texts(func(a Allocation) Share { return a.Firm })
	table := newTable(names, firm, top, func(node *Node) []string {
		return texts(func(a Allocation) Share { return a.Of(node) })
	})
	table.weights = lists.Map(top, func(node *Node) float64 {
		return max(math.Abs(*first.Of(node).Realised), math.Abs(*first.Of(node).Allocated))
	})
	return table
}

// largestGap compares parts of the whole, since on an exception day the firm's loss need not be near its capital.
func largestGap(a Allocation, top []*Node) []string {
	for len(top) == 1 {
		top = top[0].Members
	}

	capital, loss := *a.Firm.Allocated, *a.Firm.Realised
	if len(top) == 0 || capital <= 0 || loss <= 0 {
		return nil
	}

	gap := func(node *Node) float64 { return *a.Of(node).Realised/loss - *a.Of(node).Allocated/capital }
	node := slices.MaxFunc(top, func(x, y *Node) int { return cmp.Compare(gap(x), gap(y)) })
	if gap(node) < 0.01 {
		return []string{fmt.Sprintf("Under %s, nobody's part of the loss was 1 point above its part of the capital.",
			a.Allocator)}
	}

	percent := func(part float64) int { return int(math.Round(100 * part)) }
	const sentence = "Under %s, %s was charged least for what it lost: %d%% of the capital, %d%% of the loss."
	return []string{fmt.Sprintf(sentence,
		a.Allocator, node.Label, percent(*a.Of(node).Allocated/capital), percent(*a.Of(node).Realised/loss))}
}
