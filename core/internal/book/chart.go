package book

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// member is a player or a group. One of each may have the same name.
type member struct {
	name    string
	isGroup bool
}

// link puts a member into a group.
type link struct {
	member
	parent string        // empty for the firm
	place  func() string // where it is stated; nil for the positions' column of groups
	// isExact says that parent is the nearest group, as in a hierarchy, and not any group further up.
	isExact bool
	// isImplied says that no row places the player, which stands in the group of its own name.
	isImplied bool
}

// chart is who belongs to whom, gathered from all that say so.
type chart struct {
	links  map[member]link
	groups roster
	// repeats are links of members that had another parent already.
	repeats []link
	// written is what level columns call each group, which lacks the parent's name that tells namesakes apart.
	written map[string]string
}

func newChart() *chart { return &chart{links: map[member]link{}, written: map[string]string{}} }

// clone returns the links and groups so far.
func (c *chart) clone() *chart {
	return &chart{links: maps.Clone(c.links), groups: rosterOf(c.groups.names)}
}

// add takes a link. One to the firm gives way to any other, so that one source can go on where another ends.
func (c *chart) add(l link) {
	if l.isGroup {
		c.groups.index(l.name)
	}
	if l.parent != "" {
		c.groups.index(l.parent)
	}

	switch known := c.links[l.member].parent; {
	case known == "":
		c.links[l.member] = l
	case l.parent != "" && l.parent != known:
		c.repeats = append(c.repeats, l)
	}
}

func (c *chart) parentOf(group string) string { return c.links[member{group, true}].parent }

// path returns the groups that a member of a checked chart is in, outermost first.
func (c *chart) path(m member) []string {
	var path []string
	for group := c.links[m].parent; group != ""; group = c.parentOf(group) {
		path = append(path, group)
	}
	slices.Reverse(path)
	return path
}

// check refuses a chart that is no tree.
func (c *chart) check() error {
	for _, group := range c.groups.names {
		if err := c.checkWayUp(group); err != nil {
			return err
		}
	}

	// To name a group further up is no contradiction.
	for _, l := range c.repeats {
		isNamed := func(group string) bool { return group == l.parent || c.written[group] == l.parent }
		if l.isExact || !slices.ContainsFunc(c.path(l.member), isNamed) {
			return twoParents(c.links[l.member], l)
		}
	}
	return nil
}

// checkWayUp refuses a group from which the firm is too far, or is never reached.
func (c *chart) checkWayUp(start string) error {
	var way []string
	for group := start; group != ""; group = c.parentOf(group) {
		if at := slices.Index(way, group); at >= 0 {
			return c.cycle(way[at:])
		}
		if len(way) == limits.TreeDepth {
			return sdk.BadInput("%s: the groups above %q nest deeper than the limit of %d, or in a circle: %s; "+
				"remove some levels", c.links[member{start, true}].place(), start, limits.TreeDepth,
				phrase.List(way[1:], namedCases))
		}
		way = append(way, group)
	}
	return nil
}

// cycle is the error for groups of which each is in the next, and the last in the first.
func (c *chart) cycle(groups []string) error {
	last := c.links[member{groups[len(groups)-1], true}]
	if len(groups) == 1 {
		return sdk.BadInput("%s: the group %q is inside itself, which is a cycle; a group at the top has no parent",
			last.place(), last.name)
	}

	return sdk.BadInput("%s: the groups form a cycle: %q is in %s, which is in %q; take one out of the other",
		last.place(), groups[0], strings.Join(lists.Map(groups[1:], strconv.Quote), ", which is in "), groups[0])
}

func twoParents(first, second link) error {
	if second.place == nil {
		return sdk.BadInput("%s: %q is %s here, but %s in the positions; "+
			"make them agree, or list the positions' column of groups under ignore",
			first.place(), first.name, first.whereabouts(), second.whereabouts())
	}
	if first.place == nil {
		return sdk.BadInput("%s: %q is %s here, but in %q in the positions; keep one",
			second.place(), second.name, second.whereabouts(), first.parent)
	}
	return sdk.BadInput("%s: %q is %s here, but %s at %s; it can have one parent, so keep one",
		second.place(), second.name, second.whereabouts(), first.whereabouts(), first.place())
}

func (l link) whereabouts() string {
	if l.parent == "" {
		return "at the top"
	}
	return "in the group " + strconv.Quote(l.parent)
}

// addColumn takes the group that the positions give each player.
func (c *chart) addColumn(groupOf map[string]string) {
	for _, player := range slices.Sorted(maps.Keys(groupOf)) {
		if group := groupOf[player]; group != "" {
			c.add(link{member: member{name: player}, parent: group})
		}
	}
}

// setTree gives a book the groups on its players' paths, in the order of their first players.
// Only plain groups, if they do not nest, make no [sdk.Book.Tree].
func setTree(book *sdk.Book, paths [][]string, arePlain bool) {
	var nodes []sdk.Node
	names := roster{}
	for i, path := range paths {
		parent := ""
		for _, name := range path {
			k := names.index(name)
			if k == len(nodes) {
				nodes = append(nodes, sdk.Node{Name: name, Parent: parent})
			}
			nodes[k].Players = append(nodes[k].Players, i)
			parent = name
		}
	}

	for _, node := range nodes {
		if node.Parent == "" {
			book.Groups = append(book.Groups, sdk.Group{Name: node.Name, Players: node.Players})
		}
	}
	if len(nodes) > len(book.Groups) || !arePlain {
		book.Tree = nodes
	}
}
