package sdk

import (
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Node is a group in the firm's tree. In a list of nodes, names are unique and a parent stands before its children.
type Node struct {
	Name    string `json:"name"`
	Parent  string `json:"parent,omitempty"` // empty for the firm
	Players []int  `json:"players"`          // at any depth, in order; never empty
}

// Nodes returns every group, at any depth.
func (b *Book) Nodes() []Node { return nodesOf(b.Groups, b.Tree) }

// Nodes returns every group, at any depth.
func (g *Game) Nodes() []Node { return nodesOf(g.Groups, g.Tree) }

func nodesOf(groups []Group, tree []Node) []Node {
	if len(tree) > 0 {
		return tree
	}
	return lists.Map(groups, func(g Group) Node { return Node{Name: g.Name, Players: g.Players} })
}

// Paths returns the groups that each player is in, outermost first.
func (b *Book) Paths() [][]string {
	paths := make([][]string, len(b.Players))
	for _, node := range b.Nodes() {
		for _, i := range node.Players {
			paths[i] = append(paths[i], node.Name)
		}
	}
	return paths
}

// GroupSuffix tells a group from a player of its name, in [Result.Tree].
const GroupSuffix = " (group)"

// TreeNames returns what [Result.Tree] calls each of some groups: its own name, unless a player has that too.
// It then takes [GroupSuffix] as often as sets it apart from all players and other groups.
func TreeNames(players, groups []string) map[string]string {
	isPlayer := map[string]bool{}
	for _, player := range players {
		isPlayer[player] = true
	}

	isTaken := maps.Clone(isPlayer)
	for _, group := range groups {
		isTaken[group] = true
	}

	names := make(map[string]string, len(groups))
	for _, group := range slices.Sorted(slices.Values(groups)) {
		name := group
		for isPlayer[group] && isTaken[name] {
			name += GroupSuffix
		}
		isTaken[name] = true
		names[group] = name
	}
	return names
}

// TreeNames returns what [Result.Tree] calls each of the book's groups.
func (b *Book) TreeNames() map[string]string {
	return TreeNames(b.Players, lists.Map(b.Nodes(), func(node Node) string { return node.Name }))
}

// TreeNames returns what [Result.Tree] calls each group of which the result has a figure.
func (r *Result) TreeNames() map[string]string {
	figures := map[string]float64{}
	for _, measure := range r.Measures {
		maps.Copy(figures, measure.GroupStandalone)
	}
	for _, allocation := range r.Allocations {
		maps.Copy(figures, allocation.Groups)
	}
	return TreeNames(r.Players, slices.Collect(maps.Keys(figures)))
}

// Parents returns the book's tree as [Result.Tree] has it.
func (b *Book) Parents() map[string]*string {
	parents := make(map[string]*string, len(b.Players))
	for _, player := range b.Players {
		parents[player] = nil
	}

	inTree := b.TreeNames()
	names := map[string]*string{}
	for _, node := range b.Nodes() {
		name := inTree[node.Name]
		names[node.Name] = &name
		parents[name] = names[node.Parent]
		for _, i := range node.Players {
			parents[b.Players[i]] = &name // until a deeper node claims the player
		}
	}
	return parents
}

func decodeTree(tree []*protocol.Group) []Node {
	return lists.Map(tree, func(g *protocol.Group) Node {
		return Node{Name: g.GetName(), Parent: g.GetParent(), Players: lists.Integers[int](g.GetPlayers())}
	})
}
