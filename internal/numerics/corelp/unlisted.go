package corelp

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
)

// The reasons for which a game without a table gets no answer.
var (
	ErrUnproved = errors.New("the effort ended before the proof")
	ErrRefuted  = errors.New("a coalition costs less than the measure's claims allow")
)

const (
	// A search for rows need not be patient, since the proof finds what it misses.
	rowPatience   = 6
	walksPerProof = 24
	// rowMargin is by how much of the scale a coalition must miss its due. It leaves half of the
	// core's tolerance to the rounding of the programs.
	rowMargin = CoreTolerance / 2
)

// Unlisted is a homogeneous, subadditive game that has no table. A local search finds the rows of its
// programs, and branch and bound proves that none is missing.
type Unlisted struct {
	searcher  *coresearch.Searcher
	game      coresearch.Game
	players   int
	perCapita bool // gains are divided by the coalition's size

	known    []coresearch.Coalition // in the order found
	costs    map[coresearch.Coalition]float64
	bounding int              // the first of known, which are the single players and their complements
	walked   map[rungKey]bool // in vain
	branches int
}

// Proved is an allocation and its certificate.
type Proved struct {
	Capital []float64
	// SinglePoint says that the core has no other point. Otherwise branch and bound has shown that
	// no coalition outside the levels would change the answer.
	SinglePoint bool
	Levels      []Level
	Branches    int
}

// Level is coalitions that are held to one gain.
type Level struct {
	Gain       float64
	Coalitions []coresearch.Coalition
}

// Solver finds a point of the core, or gives [ErrUnproved].
type Solver func(context.Context, *Unlisted) (Proved, error)

// SolveUnlisted returns the core if that is a single point, and otherwise what solve makes of it.
func SolveUnlisted(ctx context.Context, searcher *coresearch.Searcher, solve Solver) (Proved, error) {
	u, err := newUnlisted(ctx, searcher)
	if err != nil {
		return Proved{}, err
	}

	proved, err := u.singlePoint(ctx)
	if err == nil && !proved.SinglePoint {
		proved, err = u.solveInterior(ctx, solve)
	}

	if searcher.Refuted() {
		return Proved{}, ErrRefuted
	}
	proved.Branches = u.branches
	return proved, err
}

func (u *Unlisted) solveInterior(ctx context.Context, solve Solver) (Proved, error) {
	if u.players > coresearch.MostBranched {
		return Proved{}, ErrUnproved
	}

	return solve(ctx, u)
}

func newUnlisted(ctx context.Context, searcher *coresearch.Searcher) (*Unlisted, error) {
	game := searcher.Game()
	u := &Unlisted{searcher: searcher, game: game, players: len(game.Standalone)}
	u.costs = map[coresearch.Coalition]float64{u.everyone(): game.Total}
	u.walked = map[rungKey]bool{}

	var first []coresearch.Coalition
	for i := range u.players {
		first = append(first, u.single(i), u.single(i).Others())
	}

	costed, err := searcher.Costs(ctx, first)
	u.bounding = len(u.learn(costed))
	return u, err
}

// Game returns the game.
func (u *Unlisted) Game() coresearch.Game { return u.game }

// Charge takes the multiplications of a solver's own work from the budget.
func (u *Unlisted) Charge(multiplications int64) { u.searcher.Charge(multiplications) }

// learn keeps the first few of the coalitions that are new, and returns them.
func (u *Unlisted) learn(costed []coresearch.Costed) []coresearch.Coalition {
	before := len(u.known)
	for _, c := range costed {
		if _, isKnown := u.costs[c.Coalition]; !isKnown && len(u.known) < before+2*u.players {
			u.costs[c.Coalition] = c.Cost
			u.known = append(u.known, c.Coalition)
		}
	}
	return slices.Clone(u.known[before:])
}

func (u *Unlisted) allCosted() []coresearch.Costed {
	return lists.Map(u.known, func(c coresearch.Coalition) coresearch.Costed {
		return coresearch.Costed{Coalition: c, Cost: u.costs[c]}
	})
}

// short returns the known coalitions that gain less than their due, worst first.
func (u *Unlisted) short(goal coresearch.Goal) []coresearch.Costed {
	u.Charge(int64(8 * u.players * len(u.known)))
	return goal.Short(u.allCosted())
}

// walk searches for new rows from those that are known to be tight.
func (u *Unlisted) walk(ctx context.Context, goal coresearch.Goal, patience int) ([]coresearch.Coalition, error) {
	if u.searcher.Exhausted() || u.searcher.Refuted() {
		return nil, ErrUnproved
	}

	tight := goal.WorstOf(u.allCosted(), 8*u.players)
	found, err := u.searcher.WalkAmong(ctx, goal, tight, patience)
	return u.learn(found), err
}

// missing returns new rows, or none if it has proved that there are none. A proof that meets a row is
// wasted, and costs far more than many walks.
func (u *Unlisted) missing(ctx context.Context, goal coresearch.Goal) ([]coresearch.Coalition, error) {
	for range walksPerProof {
		fresh, err := u.walk(ctx, goal, 2*rowPatience)
		if err != nil || len(fresh) > 0 {
			return fresh, err
		}
	}
	return u.prove(ctx, goal)
}

// prove returns new rows, or none if it has shown that no coalition gains less than its due.
func (u *Unlisted) prove(ctx context.Context, goal coresearch.Goal) ([]coresearch.Coalition, error) {
	outcome, err := u.searcher.Prove(ctx, goal, 2*u.players)
	if err != nil {
		return nil, err
	}
	u.branches += outcome.Branches

	fresh := u.learn(outcome.Found)
	if isProof := outcome.Complete && len(outcome.Found) == 0; !isProof && len(fresh) == 0 {
		return nil, ErrUnproved
	}
	return fresh, nil
}

