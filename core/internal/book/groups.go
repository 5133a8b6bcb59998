package book

import (
	"maps"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/caps"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// arrange gives the book its tree, and cuts that at the pipeline's level.
// column is the group that the positions give each player.
func (d *Data) arrange(a *Assembly, column map[string]string) error {
	c := newChart()
	if len(d.hierarchies) > 0 {
		others := slices.Concat(slices.Sorted(maps.Values(column)), d.pipeline.GroupNames())
		if err := d.addHierarchies(c, a, rosterOf(others)); err != nil {
			return err
		}
	}
	stated := c.clone()
	c.addColumn(column)

	var players, groups roster
	if len(d.pipeline.Groups) > 0 || len(d.pipeline.Limits) > 0 {
		players, groups = d.knownNames(a.Book, c)
	}
	if err := d.addGroups(c, players, groups); err != nil {
		return err
	}
	if err := c.check(); err != nil {
		return err
	}

	d.placeAtEmptyGroups(c, stated, a.Book.Players)
	paths := lists.Map(a.Book.Players, func(player string) []string { return c.path(member{name: player}) })
	setTree(a.Book, paths, len(d.hierarchies) == 0)
	if len(d.hierarchies) > 0 {
		d.doubtHierarchy(a, c, stated)
	}

	whole := a.Book
	if d.pipeline.Level > 0 {
		a.Book = atLevel(whole, d.pipeline.Level)
	}
	d.warnOfUncheckedLimits(a, whole, c)
	return d.checkLimitNames(c, players, groups)
}

// knownNames returns the players and the groups of the book's date and of all others.
func (d *Data) knownNames(book *sdk.Book, c *chart) (players, groups roster) {
	for _, player := range book.Players {
		players.index(player)
	}
	for _, group := range slices.Concat(c.groups.names, d.pipeline.GroupNames()) {
		groups.index(group)
	}

	for _, t := range d.tables {
		t.naming.Do(t.namePositions)
		for _, player := range t.players.names {
			players.index(player)
		}
		for _, group := range t.groups.names {
			groups.index(group)
		}
		for _, option := range t.Options {
			players.index(option.Player)
		}
		for _, row := range t.Amounts {
			players.index(row.Player)
		}
		for _, column := range t.Columns {
			if familyOf(t.Kind) == sdk.PnLTable && len(column.Unlisted) > 0 {
				players.index(column.Name)
			}
		}
	}

	branches, ends := d.namesInHierarchies()
	for _, group := range branches {
		groups.index(group)
	}
	for _, name := range ends {
		if !groups.has(name) {
			players.index(name)
		}
	}
	return players, groups
}

func (t *Table) namePositions() {
	for p := range t.AllPositions() {
		t.players.index(p.Player)
		if p.Group != "" {
			t.groups.index(p.Group)
		}
	}
}

// addGroups takes the pipeline's groups. A name that is a player's means the player.
func (d *Data) addGroups(c *chart, players, groups roster) error {
	for _, group := range d.pipeline.GroupNames() {
		for k, name := range d.pipeline.Groups[group] {
			at := []string{"groups", group, strconv.Itoa(k)}
			m, isKnown := memberCalled(name, players, groups)
			if !isKnown {
				return d.pipeline.ErrorAt(at, "the data has no player %q, and no group has that name; %s",
					name, c.hint(name, players, groups))
			}

			c.add(link{member: m, parent: group, place: func() string { return d.pipeline.Place(at) }})
		}
	}
	return nil
}

// memberCalled finds what the pipeline file means by a name: a player, or else a group.
func memberCalled(name string, players, groups roster) (member, bool) {
	if players.has(name) {
		return member{name: name}, true
	}
	if groups.has(name) {
		return member{name, true}, true
	}

	group, isGroup := caps.GroupCalled(name, treenames.Of(players.names, groups.names))
	return member{group, true}, isGroup
}
