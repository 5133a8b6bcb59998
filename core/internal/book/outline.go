package book

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// outline is the rows of one hierarchy on one date.
type outline struct {
	snapshot
	// branches has the name of each group of the whole paths, by the key of its path.
	branches map[string]string
	links    map[member]link
	order    []member
	ownRows  []link // of the players that are called like a group, if there are such
}

func pathKey(path []string) string { return strings.Join(path, "\x00") }

func newOutline(s snapshot) *outline {
	o := &outline{snapshot: s, branches: map[string]string{"": ""}, links: map[member]link{}}

	seen := map[string]bool{}
	uses := map[string]int{}
	o.eachBranch(func(path []string, _ int) {
		if key := pathKey(path); !seen[key] {
			seen[key] = true
			uses[path[len(path)-1]]++
		}
	})

	o.eachBranch(func(path []string, _ int) {
		name := path[len(path)-1]
		if uses[name] > 1 && len(path) > 1 {
			name = o.parentOf(path) + " / " + name
		}
		o.branches[pathKey(path)] = name
	})
	return o
}

// eachBranch visits the path of each group on each whole path, outermost first.
func (o *outline) eachBranch(visit func(path []string, line int)) {
	for _, i := range o.used {
		p := o.Placements[i]
		for depth := 1; p.Whole && depth < len(p.Path) && p.Path[depth] != ""; depth++ {
			visit(p.Path[:depth], p.Line)
		}
	}
}

// parentOf returns the name of the group that holds the end of a whole path.
func (o *outline) parentOf(path []string) string { return o.branches[pathKey(path[:len(path)-1])] }

// put notes a link. Within one hierarchy, a member has one parent, and the firm counts as one.
func (o *outline) put(m member, parent string, line int) error {
	l := link{member: m, parent: parent, isExact: true, place: func() string { return o.line(line) }}
	known, isKnown := o.links[m]
	if !isKnown {
		o.links[m] = l
		o.order = append(o.order, m)
	} else if known.parent != parent {
		return twoParents(known, l)
	}
	return nil
}

// addTo gives the chart the outline's links. A name without children is a group only if groups has it.
func (o *outline) addTo(c *chart, players, groups roster) error {
	if err := o.linkBranches(c); err != nil {
		return err
	}
	if err := o.linkNodes(groups); err != nil {
		return err
	}
	if err := o.linkLeaves(players, groups); err != nil {
		return err
	}

	for _, m := range o.order {
		c.add(o.links[m])
	}
	return nil
}

func (o *outline) linkBranches(c *chart) error {
	var err error
	paths := map[string][]string{}

	o.eachBranch(func(path []string, line int) {
		name := o.branches[pathKey(path)]
		other, isKnown := paths[name]
		switch {
		case err != nil:
		case !isKnown:
			paths[name] = path
			c.written[name] = path[len(path)-1]
			err = o.put(member{name, true}, o.parentOf(path), line)
		case !slices.Equal(other, path):
			err = sdk.BadInput("%s: two groups would be called %q, this one and that of %s; rename one",
				o.line(line), name, o.links[member{name, true}].place())
		}
	})
	return err
}

// linkNodes takes the rows of a node and its parent.
func (o *outline) linkNodes(groups roster) error {
	for _, i := range o.used {
		p := o.Placements[i]
		if p.Whole {
			continue
		}

		node := p.Path[len(p.Path)-1]
		parent := ""
		if len(p.Path) > 1 {
			parent = p.Path[0]
			o.noteOwn(parent, parent, p.Line)
		}
		if groups.has(node) {
			o.noteOwn(node, node, p.Line)
		}
		if err := o.put(member{node, groups.has(node)}, parent, p.Line); err != nil {
			return err
		}
	}
	return nil
}

// linkLeaves takes the ends of the whole paths. Where a row leaves the player blank, its last name may be one.
func (o *outline) linkLeaves(players, groups roster) error {
	for _, i := range o.used {
		p := o.Placements[i]
		if !p.Whole {
			continue
		}

		path := namesOf(p)
		name := path[len(path)-1]
		namesPlayer := len(path) == len(p.Path)
		_, isBranch := o.branches[pathKey(path)]
		_, isLinked := o.links[member{name, true}]

		var err error
		switch {
		case isBranch && !namesPlayer:
			o.noteOwn(name, o.branches[pathKey(path)], p.Line)
		case groups.has(name) && !players.has(name) && !isLinked:
			err = o.put(member{name, true}, o.parentOf(path), p.Line)
		case namesPlayer || players.has(name):
			err = o.put(member{name: name}, o.parentOf(path), p.Line)
		}
		if err != nil {
			return withColumnsHint(err, path, players)
		}
	}
	return nil
}

// withColumnsHint explains an error at the end of a row whose player stands further left, as in an export that
// has each book's manager or currency last, or its levels from the inside out.
func withColumnsHint(err error, path []string, players roster) error {
	last := len(path) - 1
	at := slices.IndexFunc(path, players.has)
	if at < 0 || players.has(path[last]) {
		return err
	}

	return sdk.BadInput("%v. If the row's player is %q and not %q, list the levels under the source's option columns, "+
		"outermost first and the player last", err, path[at], path[last])
}

// noteOwn notes where a player of a group's name stands, unless a row says otherwise.
func (o *outline) noteOwn(player, group string, line int) {
	place := func() string { return o.line(line) }
	own := link{member: member{name: player}, parent: group, isExact: true, isImplied: true, place: place}
	o.ownRows = append(o.ownRows, own)
}

func (o *outline) addGroupNames(groups *roster) {
	o.eachBranch(func(path []string, _ int) { groups.index(o.branches[pathKey(path)]) })
	for _, i := range o.used {
		if p := o.Placements[i]; !p.Whole && len(p.Path) > 1 {
			groups.index(p.Path[0])
		}
	}
}
