package coresearch

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// walkers step together, so that one call to the measure serves them all.
	walkers = 4
	// After trying every player, a walker keeps to the shortlist that did best for that many steps.
	shortlist      = 32
	shortlistSteps = 6
	// lostAfter is the steps without a new low of its own after which a walker starts afresh.
	lostAfter = 12
)

// walker is a tabu search: it flips the best player even where that is uphill, and then leaves it be for a while.
type walker struct {
	at         scored
	best       scored
	idle       int   // steps since best
	restsUntil []int // by player, the step before which it is not flipped again

	candidates []int // nil for all
	listedAt   int
	leaping    bool // flipping many players at once still pays
}

// walk is one local search.
type walk struct {
	*Searcher
	catch   *catch
	walkers []*walker
	step    int
	all     []int // the players
}

// Walk searches from the best of the starts, until patience steps bring nothing better or the budget ends.
// It returns the coalitions that it found to gain less than their due, worst first.
func (s *Searcher) Walk(ctx context.Context, goal Goal, starts []Coalition, patience int) ([]Costed, error) {
	w := s.newWalk(goal)
	if err := w.begin(ctx, starts); err != nil {
		return nil, err
	}
	return w.run(ctx, patience)
}

// WalkAmong is Walk from starts that are all as good, of which it draws some.
func (s *Searcher) WalkAmong(ctx context.Context, goal Goal, starts []Costed, patience int) ([]Costed, error) {
	w := s.newWalk(goal)
	draw := func() Coalition { return starts[s.random.IntN(len(starts))].Coalition }

	// A coalition gains little where it looks like a part of the firm, and then so does the rest.
	drawn, err := s.Costs(ctx, []Coalition{draw(), draw(), draw().Others(), draw().Others()})
	if err != nil {
		return nil, err
	}
	for _, start := range drawn {
		w.walkers = append(w.walkers, w.newWalker(w.catch.offer(start)))
	}
	return w.run(ctx, patience)
}

func (s *Searcher) newWalk(goal Goal) *walk {
	return &walk{Searcher: s, catch: newCatch(goal), all: Everyone(s.players).Members()}
}

func (w *walk) run(ctx context.Context, patience int) ([]Costed, error) {
	for idle := 0; idle < patience && !w.Exhausted(); idle++ {
		before := w.catch.least
		if err := w.advance(ctx); err != nil {
			return nil, err
		}
		if w.catch.least < before-w.tolerance() {
			idle = -1
		}
	}
	return w.catch.worstFirst(), nil
}

func (w *walk) begin(ctx context.Context, starts []Coalition) error {
	starts = slices.DeleteFunc(slices.Clone(starts), func(c Coalition) bool { return !c.isProper() })
	slices.Sort(starts)
	costed, err := w.Costs(ctx, slices.Compact(starts))
	if err != nil {
		return err
	}

	var places []scored
	for _, start := range costed {
		places = append(places, w.catch.offer(start))
	}

	// Small coalitions gain little and would take every place, so only the best single player gets one.
	var singles []scored
	for i, cost := range w.game.Standalone {
		singles = append(singles, w.catch.offer(Costed{Coalition: Of(w.players, i), Cost: cost}))
	}
	places = append(places, slices.MinFunc(singles, bySurplus))

	slices.SortFunc(places, bySurplus)
	for _, place := range places[:min(walkers, len(places))] {
		w.walkers = append(w.walkers, w.newWalker(place))
	}
	return nil
}

func (w *walk) newWalker(at scored) *walker {
	return &walker{at: at, best: at, restsUntil: make([]int, w.players), leaping: true}
}

// advance moves every walker once.
func (w *walk) advance(ctx context.Context) error {
	w.step++

	questions := make([]Flips, len(w.walkers))
	for k, one := range w.walkers {
		if one.candidates == nil || one.leaping || w.step >= one.listedAt+shortlistSteps {
			one.candidates = w.all
			one.listedAt = w.step
		}
		questions[k] = Flips{Base: one.at.Coalition, Candidates: one.candidates}
		w.spent += int64(len(one.candidates))
	}
	costs, err := w.game.Measure.Neighbours(ctx, questions)
	if err != nil {
		return err
	}

	leaps := make([][]Coalition, len(w.walkers))
	for k, one := range w.walkers {
		moves := w.rank(one, costs[k])
		leaps[k] = w.leapsOf(one, moves)
		w.flip(one, moves)
	}
	return w.leap(ctx, leaps)
}

