package estimate

import (
	"cmp"
	"context"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
)

const (
	// costsPerBatch keeps a batch long enough to fill the cores and short enough to show progress.
	costsPerBatch = 1 << 16
	// fewestPerBatch is in orders.
	fewestPerBatch = 32
	// controlsPerTask orders of the control come from one generator, whichever thread walks them.
	controlsPerTask = 32
)

// stream returns one of a seed's generators: 0 for the game, and then one for each task of the control.
// ChaCha8 keeps neighbouring seeds and streams independent, which PCG does not promise.
func stream(seed int64, index uint64) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], uint64(seed))
	binary.LittleEndian.PutUint64(key[8:], index)
	return rand.New(rand.NewChaCha8(key))
}

// sampler draws orders and tallies them, in units of the game's scale.
type sampler struct {
	game   Game
	goal   Goal
	unit   float64
	noise  float64 // the variance that rounding alone could give
	random *rand.Rand

	control      *volatility // nil if there is none
	beta         float64     // 0 if the control does not pay
	controlTasks uint64      // so far

	pilotOrders int
	residuals   tally // of X − βY
	controls    tally // of Y, as the mean of an order and its reverse
	progress    float64
}

func newSampler(game Game, goal Goal) *sampler {
	unit := cmp.Or(game.Scale, 1)
	rounding := game.Rounding / unit

	return &sampler{
		game:    game,
		goal:    goal,
		unit:    unit,
		noise:   rounding * rounding,
		random:  stream(goal.Seed, 0),
		control: newVolatility(game.Covariances),
	}
}

// sampleUpTo adds to both tallies until they have the planned counts.
func (s *sampler) sampleUpTo(ctx context.Context, planned effort) error {
	record := func(added, controlAdded []float64) {
		for i := range added {
			added[i] -= s.beta * controlAdded[i]
		}
		s.residuals.record(added)
	}

	for s.residuals.count < int(planned.orders) {
		count := min(int(planned.orders)-s.residuals.count, s.batchSize())
		if err := s.walkGame(ctx, count, record); err != nil {
			return err
		}
		s.report(ctx, planned)
	}

	return s.sampleControl(ctx, planned)
}

func (s *sampler) batchSize() int {
	return max(fewestPerBatch, costsPerBatch/len(s.game.First))
}

// walkGame draws orders, and hands record what each player adds to the game and to the control. It may change both.
func (s *sampler) walkGame(ctx context.Context, count int, record func(added, controlAdded []float64)) error {
	orders := make([][]int, count)
	for k := range orders {
		orders[k] = s.game.Draw(s.random)
	}

	prefixes, err := s.game.Prefixes(parallel.WithProgress(ctx, func(float64) {}), orders)
	if err != nil {
		return err
	}

	players := len(s.game.First)
	added := make([]float64, players)
	w := newWalk(players)

	for k, order := range orders {
		before := 0.0
		for position, i := range order {
			added[i] = (prefixes[k][position] - before) / s.unit
			before = prefixes[k][position]
		}

		if s.control != nil {
			s.control.walk(order, w.forward, w.backward, w.scratch)
		}
		record(added, w.forward)
	}
	return nil
}

// walk is the space for one order of the control.
type walk struct{ forward, backward, scratch []float64 }

func newWalk(players int) walk {
	return walk{make([]float64, players), make([]float64, players), make([]float64, players)}
}

// sampleControl walks orders of the control alone, in whole tasks, until there are the planned number.
func (s *sampler) sampleControl(ctx context.Context, planned effort) error {
	if s.controls.count >= int(planned.controls) {
		return nil
	}

	players := len(s.game.First)
	tasksPerBatch := max(8, s.batchSize()/controlsPerTask)
	rows := slices.Collect(slices.Chunk(make([]float64, tasksPerBatch*controlsPerTask*players), players))

	for s.controls.count < int(planned.controls) {
		missing := int(planned.controls) - s.controls.count
		tasks := min(tasksPerBatch, (missing+controlsPerTask-1)/controlsPerTask)
		batch := rows[:tasks*controlsPerTask]
		if err := s.walkControl(ctx, batch); err != nil {
			return err
		}

		for _, row := range batch {
			s.controls.record(row)
		}
		s.controlTasks += uint64(tasks)
		s.report(ctx, planned)
	}
	return nil
}

// walkControl fills each row with the mean of what the players add in an order and in its reverse.
func (s *sampler) walkControl(ctx context.Context, rows [][]float64) error {
	quiet := parallel.WithProgress(ctx, func(float64) {})

	return parallel.For(quiet, len(rows)/controlsPerTask, func() func(int) {
		w := newWalk(len(s.game.First))

		return func(task int) {
			random := stream(s.goal.Seed, 1+s.controlTasks+uint64(task))
			for _, row := range rows[task*controlsPerTask:][:controlsPerTask] {
				s.control.walk(s.game.Draw(random), w.forward, w.backward, w.scratch)
				for i := range row {
					row[i] = (w.forward[i] + w.backward[i]) / 2
				}
			}
		}
	})
}

// report never goes back, though the plan may grow.
func (s *sampler) report(ctx context.Context, planned effort) {
	if planned.orders == 0 {
		return
	}

	s.progress = max(s.progress, min(1, s.work(s.spent())/s.work(planned)))
	parallel.Report(ctx, s.progress)
}
