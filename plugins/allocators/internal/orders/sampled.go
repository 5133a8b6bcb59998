// Package orders averages what players add to the cost over orders of arrival: all of them, or a sample.
package orders

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
)

// prefixesPerCall keeps a call long enough to fill the cores and short enough to show progress.
const prefixesPerCall = 1 << 16

// Sampling is the options of a rule that can sample orders.
type Sampling struct {
	Precision *float64 `json:"precision" doc:"Sample until every standard error is at most this fraction of the largest of the total and the stand-alone costs, such as 0.001. Exact where that is quicker."`
	Samples   int      `json:"samples" min:"2" max:"1000000000" doc:"Average over this many sampled orders, and report standard errors. With precision, the most orders to take. Default: exact."`
	Seed      *int64   `json:"seed" doc:"The seed of the sample. Default: the run's."`
}

type sampleDetails struct {
	Samples int   `json:"samples"`
	Seed    int64 `json:"seed"`
}

// Validate refuses a precision that is no fraction.
func (s Sampling) Validate() error {
	if s.Precision == nil || *s.Precision > 0 && *s.Precision < 1 {
		return nil
	}

	if *s.Precision >= 1 && *s.Precision < 100 {
		return sdk.BadOption("precision", "precision is a fraction between 0 and 1, not %g; for %[1]g%% write %.6g",
			*s.Precision, *s.Precision/100)
	}
	return sdk.BadOption("precision", "precision is a fraction between 0 and 1, such as 0.001, not %g; "+
		"leave it out for the exact value", *s.Precision)
}

// IsOn reports whether the rule may sample.
func (s Sampling) IsOn() bool { return s.Samples > 0 || s.Precision != nil }

func (s Sampling) seed(game *sdk.Game) int64 {
	if s.Seed != nil {
		return *s.Seed
	}
	return game.Seed
}

// Sample estimates the mean of what each player adds over the orders of a tree.
func (s Sampling) Sample(ctx context.Context, game *sdk.Game, tree *arrivals.Tree) (sdk.Allocation, error) {
	if s.Precision != nil {
		return s.toPrecision(ctx, game, tree)
	}
	return s.average(ctx, game, tree.Draw)
}

// average takes the mean of each player's added cost over independent orders from draw. Every order
// adds up to the total, so the mean does too.
func (s Sampling) average(ctx context.Context, game *sdk.Game, draw func(*rand.Rand) []int) (sdk.Allocation, error) {
	seed := s.seed(game)
	random := rand.New(rand.NewPCG(uint64(seed), 0x5a))

	n := len(game.Players)
	ordersPerCall := max(64, prefixesPerCall/n)
	added := tally{mean: make([]float64, n), squares: make([]float64, n)}

	for added.orders < s.Samples {
		batch := make([][]int, min(s.Samples-added.orders, ordersPerCall))
		for k := range batch {
			batch[k] = draw(random)
		}

		prefixes, err := game.Prefixes(ctx, batch)
		if err != nil {
			return sdk.Allocation{}, err
		}
		for k, order := range batch {
			added.record(order, prefixes[k])
		}
		sdk.Progress(ctx, float64(added.orders)/float64(s.Samples))
	}

	details := sampleDetails{Samples: s.Samples, Seed: seed}
	return sdk.Allocation{Capital: added.mean, StdError: added.standardErrors(), Details: details}, nil
}

// tally is the mean of each player's added cost and its sum of squared deviations, by Welford's update.
type tally struct {
	orders        int
	mean, squares []float64
}

func (t *tally) record(order []int, prefixes []float64) {
	t.orders++

	before := 0.0
	for position, i := range order {
		added := prefixes[position] - before
		before = prefixes[position]

		deviation := added - t.mean[i]
		t.mean[i] += deviation / float64(t.orders)
		t.squares[i] += deviation * (added - t.mean[i])
	}
}

// standardErrors are those of the means, from a variance that divides by n−1.
func (t *tally) standardErrors() []float64 {
	errors := make([]float64, len(t.squares))
	for i, squares := range t.squares {
		variance := max(0, squares) / float64(t.orders-1)
		errors[i] = math.Sqrt(variance / float64(t.orders))
	}
	return errors
}
