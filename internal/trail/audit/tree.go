package audit

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// PathSeparator stands between the groups of a path. A slash would not do, since the names of groups may have one.
const PathSeparator = " > "

// tree is a record's rows in the tables of format 2. Verify derives them again from every old record, so how they
// follow from a result is part of the format.
type tree struct {
	subtotals []subtotal
	places    []place
}

// standing is where a player or a group hangs.
type standing struct {
	parent sql.NullString
	depth  int
	path   string
}

// subtotal is a group under one measure and rule. A measure without rules has one with no allocator.
type subtotal struct {
	position            int
	measure, node       string
	allocator, status   sql.NullString
	capital, standalone sql.NullFloat64
	standing
}

const subtotalColumns = "position, measure, allocator, node, capital, status, standalone, parent, depth, path"

func (s *subtotal) fields() []any {
	return []any{
		&s.position, &s.measure, &s.allocator, &s.node,
		&s.capital, &s.status, &s.standalone,
		&s.parent, &s.depth, &s.path,
	}
}

// place is a player in the tree.
type place struct {
	position int
	player   string
	standing
}

const placeColumns = "position, player, parent, depth, path"

func (p *place) fields() []any { return []any{&p.position, &p.player, &p.parent, &p.depth, &p.path} }

// treeOf derives the rows from a run as it is recorded. One without a readable result has none.
func treeOf(recorded string) tree {
	var run struct{ Result *sdk.Result }
	if err := json.Unmarshal([]byte(recorded), &run); err != nil {
		return tree{}
	}
	return treeOfResult(run.Result)
}

func treeOfResult(result *sdk.Result) tree {
	if result == nil {
		return tree{}
	}

	firm := newFirm(result)
	return tree{subtotals: firm.subtotals(), places: firm.places()}
}

// firm is a result with the names of its groups.
type firm struct {
	*sdk.Result
	groups map[string]string // by their names in the result's tree
}

func newFirm(result *sdk.Result) firm {
	f := firm{Result: result, groups: map[string]string{}}
	for name, inTree := range treenames.InResult(result) {
		f.groups[inTree] = name
	}
	return f
}

// above lists the groups over a name in the tree, outermost first. It ends even in a forged cycle.
func (f firm) above(name string) []string {
	var groups []string
	for parent := f.Tree[name]; parent != nil && len(groups) < len(f.groups); parent = f.Tree[*parent] {
		groups = append(groups, cmp.Or(f.groups[*parent], *parent))
	}

	slices.Reverse(groups)
	return groups
}

func standingBelow(above, path []string) standing {
	s := standing{depth: len(above) + 1, path: strings.Join(path, PathSeparator)}
	if len(above) > 0 {
		s.parent = text(above[len(above)-1])
	}
	return s
}

// places returns none for a result without a tree, which does not say where its players were.
func (f firm) places() []place {
	if f.Tree == nil {
		return nil
	}

	places := make([]place, len(f.Players))
	for k, player := range f.Players {
		above := f.above(player)
		places[k] = place{position: k, player: player, standing: standingBelow(above, above)}
	}
	return places
}

func (f firm) subtotals() []subtotal {
	nodes := f.nodes()

	var rows []subtotal
	for _, measure := range f.Measures {
		for _, rule := range f.rulesOf(measure.ID) {
			for _, row := range nodes {
				row.position = len(rows)
				row.measure = measure.ID
				row.allocator = nullIfEmpty(rule.Allocator)
				row.status = nullIfEmpty(rule.Status)
				row.capital.Float64, row.capital.Valid = rule.Groups[row.node]
				row.standalone.Float64, row.standalone.Valid = measure.GroupStandalone[row.node]
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// nodes returns a row without figures for each group, in the order of their paths.
func (f firm) nodes() []subtotal {
	var nodes []subtotal
	for inTree, name := range f.groups {
		above := f.above(inTree)
		nodes = append(nodes, subtotal{node: name, standing: standingBelow(above, append(above, name))})
	}

	slices.SortFunc(nodes, func(a, b subtotal) int {
		return cmp.Or(cmp.Compare(a.path, b.path), cmp.Compare(a.node, b.node))
	})
	return nodes
}

// rulesOf returns a measure's allocations, or an empty one if it has none.
func (f firm) rulesOf(measure string) []sdk.AllocationResult {
	isOther := func(allocation sdk.AllocationResult) bool { return allocation.Measure != measure }
	rules := slices.DeleteFunc(slices.Clone(f.Allocations), isOther)
	if len(rules) == 0 {
		return []sdk.AllocationResult{{}}
	}
	return rules
}
