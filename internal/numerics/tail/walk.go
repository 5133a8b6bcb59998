package tail

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

const (
	laneBits     = 4       // the players whose coalitions fill the lanes of the network
	maxPlayers   = 32      // undecided in one table
	threadedWork = 1 << 23 // scenarios times coalitions

	// Pruning costs as much as several coalitions. It is tried at every second level with 64 or
	// more below it, and with 16 where it has just worked. In a small table too little is decided by then.
	alwaysPruned   = 6
	lastPruned     = 4
	smallestPruned = 8
)

// Table fills costs, whose length is a power of two, for the coalitions from start on.
//
// It walks the coalitions as a tree, deciding the biggest players first. At a node, each
// scenario's loss lies between its sum so far plus the undecided players' negative parts
// and the same plus their positive parts. The boundaries of those two bounds enclose the
// boundary of every coalition below, so scenarios surely under it are dropped and those
// surely over it are folded into a linear term. The result is exact.
func (s *Statistic) Table(ctx context.Context, losses [][]float64, start uint64, costs []float64) error {
	free := bits.Len(uint(len(costs))) - 1
	order := smallestFirst(losses[:free])
	taskBits := taskBitsOf(free, len(losses[0]))
	undecided, byTask := order[:free-taskBits], order[free-taskBits:]

	return parallel.For(ctx, 1<<taskBits, func() func(int) {
		return func(task int) {
			w := walkers.Get().(*walker)
			defer walkers.Put(w)

			w.prepare(ctx, s, undecided, costs)
			defer w.prepare(nil, nil, nil, nil) //nolint:staticcheck // drops the references of a pooled walker
			w.prunes = free >= smallestPruned

			at := 0
			for k, player := range byTask {
				at |= (task >> k & 1) << player
			}
			root := w.newRoot(losses, start+uint64(at))
			w.visit(&root, len(undecided), at, true)
		}
	})
}

// smallestFirst orders the players by the sum of their absolute losses, if they are enough for pruning to use that.
func smallestFirst(losses [][]float64) []int {
	order := make([]int, len(losses))
	sizes := make([]float64, len(losses))
	for i := range order {
		order[i] = i
		if len(losses) >= smallestPruned {
			sizes[i] = floats.Norm(losses[i], 1)
		}
	}

	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[a], sizes[b]) })
	return order
}

// taskBitsOf returns how many players a task's number decides: up to 256 tasks of 256 coalitions or more, and
// at least 8 tasks for much work. It depends on the problem alone, so that no result depends on the threads.
func taskBitsOf(free, scenarios int) int {
	taskBits := min(max(free-8, 0), 8)
	if scenarios<<free > threadedWork {
		return max(taskBits, min(free, 3))
	}
	return taskBits
}

// node is a subtree: the sample of the coalition decided so far, and the undecided players, smallest first.
type node struct {
	sample
	columns       [][]float64 // their losses in the sample's scenarios
	shrank        bool        // at the last attempt to prune
	aboveByPlayer []float64   // their weighted losses in the scenarios above it
}

// walker is one goroutine's state in a walk.
type walker struct {
	selector
	ctx       context.Context //nolint:containedctx // the recursion is hot, and would pass it down unchanged
	statistic *Statistic
	players   []int // undecided, smallest first
	costs     []float64
	prunes    bool
	laneAt    [lanes]int // where each lane's coalition stands in costs

	root, low, high []float64
	kept, above     []int32
	offsets, top    []vector
	byRank          []float64
	levels          [maxPlayers + 1]level // by the number of undecided players
}

// level is the storage of the nodes at one depth, which the walk needs only one at a time.
type level struct {
	joined, pruned node
	sum, store     []float64
	columns        [maxPlayers][]float64
	aboveByPlayer  [maxPlayers]float64
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func (w *walker) prepare(ctx context.Context, s *Statistic, players []int, costs []float64) {
	w.ctx = ctx
	w.statistic = s
	w.players = players
	w.costs = costs

	for k, player := range players[:min(len(players), laneBits)] {
		for lane := range 1 << k {
			w.laneAt[lane|1<<k] = w.laneAt[lane] | 1<<player
		}
	}
}

// newRoot returns the node of a coalition, with all its scenarios.
func (w *walker) newRoot(losses [][]float64, coalition uint64) node {
	sum := sized(&w.root, len(losses[0]))
	clear(sum)
	for player, column := range losses {
		if coalition>>player&1 == 1 {
			vectors.Add(sum, sum, column)
		}
	}

	return node{
		sample:        sample{losses: sum, weights: w.statistic.weights},
		columns:       lists.Map(w.players, func(player int) []float64 { return losses[player] }),
		aboveByPlayer: make([]float64, len(w.players)),
	}
}

// visit costs every coalition below a node. at is the place in costs of the one that no undecided player joins.
func (w *walker) visit(n *node, undecided, at int, isRoot bool) {
	if undecided == 0 {
		w.costs[at], _ = w.statistic.evaluate(&w.selector, &n.sample)
		return
	}

	// Only a subtree with much work is worth asking the context for.
	muchWork := undecided >= alwaysPruned || len(n.losses) > 1<<16
	if muchWork && w.ctx.Err() != nil {
		return
	}

	due := (undecided%2 == 0 || isRoot) && (undecided >= alwaysPruned || undecided == lastPruned && n.shrank)
	if w.prunes && due && !w.networkPays(n, undecided) {
		n = w.prune(n, undecided)
	}

	if w.networkPays(n, undecided) {
		w.runNetwork(n, undecided, at)
		return
	}

	w.visit(n, undecided-1, at, false)
	w.visit(w.join(n, undecided), undecided-1, at|1<<w.players[undecided-1], false)
}

// join returns the node in which the biggest undecided player is in.
func (w *walker) join(n *node, undecided int) *node {
	level := &w.levels[undecided]
	level.joined = *n
	level.joined.losses = sized(&level.sum, len(n.losses))
	level.joined.aboveLoss += n.aboveByPlayer[undecided-1]

	vectors.Add(level.joined.losses, n.losses, n.columns[undecided-1])
	return &level.joined
}
