package tail

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// FitsSmall reports whether SmallTables is the way to a statistic's table: one of so few
// players that nothing can be pruned, over enough scenarios to filter, and too little work for threads.
func (s *Statistic) FitsSmall(players, scenarios int) bool {
	if s.weights != nil || players >= smallestPruned {
		return false
	}
	return scenarios >= shortestFiltered && scenarios<<players <= threadedWork
}

// SmallTables returns the whole tables of several statistics of one book. They share each
// coalition's one pass over the scenarios, and each is exactly what it would be alone.
func SmallTables(statistics []*Statistic, losses [][]float64) [][]float64 {
	w := walkers.Get().(*walker)
	defer walkers.Put(w)

	scenarios := len(losses[0])
	walk := smallWalk{
		walker:    w,
		losses:    losses,
		room:      sized(&w.low, scenarios+slack),
		probeRoom: make([]float64, probeSize(scenarios)+slack),
	}
	for _, column := range losses {
		walk.probes = append(walk.probes, takeProbe(column, make([]float64, probeSize(scenarios))))
	}

	tables := make([][]float64, len(statistics))
	for k, s := range statistics {
		tables[k] = make([]float64, 1<<len(losses))
		walk.tables = append(walk.tables, smallTable{statistic: s, costs: tables[k]})
	}
	slices.SortFunc(walk.tables, func(a, b smallTable) int {
		return cmp.Compare(b.statistic.deepest(), a.statistic.deepest())
	})

	nobody := sized(&w.root, scenarios)
	clear(nobody)
	walk.extend(nobody, make([]float64, probeSize(scenarios)), len(losses), 0)
	return tables
}

type smallTable struct {
	statistic *Statistic
	costs     []float64
}

// smallWalk is the state of SmallTables.
type smallWalk struct {
	walker         *walker      // lends its scratch space
	tables         []smallTable // the deepest statistic first, so that each filters what the one before it kept
	losses, probes [][]float64  // by player
	room           []float64    // for the losses that a filter keeps
	probeRoom      []float64    // the same for a probe
}

// extend costs every coalition that adds players below limit to the parent.
func (w *smallWalk) extend(parent, parentProbe []float64, limit, parentAt int) {
	for i := range limit {
		at := parentAt | 1<<i
		level := &w.walker.levels[i]
		sum := sized(&level.sum, len(parent))
		probe := sized(&level.store, len(parentProbe))
		vectors.Add(probe, parentProbe, w.probes[i])

		var kept []float64
		probeTop := probe
		for k, table := range w.tables {
			guess := w.walker.guessFromTop(probeTop, len(probe), table.statistic.deepest(), len(sum))
			if k+1 < len(w.tables) {
				probeTop = w.probeRoom[:filter(probeTop, guess, w.probeRoom)]
			}

			if k == 0 {
				kept = w.room[:addFilter(sum, parent, w.losses[i], guess, w.room)]
			} else {
				kept = w.room[:filter(kept, guess, w.room)]
			}
			table.costs[at] = w.cost(table.statistic, sum, kept, guess)
		}

		w.extend(sum, probe, i, at)
	}
}

// cost returns a statistic from the losses that reach guess or, if that was too high, from all.
func (w *smallWalk) cost(s *Statistic, all, kept []float64, guess float64) float64 {
	scratch := &w.walker.selector

	var value float64
	floor := math.Inf(-1)
	if float64(len(kept)) >= s.deepest() {
		value, floor = s.evaluateAll(scratch, &sample{losses: kept})
	}
	if floor < guess || len(kept) == 0 {
		value, _ = s.evaluateAll(scratch, &sample{losses: all})
	}
	return value
}
