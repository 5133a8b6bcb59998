package coresearch

import (
	"cmp"
	"math"
	"slices"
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

// catch collects the coalitions with a negative surplus.
type catch struct {
	Goal
	least float64 // of the surpluses seen, negative or not
	found map[Coalition]scored
}

type scored struct {
	Costed
	surplus float64
}

func bySurplus(a, b scored) int {
	return cmp.Or(cmp.Compare(a.surplus, b.surplus), cmp.Compare(a.Coalition, b.Coalition))
}

func newCatch(goal Goal) *catch {
	return &catch{Goal: goal, least: math.Inf(1), found: map[Coalition]scored{}}
}

func (c *catch) offer(costed Costed) scored {
	offered := scored{Costed: costed, surplus: c.surplus(costed)}
	c.least = min(c.least, offered.surplus)
	if offered.surplus < 0 {
		c.found[costed.Coalition] = offered
	}
	return offered
}

// worstFirst returns what was found.
func (c *catch) worstFirst() []Costed {
	all := make([]scored, 0, len(c.found))
	for _, one := range c.found {
		all = append(all, one)
	}
	slices.SortFunc(all, bySurplus)

	costed := make([]Costed, len(all))
	for k, one := range all {
		costed[k] = one.Costed
	}
	return costed
}
