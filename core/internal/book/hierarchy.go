package book

import (
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// checkPlacements refuses a hierarchy that is malformed or too large. Whether it is a tree shows date by date.
func (t *Table) checkPlacements() error {
	for _, p := range t.Placements {
		if err := checkPath(p); err != nil {
			return fmt.Errorf("%s: %w", t.line(p.Line), err)
		}
		if len(p.Path) > limits.TreeDepth+1 {
			return sdk.BadInput("%s: the row has %d groups, one inside the other, past the limit of %d; "+
				"list some levels under ignore", t.line(p.Line), len(p.Path)-1, limits.TreeDepth)
		}
	}
	if err := t.checkRecords(); err != nil {
		return err
	}

	index := t.snapshots()
	for _, date := range index.dates {
		if rows := index.rows[date]; len(rows) > limits.TreeRows {
			return sdk.BadInput("%s: the hierarchy is past the limit of %d rows for one date; "+
				"keep a part with the option where", t.line(t.Placements[rows[limits.TreeRows]].Line), limits.TreeRows)
		}
	}
	return nil
}

func checkPath(p sdk.Placement) error {
	names := namesOf(p)
	switch {
	case len(names) == 0 || slices.Contains(names, ""):
		return errors.New("the plugin returned a placement that lacks a name")
	case !p.Whole && len(names) > 2:
		return errors.New("the plugin returned a placement with more than a parent and a node, which is not whole")
	}
	return nil
}

// namesOf returns a placement's path without the blank that stands for no player.
func namesOf(p sdk.Placement) []string {
	if p.Whole && len(p.Path) > 0 && p.Path[len(p.Path)-1] == "" {
		return p.Path[:len(p.Path)-1]
	}
	return p.Path
}

// addHierarchies gives the chart the hierarchies of the as-of date. groups is those that other sources name.
func (d *Data) addHierarchies(c *chart, a *Assembly, groups roster) error {
	all, _, err := snapshotsOf(d.hierarchies, a.AsOf)
	if err != nil {
		return err
	}

	outlines := make([]*outline, len(all))
	for k, s := range all {
		a.warnOfFlaws(s.Table, s.flaws())
		outlines[k] = newOutline(s)
		outlines[k].addGroupNames(&groups)
	}

	players := rosterOf(a.Book.Players)
	for _, o := range outlines {
		if err := o.addTo(c, players, groups); err != nil {
			return err
		}
	}

	// A desk that holds something itself, beside its books, stands inside its own group.
	for _, o := range outlines {
		for _, l := range o.ownRows {
			if _, isPlaced := c.links[l.member]; !isPlaced && players.has(l.name) {
				c.add(l)
			}
		}
	}
	return nil
}

// hierarchyNames returns the groups that the hierarchies have on any date, and all that ends a row.
func (d *Data) hierarchyNames() (groups, ends []string) {
	var groupSet, endSet roster
	for _, t := range d.hierarchies {
		for _, date := range t.snapshots().dates {
			newOutline(snapshot{Table: t, used: t.snapshots().rows[date]}).addGroupNames(&groupSet)
		}
		for _, p := range t.Placements {
			names := namesOf(p)
			endSet.index(names[len(names)-1])
		}
	}
	return groupSet.names, endSet.names
}

// warnOfUnplaced names the players that no hierarchy has, by themselves or by a group. stated is the hierarchies alone.
func (d *Data) warnOfUnplaced(a *Assembly, c, stated *chart) {
	var unplaced []string
	for _, player := range a.Book.Players {
		m := member{name: player}
		_, isPlaced := stated.links[m]
		isPlaced = isPlaced || slices.ContainsFunc(c.path(m), func(group string) bool {
			_, isListed := d.pipeline.Groups[group]
			return isListed || stated.groups.has(group)
		})
		if !isPlaced {
			unplaced = append(unplaced, player)
		}
	}
	if len(unplaced) == 0 {
		return
	}

	advice := "add a row for each"
	if len(unplaced) == len(a.Book.Players) {
		advice = "it places nobody, so check with inspect which column it takes for the players"
	}

	t := d.hierarchies[0]
	a.warnOfTable(t, "unplaced-player", "%s lacks %s, which the firm therefore holds directly: %s; %s",
		t.Origin, phrase.Count(len(unplaced), "player"),
		phrase.List(withNearMisses(unplaced, a.Book.Players, stated.links), namedCases), advice)
}

// withNearMisses quotes the names, and adds to the first few the idle row that may have been meant for each.
func withNearMisses(unplaced, players []string, placed map[member]link) []string {
	hasData := rosterOf(players)

	var idle []string
	for m := range placed {
		if !m.isGroup && !hasData.has(m.name) {
			idle = append(idle, m.name)
		}
	}
	slices.Sort(idle)

	described := make([]string, len(unplaced))
	for k, player := range unplaced {
		described[k] = fmt.Sprintf("%q", player)
		if k >= namedCases {
			continue
		}
		if near, isNear := suggest.Near(player, idle); isNear {
			described[k] += fmt.Sprintf(" (is it %q of %s?)", near, placed[member{name: near}].place())
		}
	}
	return described
}

// warnOfSimilarGroups points to a slip that cuts one group in two.
func (d *Data) warnOfSimilarGroups(a *Assembly) {
	names := lists.Map(a.Book.Nodes(), func(node sdk.Node) string { return node.Name })
	for first, second := range similarNames(names) {
		a.warnOfTable(d.hierarchies[0], "suspect-hierarchy",
			"%q and %q count as two groups; if they are one, spell them alike", first, second)
	}
}
