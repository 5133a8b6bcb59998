package coresearch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// MostBranched is the most players for branch and bound, whose every pivot takes their square in steps.
	MostBranched = 256
	// A box with this few open players is cheaper to cost in full than to bound.
	mostEnumerated = 4
	// The relaxation's solutions jump between far corners, so a gradient is taken this far on the way to one.
	towardsCorner = 0.3
	// jitter moves a point off the kinks where cuts meet, for a measure whose gradient is unsure on them.
	jitter = 1e-3
)

// Outcome is what branch and bound has shown.
type Outcome struct {
	Found    []Costed // they gain less than their due, worst first
	Complete bool     // every other coalition is accounted for
	// LeastGain is no more than the gain of any coalition that is not accounted for.
	LeastGain float64
	Branches  int
}

// branching is one depth-first branch and bound.
type branching struct {
	*Searcher
	catch      *catch
	relaxation *relaxation
	sizes      []float64 // how much each player's weight matters

	// share, unless 0, passes over the coalitions of whose shortfall the worst so far has at least that share.
	share   float64
	most    int // the finds after which to stop
	jitters bool
	outcome Outcome
}

// Prove looks at every coalition, a branch at a time. It stops early once it has found most that gain
// less than their due, or the budget ends. It needs a convex measure.
func (s *Searcher) Prove(ctx context.Context, goal Goal, most int) (Outcome, error) {
	b := &branching{Searcher: s, catch: newCatch(goal), most: most}
	return b.run(ctx)
}

// proveWorst looks for a coalition that lacks at least a share of what the worst one lacks.
func (s *Searcher) proveWorst(ctx context.Context, goal Goal, known []Costed, share float64) (Outcome, error) {
	b := &branching{Searcher: s, catch: newCatch(goal), most: math.MaxInt, share: share}
	for _, one := range known {
		b.catch.offer(one)
	}
	return b.run(ctx)
}

func (b *branching) run(ctx context.Context) (Outcome, error) {
	b.outcome = Outcome{Complete: true, LeastGain: math.Inf(1)}
	b.relaxation = newRelaxation(&b.cuts, b.catch.Capital, b.game.Scale)
	for i := range b.players {
		b.sizes = append(b.sizes, b.sizeOf(i))
	}

	err := b.explore(ctx, wholeBox(b.players), slices.Repeat([]float64{0.5}, b.players), math.Inf(-1))
	if !b.canBound() {
		b.giveUp(math.Inf(-1))
	}
	b.outcome.Found = b.catch.worstFirst()
	return b.outcome, err
}

// sizeOf says how early a player should be decided: if it carries much risk, or its being open raises a box's due.
func (b *branching) sizeOf(player int) float64 {
	alone := b.game.Standalone[player]
	size := math.Abs(alone) + math.Abs(alone-b.catch.Capital[player])
	if b.catch.Due <= 0 {
		return size
	}

	due := max(0, b.catch.dueWithin(Of(b.players), []int{player}))
	return size * (1 + 3*due/b.catch.Due)
}

func (b *branching) giveUp(leastGain float64) {
	b.outcome.Complete = false
	b.outcome.LeastGain = min(b.outcome.LeastGain, leastGain)
}

// enough is the gain that settles a box.
func (b *branching) enough(base Coalition, open []int) float64 {
	due := b.catch.dueWithin(base, open)
	if b.share > 0 {
		return due + min(0, b.catch.least)/b.share
	}
	return due
}

// explore accounts for the coalitions of a box, none of which gains less than proved. It may change the box.
// centre is a fractional coalition with a low gain, in the box or near it.
func (b *branching) explore(ctx context.Context, within box, centre []float64, proved float64) error {
	base, open := within.split()
	enough := b.enough(base, open)
	switch {
	case proved >= enough:
		return nil
	case b.Exhausted() || !b.canBound() || len(b.catch.found) >= b.most:
		b.giveUp(proved)
		return nil
	case len(open) <= mostEnumerated:
		return b.enumerate(ctx, base, open)
	}

	// A box that needs no new gradient still takes time, and is charged as one.
	b.outcome.Branches++
	b.charged += int64(b.players)

	best, centre, err := b.bound(ctx, within, centre, enough)
	if err != nil {
		return err
	}
	if best != nil {
		bound := within.leastGain(best, b.catch.Capital)
		proved = max(proved, bound)
		if proved >= enough {
			return nil
		}
		b.narrow(within, best, enough-bound)
	}

	player := b.choose(within, centre)
	if player < 0 {
		return b.explore(ctx, within, centre, proved)
	}

	nearer := math.Round(centre[player])
	for _, weight := range []float64{nearer, 1 - nearer} {
		half := within.clone()
		half.fix(player, weight)
		if err := b.explore(ctx, half, centre, proved); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (b *branching) enumerate(ctx context.Context, base Coalition, open []int) error {
	coalitions := []Coalition{base}
	for _, i := range open {
		for _, without := range coalitions {
			coalitions = append(coalitions, without.Flip(i))
		}
	}

	costed, err := b.Costs(ctx, coalitions)
	for _, one := range costed {
		b.catch.offer(one)
	}
	return err
}

// bound returns the best cut for a box, if there is any, and a better centre. Where the cuts at hand prove too
// little it asks once for more: to split the box then costs less than to insist.
func (b *branching) bound(ctx context.Context, within box, centre []float64, enough float64) (*cut, []float64, error) {
	centre = slices.Clone(centre)
	for i := range centre {
		centre[i] = min(within.high[i], max(within.low[i], centre[i]))
	}

	corner := centre
	if best := b.relaxation.solve(within, enough); best != nil {
		if within.leastGain(best, b.catch.Capital) >= enough {
			return best, centre, nil
		}
		corner = b.relaxation.weights()
	}

	points := [][]float64{b.between(centre, corner, 0), b.between(centre, corner, towardsCorner)}
	tangents, err := b.tangents(ctx, points)
	if err != nil {
		return nil, nil, err
	}

	least := math.Inf(1)
	for k, tangent := range tangents {
		b.jitters = b.jitters || !tangent.Sure
		if gain := tangent.Value - floats.Dot(points[k], b.catch.Capital); gain < least {
			least, centre = gain, points[k]
		}
	}
	return b.relaxation.solve(within, enough), centre, nil
}

// between returns the point at a share of the way from the centre to a corner.
func (b *branching) between(centre, corner []float64, share float64) []float64 {
	point := make([]float64, b.players)
	for i := range point {
		point[i] = centre[i] + share*(corner[i]-centre[i])
		if b.jitters {
			point[i] += jitter * (b.random.Float64() - point[i])
		}
	}
	return point
}

// narrow fixes each player that would raise a cut's bound by what it lacks, if it went against the cut.
func (b *branching) narrow(within box, by *cut, lacking float64) {
	for i, slope := range by.slopes {
		rise := slope - b.catch.Capital[i]
		if within.isOpen(i) && rise >= lacking {
			within.fix(i, 0)
		} else if within.isOpen(i) && -rise >= lacking {
			within.fix(i, 1)
		}
	}
}

// choose returns the open player to split a box by, large and undecided, or −1 if few are open.
func (b *branching) choose(within box, centre []float64) int {
	_, open := within.split()
	if len(open) <= mostEnumerated {
		return -1
	}

	chosen, most := -1, -1.0
	for _, i := range open {
		if merit := b.sizes[i] * (2 + min(centre[i], 1-centre[i])); merit > most {
			chosen, most = i, merit
		}
	}
	return chosen
}
