package book

import (
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// mostComparisons bounds the search for a mistyped parent.
const mostComparisons = 200_000

// doubtHierarchy gives the warnings about a checked chart. stated is the part of it that the hierarchies give.
func (d *Data) doubtHierarchy(a *Assembly, c, stated *chart) {
	idle := idleNames(stated, a.Book.Players)
	d.warnOfUnplaced(a, c, stated, idle)
	d.warnOfMistypedParents(a, stated, idle)

	names := lists.Map(a.Book.Nodes(), func(node sdk.Node) string { return node.Name })
	for first, second := range similarNames(names) {
		a.warnOfTable(d.hierarchies[0], "suspect-hierarchy",
			"%q and %q count as two groups; if they are one, spell them alike", first, second)
	}
}

// idleNames returns the names that have a row, and neither children nor data.
func idleNames(c *chart, players []string) []string {
	hasData := rosterOf(players)

	var idle []string
	for m := range c.links {
		if !m.isGroup && !hasData.has(m.name) {
			idle = append(idle, m.name)
		}
	}
	slices.Sort(idle)
	return idle
}

// warnOfUnplaced names the players that no hierarchy has, by themselves or by a group.
func (d *Data) warnOfUnplaced(a *Assembly, c, stated *chart, idle []string) {
	isStated := func(group string) bool {
		_, isListed := d.pipeline.Groups[group]
		return isListed || stated.groups.has(group)
	}

	var unplaced []string
	for _, player := range a.Book.Players {
		m := member{name: player}
		if _, hasRow := stated.links[m]; hasRow || slices.ContainsFunc(c.path(m), isStated) {
			continue
		}

		described := fmt.Sprintf("%q", player)
		if len(unplaced) < namedCases {
			described += stated.nearMiss(player, idle)
		}
		unplaced = append(unplaced, described)
	}
	if len(unplaced) == 0 {
		return
	}

	advice := "add a row for each"
	if len(unplaced) == len(a.Book.Players) {
		advice = "since it places nobody, check with inspect which column it takes for the players"
	} else if d.pipeline.Level > 0 && len(a.Book.Groups) == 1 {
		advice += fmt.Sprintf(", since until then %q is not the firm, and counts as level 1", a.Book.Groups[0].Name)
	}

	t := d.hierarchies[0]
	a.warnOfTable(t, "unplaced-player", "%s lacks %s, left to hang from the firm: %s; %s",
		t.Origin, phrase.Count(len(unplaced), "player"), phrase.List(unplaced, namedCases), advice)
}

// nearMiss points to the idle row that may have been meant for a name, if there is one.
func (c *chart) nearMiss(name string, idle []string) string {
	near, isNear := suggest.Near(name, idle)
	if !isNear {
		return ""
	}
	return fmt.Sprintf(" (did you mean it by %q at %s?)", near, c.links[member{name: near}].place())
}

// warnOfMistypedParents finds a parent without a row whose name is nearly that of a row without children.
// Such a slip moves a whole branch to the top.
func (d *Data) warnOfMistypedParents(a *Assembly, stated *chart, idle []string) {
	comparisons := 0
	for _, group := range a.Book.Groups {
		if _, hasRow := stated.links[member{group.Name, true}]; hasRow || !stated.groups.has(group.Name) {
			continue
		}
		comparisons += len(idle)
		if comparisons > mostComparisons {
			return
		}

		outside := slices.DeleteFunc(slices.Clone(idle), func(name string) bool {
			return slices.Contains(stated.path(member{name: name}), group.Name)
		})
		if hint := stated.nearMiss(group.Name, outside); hint != "" {
			a.warnOfTable(d.hierarchies[0], "suspect-hierarchy",
				"the parent %q has no row%s, so it stands at the top; spell the two alike, or give it a row",
				group.Name, hint)
		}
	}
}
