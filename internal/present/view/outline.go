package view

import (
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Part is the firm, a group or a player, for tables of other figures than a result's own.
type Part struct {
	Label   string // as the result's tree has it; empty for the firm
	Name    string // as the result's figures have it
	IsGroup bool
	Members []Part
}

// Outline returns the firm of a result. What only an earlier result has stands where it stood. That may be nil.
func Outline(now, earlier *sdk.Result) Part {
	both := *now
	if earlier != nil {
		hasStayed := func(player string) bool { return slices.Contains(now.Players, player) }
		both.Players = slices.Concat(now.Players, slices.DeleteFunc(slices.Clone(earlier.Players), hasStayed))
		both.Measures = slices.Concat(now.Measures, earlier.Measures)
		both.Tree = maps.Clone(earlier.Tree)
		maps.Copy(both.Tree, now.Tree)
	}
	return partOf(firmOf(&both))
}

func partOf(n *node) Part {
	return Part{Label: n.label, Name: n.name, IsGroup: n.isGroup, Members: lists.Map(n.members, partOf)}
}

// All lists the part and whatever is below it, each before its members.
func (p Part) All() []Part {
	all := []Part{p}
	for _, member := range p.Members {
		all = append(all, member.All()...)
	}
	return all
}

// Players names those at any depth.
func (p Part) Players() []string {
	var players []string
	for _, part := range p.All() {
		if !part.IsGroup {
			players = append(players, part.Name)
		}
	}
	return players
}

// Divisions returns the members where the part first divides, since a single member tells nothing.
func (p Part) Divisions() []Part {
	if len(p.Members) == 1 {
		return p.Members[0].Divisions()
	}
	return p.Members
}
