package coresearch

import (
	"context"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

const (
	herdSize = 64
	// Two coalitions share a niche if they differ in at most one player of this many.
	nicheShare = 6
	// A child that is still not new after this many flips is dropped.
	mostMutations = 8
)

// herd is a genetic search. A child takes the place only of a coalition that is like it, or else of the worst, so the
// herd spreads over many hollows, where walkers would crowd into one. No coalition is costed twice.
type herd struct {
	*Searcher
	goal    Goal
	members []scored
	tried   map[Coalition]bool
}

// Breed improves on the founders and on random coalitions, until so many generations bring nothing better or the
// budget ends. It returns the herd, those with the least surplus first.
func (s *Searcher) Breed(ctx context.Context, goal Goal, founders []Costed, patience int) ([]Costed, error) {
	h := &herd{Searcher: s, goal: goal, tried: map[Coalition]bool{Of(s.players): true, Everyone(s.players): true}}
	for _, founder := range founders {
		h.tried[founder.Coalition] = true
		h.admit(founder)
	}

	least := math.Inf(1)
	for idle := 0; idle < patience && !s.Exhausted(); idle++ {
		children, err := s.Costs(ctx, h.generation())
		if err != nil {
			return nil, err
		}

		for _, child := range children {
			if surplus := h.admit(child); surplus < least-s.tolerance() {
				least, idle = surplus, -1
			}
		}
	}

	slices.SortFunc(h.members, bySurplus)
	return lists.Map(h.members, func(member scored) Costed { return member.Costed }), nil
}

// generation returns coalitions that have not been tried.
func (h *herd) generation() []Coalition {
	var children []Coalition
	for range herdSize {
		child := h.conceive()
		for flips := 0; flips < mostMutations && h.tried[child]; flips++ {
			child = child.Flip(h.random.IntN(h.players))
		}

		if !h.tried[child] {
			h.tried[child] = true
			children = append(children, child)
		}
	}
	return children
}

// conceive returns a random coalition of any size while the herd has room. Then it returns a member, which
// is yet to mutate, or a cross of two.
func (h *herd) conceive() Coalition {
	if len(h.members) < herdSize {
		share := h.random.Float64()
		return Where(h.players, func(int) bool { return h.random.Float64() < share })
	}

	draw := func() Coalition { return h.members[h.random.IntN(herdSize)].Coalition }
	parents := [2]Coalition{draw(), draw()}
	if h.random.IntN(2) == 0 {
		return parents[0]
	}
	return Where(h.players, func(i int) bool { return parents[h.random.IntN(2)].Has(i) })
}

// admit lets a coalition in if there is room or it beats its rival, and returns its surplus.
func (h *herd) admit(costed Costed) float64 {
	child := scored{Costed: costed, surplus: h.goal.surplus(costed)}
	if len(h.members) < herdSize {
		h.members = append(h.members, child)
	} else if rival := h.rivalOf(child); child.surplus < h.members[rival].surplus {
		h.members[rival] = child
	}
	return child.surplus
}

// rivalOf returns the member that is most like a child, if any shares its niche, and otherwise the worst.
func (h *herd) rivalOf(child scored) int {
	rival := 0
	for k, member := range h.members {
		if member.surplus > h.members[rival].surplus {
			rival = k
		}
	}
	if child.surplus >= h.members[rival].surplus {
		return rival // it beats nobody
	}

	nearest := h.players/nicheShare + 1
	for k, member := range h.members {
		if distance := child.Coalition.distance(member.Coalition); distance < nearest {
			rival, nearest = k, distance
		}
	}
	return rival
}
