package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// coalition is a set of players, to be named by the firm's groups.
type coalition struct {
	firm    *node
	players []string
	counts  map[*node]int // how many of its players each node holds
}

func newCoalition(firm *node, players []string) coalition {
	isMember := map[string]bool{}
	for _, player := range players {
		isMember[player] = true
	}

	c := coalition{firm: firm, players: players, counts: map[*node]int{}}
	c.count(firm, isMember)
	return c
}

func (c coalition) count(n *node, isMember map[string]bool) int {
	if !n.isGroup && isMember[n.name] {
		c.counts[n] = 1
	}
	for _, member := range n.members {
		c.counts[n] += c.count(member, isMember)
	}
	return c.counts[n]
}

// names lists the coalition in full, with a group's name for its players where it has them all.
func (c coalition) names() []string {
	if c.counts[c.firm] != len(c.players) { // the result does not know them all
		return c.players
	}
	return c.namesIn(c.firm)
}

func (c coalition) namesIn(group *node) []string {
	var names []string
	for _, member := range group.members {
		switch {
		case c.counts[member] == 0:
		case !member.isGroup || member.players > 1 && c.counts[member] == member.players:
			names = append(names, member.label)
		default:
			names = append(names, c.namesIn(member)...)
		}
	}
	return names
}

// short names the coalition in a few words. One with too many names is told by where its players are.
func (c coalition) short() string {
	names := c.names()
	if len(names) <= mostNamed {
		return "{" + strings.Join(names, ", ") + "}"
	}

	parts := c.parts()
	if len(parts) > 0 {
		names = lists.Map(parts, c.share)
	}
	return fmt.Sprintf("a set of %d players (%s)", len(c.players), phrase.List(names, mostNamed))
}

// full lists what short leaves out, or is empty if that is nothing.
func (c coalition) full() string {
	if names := c.names(); len(names) > mostNamed {
		return strings.Join(names, ", ")
	}
	return ""
}

// parts returns the outermost nodes among which the coalition is divided, those with most of it first.
func (c coalition) parts() []*node {
	parts := []*node{c.firm}
	for len(parts) == 1 && parts[0].isGroup {
		parts = slices.DeleteFunc(slices.Clone(parts[0].members), func(n *node) bool { return c.counts[n] == 0 })
	}

	slices.SortStableFunc(parts, func(a, b *node) int { return cmp.Compare(c.counts[b], c.counts[a]) })
	return parts
}

// share says how much of a node is in the coalition.
func (c coalition) share(n *node) string {
	switch {
	case !n.isGroup:
		return n.label
	case c.counts[n] == n.players:
		return "all of " + n.label
	}
	return fmt.Sprintf("%d of the %d in %s", c.counts[n], n.players, n.label)
}
