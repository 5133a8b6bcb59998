package book

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// placeAtEmptyGroups lets a player stand for the group of its name where no other player is beneath that, as when
// a hierarchy goes down to books and the data only to desks. It changes both c and the hierarchies' part of it.
func (d *Data) placeAtEmptyGroups(c, stated *chart, players []string) {
	namesakes := groupsCalledLike(c, stated, players)
	if len(namesakes) == 0 {
		return
	}

	isOccupied := map[string]bool{}
	occupyAbove := func(m member) {
		for _, group := range c.path(m) {
			isOccupied[group] = true
		}
	}
	for _, player := range players {
		if namesakes[player] == nil {
			occupyAbove(member{name: player})
		}
		for _, group := range namesakes[player] {
			occupyAbove(member{group, true})
		}
	}

	for player, groups := range namesakes {
		empty := slices.DeleteFunc(groups, func(group string) bool { return isOccupied[group] })
		if len(empty) != 1 {
			continue
		}

		l := link{member: member{name: player}, parent: c.parentOf(empty[0])}
		if d.hasLimitOn(empty[0]+treenames.GroupSuffix) || empty[0] != player && d.hasLimitOn(empty[0]) {
			l.parent = empty[0] // the group stays, so that its limit is checked
		}
		c.links[l.member] = l
		stated.links[l.member] = l
	}
}

func (d *Data) hasLimitOn(name string) bool {
	return slices.ContainsFunc(d.pipeline.Limits, func(limit config.Limit) bool { return limit.Player == name })
}

// groupsCalledLike returns, for each player that no row places as a player, the hierarchies' groups of its name.
func groupsCalledLike(c, stated *chart, players []string) map[string][]string {
	isPlayer := rosterOf(players)
	namesakes := map[string][]string{}

	for _, group := range stated.groups.names {
		name, isLevel := c.written[group]
		if !isLevel {
			name = group
		}

		if l, isPlaced := c.links[member{name: name}]; isPlayer.has(name) && (!isPlaced || l.isImplied) {
			namesakes[name] = append(namesakes[name], group)
		}
	}
	return namesakes
}
