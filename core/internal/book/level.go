package book

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// atLevel returns the book whose players are the nodes so many steps below the firm, and the players above them.
// It keeps the groups that are left above those.
func atLevel(whole *sdk.Book, level int) *sdk.Book {
	unions, paths := unionsAt(whole, level)
	isPlayer := func(union sdk.Group, player string) bool { return union.Name == player }
	if slices.EqualFunc(unions, whole.Players, isPlayer) {
		return whole
	}
	merged := Merged(whole, unions)
	if whole.Kind == sdk.AmountsBook {
		merged.Holdings = amountsBehind(whole, unions)
	}

	setTree(merged, paths, false)
	return merged
}

// unionsAt returns the players of a level, and the groups above each.
func unionsAt(whole *sdk.Book, level int) (unions []sdk.Group, paths [][]string) {
	depth := level
	if len(whole.Groups) == 1 && len(whole.Groups[0].Players) == len(whole.Players) {
		depth++ // that group is the firm
	}

	inTree := treenames.InBook(whole)
	names := roster{}
	for i, path := range treenames.Paths(whole) {
		name := whole.Players[i]
		if len(path) >= depth {
			name = inTree[path[depth-1]]
			path = path[:depth-1]
		}

		k := names.index(name)
		if k == len(unions) {
			unions = append(unions, sdk.Group{Name: name})
			paths = append(paths, path)
		}
		unions[k].Players = append(unions[k].Players, i)
	}

	// A player's name must not come to mean a group, which would then take over that player's limits.
	for _, path := range paths {
		for k, group := range path {
			if !names.has(group) {
				path[k] = inTree[group]
			}
		}
	}
	return unions, paths
}

// amountsBehind lists each real player's amount as a holding of its union. A measure may tell them apart, as
// a correlation matrix does, and their sum would then give another total at each level.
func amountsBehind(whole *sdk.Book, unions []sdk.Group) []sdk.Holding {
	var holdings []sdk.Holding
	for _, union := range unions {
		for _, i := range union.Players {
			amount := whole.Amounts[i]
			holding := sdk.Holding{Player: union.Name, Instrument: whole.Players[i], Amount: amount, Value: amount}
			holdings = append(holdings, holding)
		}
	}
	return holdings
}
