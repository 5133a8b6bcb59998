package coresearch

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// cut says that the measure at any weights is at least offset + slopes·weights.
type cut struct {
	offset float64
	slopes []float64
	usedAt int // by its pool's clock
}

func (c *cut) at(weights []float64) float64 { return c.offset + floats.Dot(c.slopes, weights) }

// cutPool keeps the cuts that were of use most lately, since every bound reads them all.
type cutPool struct {
	all   []*cut
	most  int
	clock int
}

func newCutPool(players int) cutPool { return cutPool{most: 256 + 16*players} }

func (p *cutPool) add(c *cut) {
	if len(p.all) >= p.most {
		slices.SortFunc(p.all, func(a, b *cut) int { return cmp.Compare(b.usedAt, a.usedAt) })
		p.all = p.all[:p.most*3/4]
	}

	p.use(c)
	p.all = append(p.all, c)
}

func (p *cutPool) use(c *cut) {
	p.clock++
	c.usedAt = p.clock
}

// box is the coalitions, whole or fractional, whose weights lie from low to high, which are 0 or 1.
type box struct{ low, high []float64 }

func wholeBox(players int) box {
	return box{low: make([]float64, players), high: slices.Repeat([]float64{1}, players)}
}

func (b box) clone() box { return box{low: slices.Clone(b.low), high: slices.Clone(b.high)} }

func (b box) isOpen(player int) bool { return b.low[player] < b.high[player] }

func (b box) fix(player int, weight float64) {
	b.low[player] = weight
	b.high[player] = weight
}

// split returns the players that are in every coalition of the box, and those that may be.
func (b box) split() (base Coalition, open []int) {
	for i := range b.low {
		if b.isOpen(i) {
			open = append(open, i)
		}
	}
	return Where(len(b.low), func(i int) bool { return b.low[i] == 1 }), open
}

// leastGain is what a cut proves of every coalition in the box.
func (b box) leastGain(c *cut, capital []float64) float64 {
	gain := c.offset
	for i, slope := range c.slopes {
		rise := slope - capital[i]
		gain += min(rise*b.low[i], rise*b.high[i])
	}
	return gain
}
