package sdk

import (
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

func decodeTree(tree []*protocol.Group) []Node {
	return lists.Map(tree, func(g *protocol.Group) Node {
		return Node{Name: g.GetName(), Parent: g.GetParent(), Players: lists.Integers[int](g.GetPlayers())}
	})
}
