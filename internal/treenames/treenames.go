// Package treenames names the nodes of a firm's tree, where a group may be called as a player is.
package treenames

import (
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Paths returns the groups that each player is in, outermost first.
func Paths(b *sdk.Book) [][]string {
	paths := make([][]string, len(b.Players))
	for _, node := range b.Nodes() {
		for _, i := range node.Players {
			paths[i] = append(paths[i], node.Name)
		}
	}
	return paths
}

// GroupSuffix tells a group from a player of its name, in [sdk.Result.Tree].
const GroupSuffix = " (group)"

// Of returns what [sdk.Result.Tree] calls each of some groups: its own name, unless a player has that too.
// It then takes [GroupSuffix] as often as sets it apart from all players and other groups.
func Of(players, groups []string) map[string]string {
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

// InBook returns what [sdk.Result.Tree] calls each of the book's groups.
func InBook(b *sdk.Book) map[string]string {
	return Of(b.Players, lists.Map(b.Nodes(), func(node sdk.Node) string { return node.Name }))
}

// InResult returns what [sdk.Result.Tree] calls each group of which the result has a figure.
func InResult(r *sdk.Result) map[string]string {
	figures := map[string]float64{}
	for _, measure := range r.Measures {
		maps.Copy(figures, measure.GroupStandalone)
	}
	for _, allocation := range r.Allocations {
		maps.Copy(figures, allocation.Groups)
	}
	return Of(r.Players, slices.Collect(maps.Keys(figures)))
}

// Parents returns the book's tree as [sdk.Result.Tree] has it.
func Parents(b *sdk.Book) map[string]*string {
	parents := make(map[string]*string, len(b.Players))
	for _, player := range b.Players {
		parents[player] = nil
	}

	inTree := InBook(b)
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
