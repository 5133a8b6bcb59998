package coresearch

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Goal describes the coalitions that are looked for: the proper ones that gain less than they are due.
type Goal struct {
	Capital []float64
	// Due is the most that any coalition is due.
	Due float64
	// DueWithin, unless nil, is the most that is due to any coalition of all the members of base and some
	// of the open players. It is −∞ where none of them is of interest.
	DueWithin func(base Coalition, open []int) float64
}

func (g Goal) dueWithin(base Coalition, open []int) float64 {
	if g.DueWithin == nil {
		return g.Due
	}
	return g.DueWithin(base, open)
}

// surplus is what a coalition gains beyond its due.
func (g Goal) surplus(c Costed) float64 {
	if !c.Coalition.isProper() {
		return math.Inf(1)
	}
	return c.Gain(g.Capital) - g.dueWithin(c.Coalition, nil)
}

// WorstOf returns up to most of the coalitions, those with the least surplus first.
func (g Goal) WorstOf(coalitions []Costed, most int) []Costed {
	all := lists.Map(coalitions, func(c Costed) scored { return scored{Costed: c, surplus: g.surplus(c)} })
	slices.SortFunc(all, bySurplus)
	return lists.Map(all[:min(most, len(all))], func(s scored) Costed { return s.Costed })
}

// Short returns those of the coalitions that gain less than their due, worst first.
func (g Goal) Short(coalitions []Costed) []Costed {
	var short []Costed
	for _, c := range coalitions {
		if c.Gain(g.Capital) < g.Due && g.surplus(c) < 0 {
			short = append(short, c)
		}
	}
	return g.WorstOf(short, len(short))
}

// catch collects the coalitions with a negative surplus.
type catch struct {
	Goal
	least float64 // of the surpluses seen, negative or not
	found map[Coalition]Costed
}

type scored struct {
	Costed
	surplus float64
}

func bySurplus(a, b scored) int {
	return cmp.Or(cmp.Compare(a.surplus, b.surplus), cmp.Compare(a.Coalition, b.Coalition))
}

func newCatch(goal Goal) *catch {
	return &catch{Goal: goal, least: math.Inf(1), found: map[Coalition]Costed{}}
}

func (c *catch) offer(costed Costed) scored {
	offered := scored{Costed: costed, surplus: c.surplus(costed)}
	c.least = min(c.least, offered.surplus)
	if offered.surplus < 0 {
		c.found[costed.Coalition] = costed
	}
	return offered
}

// worstFirst returns what was found.
func (c *catch) worstFirst() []Costed {
	return c.WorstOf(slices.Collect(maps.Values(c.found)), len(c.found))
}
