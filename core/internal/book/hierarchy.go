package book

import (
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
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

// addSnapshots takes one date of each hierarchy. groups is those that other sources name.
func (c *chart) addSnapshots(all []snapshot, players, groups roster) error {
	outlines := make([]*outline, len(all))
	for k, s := range all {
		outlines[k] = newOutline(s)
		outlines[k].addGroupNames(&groups)
	}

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

// CheckHierarchy refuses a hierarchy that is no tree on a date or, given none, on its last.
func CheckHierarchy(t *Table, asOf sdk.Date) error {
	d := &Data{hierarchies: []*Table{t}, memo: &memo{}}
	c := newChart()
	if err := d.addHierarchies(c, &Assembly{AsOf: asOf, Book: &sdk.Book{}}, roster{}); err != nil {
		return err
	}
	return c.check()
}
