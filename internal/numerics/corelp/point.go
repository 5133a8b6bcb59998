package corelp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
	"github.com/riskpipe/riskpipe/internal/numerics/simplex"
)

const (
	// nudge is how far, relative to the scale, a search moves from Euler's allocation. So near to it,
	// hardly any coalition is overcharged but those that gain nothing there.
	nudge = 1e-4
	// clearWeight is the least that shows a coalition to be needed, where a direction's entries are about 1.
	clearWeight = 1e-7
	// blockAttempts is the walks, ever more patient, after which a move is taken to stay in the core.
	blockAttempts = 32
)

// singlePoint tries to show that Euler's allocation, which is in the core, is all of it. It pushes against the core
// in a random direction and in the opposite one. If coalitions without a gain stop both, they form a balanced
// collection, so none of them gains anything anywhere in the core. If they also span everything, they fix every share.
func (u *Unlisted) singlePoint(ctx context.Context) (Proved, error) {
	euler, err := u.searcher.Euler(ctx)
	if err != nil || euler == nil {
		return Proved{}, err
	}

	// The measure's claims are all that puts Euler's allocation in the core, so they are put to a test.
	verdict, err := u.searcher.Check(ctx, euler, coresearch.Effort{Patience: 4 * rowPatience, Wary: true})
	if err != nil || verdict.Proof != coresearch.ByGradient {
		return Proved{}, err
	}

	random := rand.New(rand.NewPCG(7, 8))
	direction := lists.Map(euler, func(float64) float64 { return random.NormFloat64() })
	opposite := floats.ScaleTo(make([]float64, u.players), -1, direction)

	var pins []coresearch.Coalition
	for _, towards := range [][]float64{direction, opposite} {
		stops, err := u.push(ctx, euler, towards)
		if err != nil || stops == nil {
			return Proved{}, err
		}
		pins = append(pins, stops...)
	}
	slices.Sort(pins)
	pins = slices.Compact(pins)

	fixed := newSpan(u.players)
	for _, coalition := range append(pins, u.everyone()) {
		fixed.add(coalition.Members())
	}
	return Proved{Capital: euler, SinglePoint: fixed.isEverything(), Levels: []Level{{Coalitions: pins}}}, nil
}

// gainAt returns a known coalition's gain, as 0 where it is within the core's tolerance.
func (u *Unlisted) gainAt(euler []float64, coalition coresearch.Coalition) float64 {
	gain := u.costs[coalition] - coalition.Sum(euler)
	if gain <= CoreTolerance*u.game.Scale {
		return 0
	}
	return gain
}

// push finds how far the core reaches from Euler's allocation in a direction. It returns the coalitions
// that stop any move at all, or nil if the search finds none that do.
func (u *Unlisted) push(ctx context.Context, euler, direction []float64) ([]coresearch.Coalition, error) {
	program := simplex.New(direction)
	addEquality(program, 0, u.everyone().Indicator(u.players))

	fresh := slices.Clone(u.known)
	for round := 0; len(fresh) > 0 && u.mayPin(euler, round); round++ {
		for _, coalition := range fresh {
			program.AddColumn(u.gainAt(euler, coalition), coalition.Indicator(u.players))
		}

		workBefore := program.Work()
		err := program.Solve(ctx)
		if err != nil {
			return nil, err
		}
		u.Charge(program.Work() - workBefore)

		if stops := u.stopsOf(euler, program.Values()[2:]); stops != nil {
			return stops, nil
		}

		fresh, err = u.block(ctx, euler, program.Duals())
		if err != nil {
			return nil, err
		}
	}

	return nil, nil
}

// mayPin reports whether coalitions without a gain turn up often enough for more rounds to be worth their cost.
func (u *Unlisted) mayPin(euler []float64, rounds int) bool {
	const graceRounds = 6

	gainless := 0
	for _, coalition := range u.known {
		if u.gainAt(euler, coalition) == 0 {
			gainless++
		}
	}
	return gainless >= 2*(rounds-graceRounds)
}

// stopsOf returns the known coalitions that have a weight, unless one of them has a gain.
func (u *Unlisted) stopsOf(euler, weights []float64) []coresearch.Coalition {
	var stops []coresearch.Coalition
	for k, weight := range weights {
		switch {
		case weight <= simplex.CostTolerance:
		case u.gainAt(euler, u.known[k]) > 0:
			return nil
		case weight > clearWeight:
			stops = append(stops, u.known[k])
		}
	}
	return stops
}

// block searches for coalitions that a move from Euler's allocation overcharges: first for those that its
// very beginning does.
func (u *Unlisted) block(ctx context.Context, euler, move []float64) ([]coresearch.Coalition, error) {
	beginning := math.Min(1, nudge*u.game.Scale/lists.Largest(move))
	shares := []float64{beginning, 1, 0.3, 1}

	// Where the core is no single point, the proof that follows needs most of the budget.
	for attempt := 0; attempt < blockAttempts && u.searcher.Spent() < u.searcher.Budget()/4; attempt++ {
		capital := floats.AddScaledTo(make([]float64, u.players), euler, shares[attempt%len(shares)], move)
		goal := coresearch.Goal{Capital: capital, Due: -rowMargin * u.game.Scale}

		fresh, err := u.walk(ctx, goal, (1+attempt/8)*rowPatience)
		if err != nil || len(fresh) > 0 {
			return fresh, err
		}
	}
	return nil, nil
}