// Overcharged returns coalitions that pay more than alone, or none if it has proved that there are none.
func (u *Unlisted) Overcharged(ctx context.Context, capital []float64) ([]coresearch.Costed, error) {
	goal := coresearch.Goal{Capital: capital, Due: -rowMargin * u.game.Scale}
	known := func() []coresearch.Costed {
		short := u.short(goal)
		return short[:min(u.players, len(short))]
	}

	if u.searcher.Exhausted() {
		return nil, ErrUnproved
	}
	if found := known(); len(found) > 0 {
		return found, nil
	}

	_, err := u.missing(ctx, goal)
	return known(), err
}

// UnlistedNucleolus is a [Solver]. It climbs the ladder on the rows that searches find. A coalition that is left out
// changes no rung if it gains as much as the rung that settles it, so one proof then serves all the rungs.
func UnlistedNucleolus(ctx context.Context, u *Unlisted) (Proved, error) {
	for {
		rungs, err := u.climbAll(ctx)
		if err != nil {
			return Proved{}, err
		}

		goal := u.goalOf(rungs)
		missing, err := u.missing(ctx, goal)
		if err != nil {
			return Proved{}, err
		}

		if len(missing) == 0 {
			levels := lists.Map(rungs, func(r rung[coresearch.Coalition]) Level {
				return Level{Gain: r.gain, Coalitions: r.binding}
			})
			return Proved{Capital: goal.Capital, Levels: levels}, nil
		}
	}
}

// climbAll returns rungs that rise. One that falls shows that an earlier one lacked a row, and the climb starts over.
func (u *Unlisted) climbAll(ctx context.Context) ([]rung[coresearch.Coalition], error) {
	var rungs []rung[coresearch.Coalition]
	highest := math.Inf(-1)

	l := newLadder[coresearch.Coalition](u, false)
	for !l.isAtTop() {
		next, err := l.step(ctx)
		if err != nil {
			return nil, err
		}
		if next.gain < highest-rowMargin*u.game.Scale/4 {
			return u.climbAll(ctx)
		}

		rungs = append(rungs, next)
		highest = max(highest, next.gain)
	}
	return rungs, nil
}

// goalOf gives each coalition as its due the gain of the rung that settles it.
func (u *Unlisted) goalOf(rungs []rung[coresearch.Coalition]) coresearch.Goal {
	last := rungs[len(rungs)-1]
	margin := rowMargin * u.game.Scale

	dueWithin := func(base coresearch.Coalition, open []int) float64 {
		members := base.Members()
		after := sort.Search(len(rungs), func(k int) bool { return rungs[k].below.spansAll(members, open) })
		if after == 0 {
			return math.Inf(-1)
		}
		return u.mostOwed(rungs[after-1].gain, base, open) - margin
	}
	return coresearch.Goal{Capital: last.capital, Due: u.mostOwedToAny(last.gain) - margin, DueWithin: dueWithin}
}

// spansAll reports whether the span has every coalition of all the members and some of the open players.
func (mixed normal) spansAll(members, open []int) bool {
	return !slices.ContainsFunc(open, func(i int) bool { return mixed[i] != 0 }) && mixed.spans(members)
}

// The methods of rows.

func (u *Unlisted) size() (int, float64)                   { return u.players, u.game.Scale }
func (u *Unlisted) everyone() coresearch.Coalition         { return coresearch.Everyone(u.players) }
func (u *Unlisted) single(player int) coresearch.Coalition { return coresearch.Of(u.players, player) }
func (u *Unlisted) first() []coresearch.Coalition          { return slices.Clone(u.known[:u.bounding]) }
func (u *Unlisted) members(c coresearch.Coalition) []int   { return c.Members() }
func (u *Unlisted) cost(c coresearch.Coalition) float64    { return u.costs[c] }

// scanner hands out the known coalitions only as they are needed, since a program slows with every column.
func (u *Unlisted) scanner(settled normal, included map[coresearch.Coalition]bool) scan[coresearch.Coalition] {
	return func(ctx context.Context, capital []float64, limit float64, work int64) ([]coresearch.Coalition, error) {
		u.Charge(work)

		exact := u.rungGoal(settled, capital, limit, 0)
		known := lists.Map(u.short(exact), func(c coresearch.Costed) coresearch.Coalition { return c.Coalition })
		known = slices.DeleteFunc(known, func(c coresearch.Coalition) bool { return included[c] })
		if len(known) > 0 {
			return known[:min(u.players, len(known))], nil
		}

		// A climb that starts over passes the same rungs again.
		margin := rowMargin * u.game.Scale
		here := rungKey{span: settled[0], gain: math.Round(limit / margin)}
		if u.walked[here] {
			return nil, nil
		}

		fresh, err := u.walk(ctx, u.rungGoal(settled, capital, limit, margin), rowPatience)
		u.walked[here] = len(fresh) == 0
		return fresh, err
	}
}

// rungKey tells rungs apart well enough to spare a walk.
type rungKey struct {
	span uint64
	gain float64
}

// rungGoal looks for the coalitions outside a span that miss a rung's gain by more than a margin.
func (u *Unlisted) rungGoal(settled normal, capital []float64, gain, margin float64) coresearch.Goal {
	dueWithin := func(base coresearch.Coalition, open []int) float64 {
		if settled.spansAll(base.Members(), open) {
			return math.Inf(-1)
		}
		return u.mostOwed(gain, base, open) - margin
	}
	return coresearch.Goal{Capital: capital, Due: u.mostOwedToAny(gain) - margin, DueWithin: dueWithin}
}
