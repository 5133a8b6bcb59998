package view

import (
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// node is a player or a group, in its place in the firm.
type node struct {
	label   string // as the result's tree has it, which tells a group from a player of its name
	name    string // as the result's figures have it
	isGroup bool
	members []*node // in the order of their first players
	players int     // at any depth
}

// firmOf returns the top of a result's tree. Where the result has none, the players and groups stand side by side.
func firmOf(result *sdk.Result) *node {
	firm := &node{isGroup: true}
	groups := groupsOf(result)

	placed := map[*node]bool{}
	for _, player := range result.Players {
		branch := &node{label: player, name: player, players: 1}
		for _, group := range append(groupsAbove(player, result.Tree, groups), firm) {
			if !placed[branch] {
				placed[branch] = true
				group.members = append(group.members, branch)
			}
			group.players++
			branch = group
		}
	}

	for _, label := range slices.Sorted(maps.Keys(groups)) {
		if group := groups[label]; !placed[group] {
			group.label = "Group " + group.name // it has no members to show what it is
			firm.members = append(firm.members, group)
		}
	}
	return firm
}

// groupsOf returns the groups of which a result has any figure, by label.
func groupsOf(result *sdk.Result) map[string]*node {
	groups := map[string]*node{}
	for name, label := range treenames.InResult(result) {
		groups[label] = &node{label: label, name: name, isGroup: true}
	}
	return groups
}

// groupsAbove lists a player's groups, innermost first.
func groupsAbove(player string, parents map[string]*string, groups map[string]*node) []*node {
	var above []*node
	for parent := parents[player]; parent != nil; parent = parents[*parent] {
		group := groups[*parent]
		if len(above) > len(groups) { // no run writes a cycle, but anyone can write a trail
			return nil
		}
		if group == nil {
			break
		}
		above = append(above, group)
	}
	return above
}

// withTree gives a result that was recorded without a tree that of its book, whose groups did not nest.
func withTree(result *sdk.Result, book *sdk.Book) *sdk.Result {
	if result.Tree != nil || book == nil {
		return result
	}

	flat := sdk.Book{Players: book.Players, Groups: book.Groups}
	completed := *result
	completed.Tree = treenames.Parents(&flat)
	return &completed
}
