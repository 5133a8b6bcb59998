package arrivals

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Group is a node of a tree, in a list where a parent stands before its children.
type Group struct {
	Name    string
	Parent  string // empty for the firm
	Players []int  // at any depth
}

// Tree is the firm, a group or a player.
type Tree struct {
	Name     string // of a group
	players  []int
	children []*Tree // the groups, and then the players that are in none of them
}

// NewTree returns the firm of so many players.
func NewTree(players int, groups []Group) *Tree {
	firm := &Tree{}
	owners := make([]*Tree, players) // each player's innermost node
	for i := range players {
		firm.players = append(firm.players, i)
		owners[i] = firm
	}

	nodes := []*Tree{firm}
	byName := map[string]*Tree{}
	for _, group := range groups {
		parent := firm
		if group.Parent != "" {
			parent = byName[group.Parent]
		}

		node := &Tree{Name: group.Name, players: group.Players}
		parent.children = append(parent.children, node)
		nodes = append(nodes, node)
		byName[group.Name] = node
		for _, i := range group.Players {
			owners[i] = node
		}
	}

	for _, node := range nodes {
		for _, i := range node.players {
			if owners[i] == node {
				node.children = append(node.children, &Tree{players: []int{i}})
			}
		}
	}
	return firm
}

// Draw returns an order of the players in which every node arrives unbroken. All such orders are equally likely.
// Recorded runs depend on how it uses the generator: one permutation for each node, outermost first.
func (t *Tree) Draw(random *rand.Rand) []int {
	return t.arrive(random, make([]int, 0, len(t.players)))
}

func (t *Tree) arrive(random *rand.Rand, order []int) []int {
	if len(t.children) == 0 {
		return append(order, t.players...)
	}

	for _, k := range random.Perm(len(t.children)) {
		order = t.children[k].arrive(random, order)
	}
	return order
}

// isPlayer holds for a group of one too, whose share is its player's.
func (t *Tree) isPlayer() bool { return len(t.players) == 1 }

// Width is the number of a node's children.
func (t *Tree) Width() int { return len(t.children) }

// Widest returns the first of the nodes that have the most children.
func (t *Tree) Widest() *Tree {
	widest := t
	for _, child := range t.children {
		if below := child.Widest(); below.Width() > widest.Width() {
			widest = below
		}
	}
	return widest
}

// Desks returns one for each node that has a player among its children. A player's value is
// its share in the one desk whose first level has a union of that player alone.
func (t *Tree) Desks() []Desk { return t.desks(Desk{}) }

func (t *Tree) desks(above Desk) []Desk {
	var unions [][]int
	for _, child := range t.children {
		unions = append(unions, child.players)
	}

	var desks []Desk
	if slices.ContainsFunc(t.children, (*Tree).isPlayer) {
		desks = append(desks, above.under(unions))
	}
	for k, child := range t.children {
		if !child.isPlayer() {
			siblings := slices.Concat(unions[:k], unions[k+1:])
			desks = append(desks, child.desks(above.under(siblings))...)
		}
	}
	return desks
}

// ByLevel returns the desk's unions, level by level.
func (d Desk) ByLevel() [][][]int {
	levels := make([][][]int, len(d.Levels))
	rest := d.Unions
	for k, length := range d.Levels {
		levels[k] = rest[:length:length]
		rest = rest[length:]
	}
	return levels
}

// under returns the desk with a new first level. A group without players changes no share, and is left out.
func (d Desk) under(unions [][]int) Desk {
	unions = slices.DeleteFunc(slices.Clone(unions), func(union []int) bool { return len(union) == 0 })
	if len(unions) == 0 {
		return d
	}
	return Desk{Unions: slices.Concat(unions, d.Unions), Levels: slices.Concat([]int{len(unions)}, d.Levels)}
}

// Coalitions returns how many there are in the tables of [Tree.Desks], without making those. It may be infinite.
func (t *Tree) Coalitions() float64 {
	width := 0
	for _, child := range t.children {
		if len(child.players) > 0 {
			width++
		}
	}

	count := 0.0
	if slices.ContainsFunc(t.children, (*Tree).isPlayer) {
		count = math.Ldexp(1, width)
	}
	for _, child := range t.children {
		if !child.isPlayer() {
			count += math.Ldexp(child.Coalitions(), width-1)
		}
	}
	return count
}
