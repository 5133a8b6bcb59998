package backtest

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// nodeName is what a node is known by from day to day.
type nodeName struct {
	name    string
	isGroup bool
}

// subject is the firm, a group or a player.
type subject struct {
	nodeName
	parent  *subject // the last that it had; nil for the firm
	records []record // by test
}

// forest is every group and player that any day had.
type forest struct {
	tests  int
	all    []*subject // in the order of their first appearance
	byName map[nodeName]*subject
}

func (f *forest) find(name nodeName) *subject {
	if f.byName[name] == nil {
		f.byName[name] = &subject{nodeName: name, records: make([]record, f.tests)}
		f.all = append(f.all, f.byName[name])
	}
	return f.byName[name]
}

// place returns a book's groups and then its players, and hangs each where the book has it.
func (f *forest) place(b *sdk.Book) []*subject {
	players := make([]*subject, len(b.Players))
	for i, name := range b.Players {
		players[i] = f.find(nodeName{name, false})
		players[i].parent = nil
	}

	var groups []*subject
	for _, node := range b.Nodes() {
		group := f.find(nodeName{node.Name, true})
		group.parent = f.byName[nodeName{node.Parent, true}]
		groups = append(groups, group)

		for _, i := range node.Players {
			players[i].parent = group // until a deeper node claims the player
		}
	}
	return append(groups, players...)
}

// tree returns what hangs from the firm, in the order of the first players, and each node's parent.
// It has no cycle: a parent was there on its member's last day, and no day's tree has one.
func (f *forest) tree() (top []*scorecard.Node, parents map[string]*string) {
	var playerNames, groupNames []string
	var players, groups []*subject
	for _, own := range f.all {
		if own.isGroup {
			groups = append(groups, own)
			groupNames = append(groupNames, own.name)
		} else {
			players = append(players, own)
			playerNames = append(playerNames, own.name)
		}
	}

	labels := treenames.Of(playerNames, groupNames)
	nodes := map[*subject]*scorecard.Node{}
	for _, own := range f.all {
		nodes[own] = &scorecard.Node{Name: own.name, Label: own.name, IsGroup: own.isGroup}
		if own.isGroup {
			nodes[own].Label = labels[own.name]
		}
	}

	parents = map[string]*string{}
	isPlaced := map[*subject]bool{nil: true}
	for _, own := range slices.Concat(players, groups) {
		for ; !isPlaced[own]; own = own.parent {
			isPlaced[own] = true
			node, parent := nodes[own], nodes[own.parent]
			if parent == nil {
				top = append(top, node)
				parents[node.Label] = nil
			} else {
				parent.Members = append(parent.Members, node)
				parents[node.Label] = &parent.Label
			}
		}
	}
	return top, parents
}
