package sdk

import (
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

// TreeName is what [Result.Tree] calls a group: its own name, unless a player has that too.
func TreeName(group string, players []string) string {
	for slices.Contains(players, group) {
		group += " (group)"
	}
	return group
}

// Parents returns the book's tree as [Result.Tree] has it.
func (b *Book) Parents() map[string]*string {
	parents := make(map[string]*string, len(b.Players))
	for _, player := range b.Players {
		parents[player] = nil
	}

	names := map[string]*string{}
	for _, node := range b.Nodes() {
		name := TreeName(node.Name, b.Players)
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
