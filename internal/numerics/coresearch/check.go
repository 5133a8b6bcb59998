package coresearch

import (
	"context"
	"math"
)

// Proof says what rules out the coalitions that a check did not cost.
type Proof int

// The kinds of proof.
const (
	NoProof    Proof = iota
	ByGradient       // the allocation is nowhere above Euler's
	ByBound          // branch and bound came to its end
)

// Effort says how hard a check tries, within its budget.
type Effort struct {
	Patience int  // the steps without progress after which the local search ends
	Wary     bool // search even where the gradient gives a proof, since the measure's claims may be false
	Exact    bool // having found an overcharged coalition, go on to prove which is the worst
}

// Verdict is what a check found of an allocation.
type Verdict struct {
	// Worst is the most overcharged coalition that was found, if any was. With a Proof, none is worse.
	Worst    Coalition
	Undercut float64
	Proof    Proof
	// MostUndercut is an amount by which no coalition is overcharged, or +∞.
	MostUndercut float64
}

const (
	// closeEnough is the share of the worst undercut that a check is content with, unless it must be exact.
	closeEnough = 0.92
	// A walk that the bounds could not vouch for goes on with this many times the patience.
	secondWind = 8
	// mostBred is the most players for a genetic search.
	mostBred = 28
	// A walk before it only has to reach the bottom of the hollows that it starts in.
	patienceBeforeBreeding = 3
	// mostBranchedInPassing is the most players for whom branch and bound improves on a find, within a small budget.
	mostBranchedInPassing = 128
	// The pairs are tried where the budget would cover them this many times.
	pairsInBudget = 10
)

// check is the state of one [Searcher.Check].
type check struct {
	*Searcher
	Effort
	goal    Goal
	verdict Verdict
	worst   []Costed // one or none
}

// Check holds an allocation against every coalition, as far as the budget goes.
func (s *Searcher) Check(ctx context.Context, capital []float64, effort Effort) (Verdict, error) {
	if _, err := s.Euler(ctx); err != nil {
		return Verdict{}, err
	}

	c := &check{Searcher: s, Effort: effort, goal: Goal{Capital: capital, Due: -s.tolerance()}}
	c.verdict.MostUndercut = s.mostUndercut(capital)
	if c.verdict.MostUndercut <= s.tolerance() {
		c.verdict.Proof = ByGradient
	}

	if c.verdict.Proof == NoProof || effort.Wary {
		if err := c.search(ctx); err != nil {
			return Verdict{}, err
		}
	}
	return c.conclude(), nil
}

// search goes from the cheapest means to the dearest, until one settles the matter.
func (c *check) search(ctx context.Context) error {
	starts, err := c.Starts(ctx, c.goal.Capital)
	if err != nil {
		return err
	}
	c.verdict.MostUndercut = min(c.verdict.MostUndercut, c.mostUndercut(c.goal.Capital))

	if err := c.walk(ctx, starts, c.firstPatience()); err != nil || c.isSettled() {
		return err
	}
	if err := c.tryPairs(ctx); err != nil || c.isSettled() {
		return err
	}

	most := MostBranched
	if len(c.worst) > 0 && !c.Exact {
		most = mostBranchedInPassing
	}
	if c.canBound() && c.players <= most {
		if err := c.branch(ctx); err != nil || c.isSettled() {
			return err
		}
	}

	if c.breeds() {
		herd, err := c.Breed(ctx, c.goal, c.worst, secondWind*c.Patience)
		c.consider(herd...)
		if err != nil || !c.Exact {
			return err
		}
	}

	for _, worst := range c.worst {
		starts = append(starts, worst.Coalition)
	}
	return c.walk(ctx, starts, secondWind*c.Patience)
}

// breeds reports whether most of the search is left to a herd. Among more players it finds no more
// than a walk, whose neighbours are cheaper to cost.
func (c *check) breeds() bool { return !c.canBound() && c.players <= mostBred }

func (c *check) firstPatience() int {
	if c.breeds() {
		return min(c.Patience, patienceBeforeBreeding)
	}
	return c.Patience
}

func (c *check) isSettled() bool {
	isClose := !c.Exact && c.verdict.Undercut >= closeEnough*c.verdict.MostUndercut-c.tolerance()
	return c.Exhausted() || c.canBound() && (c.verdict.Proof != NoProof || len(c.worst) > 0 && isClose)
}

func (c *check) walk(ctx context.Context, starts []Coalition, patience int) error {
	found, err := c.Walk(ctx, c.goal, starts, patience)
	c.consider(found...)
	return err
}

// tryPairs costs every pair, if that takes little of the budget. Two books that hedge each other cost far less
// together than with one more player or one fewer, so a walk seldom comes upon them.
func (c *check) tryPairs(ctx context.Context) error {
	if int64(c.players*(c.players-1)/2) > c.budget/pairsInBudget {
		return nil
	}

	var pairs []Coalition
	for i := range c.players {
		for j := range i {
			pairs = append(pairs, Of(c.players, j, i))
		}
	}

	costed, err := c.Costs(ctx, pairs)
	c.consider(costed...)
	return err
}

// branch spends up to two thirds of what is left.
func (c *check) branch(ctx context.Context) error {
	whole := c.budget
	c.budget -= (whole - c.spent - c.charged) / 3
	defer func() { c.budget = whole }()

	share := closeEnough
	if c.Exact {
		share = 1
	}
	outcome, err := c.proveWorst(ctx, c.goal, c.worst, share)
	c.consider(outcome.Found...)

	most := max(-outcome.LeastGain, c.verdict.Undercut/share, c.tolerance())
	c.verdict.MostUndercut = min(c.verdict.MostUndercut, most)
	if outcome.Complete && (c.Exact || len(c.worst) == 0) {
		c.verdict.Proof = ByBound
	}
	return err
}

func (c *check) consider(candidates ...Costed) {
	for _, candidate := range candidates {
		if undercut := -candidate.Gain(c.goal.Capital); undercut > max(c.tolerance(), c.verdict.Undercut) {
			c.worst = []Costed{candidate}
			c.verdict.Worst = candidate.Coalition
			c.verdict.Undercut = undercut
		}
	}
}

// conclude lets a coalition that was found overrule whatever was proved from the measure's claims.
func (c *check) conclude() Verdict {
	c.consider(Costed{Coalition: Everyone(c.players), Cost: c.game.Total})
	if len(c.worst) > 0 {
		c.refuteIfUnder(c.mostUndercut(c.goal.Capital), c.verdict.Undercut)
	}

	if c.refuted || c.verdict.Proof == ByGradient && len(c.worst) > 0 {
		c.verdict.Proof = NoProof
		c.verdict.MostUndercut = math.Inf(1)
	}
	c.verdict.MostUndercut = max(c.verdict.MostUndercut, c.verdict.Undercut)
	return c.verdict
}

// mostUndercut is the best bound that a single cut gives.
func (s *Searcher) mostUndercut(capital []float64) float64 {
	most := math.Inf(1)
	if !s.canBound() {
		return most
	}

	all := wholeBox(s.players)
	for _, c := range s.cuts.all {
		most = min(most, -all.leastGain(c, capital))
	}
	return most
}