// move is the flip of one player.
type move struct {
	player        int
	cost, surplus float64
}

// rank returns a walker's moves, best first, and cuts its candidates to the shortlist.
func (w *walk) rank(one *walker, costs []float64) []move {
	base := one.at.Coalition
	charge := base.Sum(w.catch.Capital)
	size := base.Size()

	moves := make([]move, len(costs))
	for k, i := range one.candidates {
		sign := 1 - 2*int(base[i])
		surplus := costs[k] - charge - float64(sign)*w.catch.Capital[i] - w.catch.Due
		switch {
		case size+sign == 0 || size+sign == w.players:
			surplus = math.Inf(1)
		case w.catch.DueWithin != nil:
			surplus = w.catch.offer(Costed{Coalition: base.Flip(i), Cost: costs[k]}).surplus
		}
		moves[k] = move{player: i, cost: costs[k], surplus: surplus}
	}
	slices.SortFunc(moves, func(a, b move) int { return cmp.Or(cmp.Compare(a.surplus, b.surplus), a.player-b.player) })

	one.candidates = nil
	for _, m := range moves[:min(shortlist, len(moves))] {
		one.candidates = append(one.candidates, m.player)
	}
	return moves
}

// flip makes the best move that is allowed. A player that rests may move only to a new low.
func (w *walk) flip(one *walker, moves []move) {
	isAllowed := func(m move) bool {
		return w.step >= one.restsUntil[m.player] || m.surplus < one.best.surplus-w.tolerance()
	}
	chosen := moves[max(0, slices.IndexFunc(moves, isAllowed))]

	one.restsUntil[chosen.player] = w.step + 3 + w.random.IntN(1+min(w.players, shortlist)/4)
	one.idle++
	w.arrive(one, Costed{Coalition: one.at.Coalition.Flip(chosen.player), Cost: chosen.cost})
}

func (w *walk) arrive(one *walker, at Costed) {
	w.holdAgainstClaims(at)
	one.at = w.catch.offer(at)
	if one.at.surplus < one.best.surplus-w.tolerance() {
		one.best = one.at
		one.idle = 0
	}
}

// leapsOf returns where a walker might go in one bound: by its best 2, 4, 8… downhill moves together or,
// if it is lost, to a fresh start.
func (w *walk) leapsOf(one *walker, moves []move) []Coalition {
	if one.idle >= lostAfter {
		one.leaping = false
		return []Coalition{w.freshStart()}
	}

	var leaps []Coalition
	var players []int
	for k := 0; one.leaping && k < len(moves) && moves[k].surplus < one.at.surplus; k++ {
		players = append(players, moves[k].player)
		if k > 0 && k&(k+1) == 0 {
			leaps = append(leaps, one.at.Coalition.Flip(players...))
		}
	}
	one.leaping = len(leaps) > 0
	return leaps
}

// freshStart returns the best coalition of the present walkers with some players flipped, from a few to half.
func (w *walk) freshStart() Coalition {
	leader := slices.MinFunc(w.walkers, func(a, b *walker) int { return bySurplus(a.best, b.best) })
	share := 0.5 / float64(int(1)<<w.random.IntN(3))
	flips := max(1, int(share*float64(w.players)))
	return leader.best.Coalition.Flip(w.random.Perm(w.players)[:flips]...)
}

// leap moves each walker to the best of its leaps, if it is lost or that beats the single flip.
func (w *walk) leap(ctx context.Context, leaps [][]Coalition) error {
	costed, err := w.Costs(ctx, slices.Concat(leaps...))
	if err != nil {
		return err
	}

	for k, one := range w.walkers {
		own := costed[:len(leaps[k])]
		costed = costed[len(own):]

		if len(own) > 0 && !one.leaping {
			w.walkers[k] = w.newWalker(w.catch.offer(own[0]))
			continue
		}

		one.leaping = false
		for _, leap := range own {
			if w.catch.surplus(leap) < one.at.surplus {
				w.arrive(one, leap)
				one.leaping = true
			}
		}
	}
	return nil
}
