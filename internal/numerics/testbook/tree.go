package testbook

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Group is a node of a generated tree. It converts to the SDK's Node.
type Group struct {
	Name    string
	Parent  string
	Players []int
}

// UnevenTree draws at least one group, parents first, whose players are scattered over the book. Branches differ in
// depth, players stand beside groups, and some groups have one child.
func UnevenTree(random *rand.Rand, players int) []Group {
	var groups []Group
	var divide func(parent string, members []int)
	divide = func(parent string, members []int) {
		for len(members) > 0 {
			size := 1 + random.IntN(min(len(members), 1+players/2))
			part := members[:size]
			members = members[size:]

			if len(groups) == 0 || random.IntN(size+1) > 1 || random.IntN(8) == 0 {
				name := fmt.Sprint("g", len(groups))
				groups = append(groups, Group{Name: name, Parent: parent, Players: slices.Sorted(slices.Values(part))})
				divide(name, part)
			}
		}
	}

	divide("", random.Perm(players))
	return groups
}

// EvenTree returns the groups, parents first, of a firm whose nodes have these widths, from the top down.
func EvenTree(widths ...int) (groups []Group, players int) {
	var grow func(parent string, widths []int) []int
	grow = func(parent string, widths []int) (members []int) {
		for k := range widths[0] {
			if len(widths) == 1 {
				members = append(members, players)
				players++
				continue
			}

			at := len(groups)
			name := fmt.Sprint(parent, "g", k)
			groups = append(groups, Group{Name: name, Parent: parent})
			below := grow(name, widths[1:])
			groups[at].Players = below
			members = append(members, below...)
		}
		return members
	}

	grow("", widths)
	return groups, players
}
