package orders

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// prefixesPerCall keeps a call long enough to fill the cores and short enough to show progress.
const prefixesPerCall = 1 << 16

// Sampling is the options of a rule that can sample orders.
type Sampling struct {
	Samples int    `json:"samples" min:"2" max:"1000000000" doc:"Average over this many sampled orders, and report standard errors. Default: exact."`
	Seed    *int64 `json:"seed" doc:"The seed of the sample. Default: the run's."`
}

type sampleDetails struct {
	Samples int   `json:"samples"`
	Seed    int64 `json:"seed"`
}

// Sample averages each player's added cost over independent orders from draw. Every order
// adds up to the total, so the average does too.
func (s Sampling) Sample(ctx context.Context, game *sdk.Game, draw func(*rand.Rand) []int) (sdk.Allocation, error) {
	n, seed := len(game.Players), game.Seed
	if s.Seed != nil {
		seed = *s.Seed
	}
	mean, squares, random := make([]float64, n), make([]float64, n), rand.New(rand.NewPCG(uint64(seed), 0x5a))
	for done := 0; done < s.Samples; {
		batch := make([][]int, min(s.Samples-done, max(64, prefixesPerCall/n)))
		for k := range batch {
			batch[k] = draw(random)
		}
		prefixes, err := game.Prefixes(ctx, batch)
		if err != nil {
			return sdk.Allocation{}, err
		}
		for k, order := range batch {
			done++
			before := 0.0
			for position, i := range order {
				added := prefixes[k][position] - before
				before = prefixes[k][position]
				deviation := added - mean[i] // Welford's update
				mean[i] += deviation / float64(done)
				squares[i] += deviation * (added - mean[i])
			}
		}
		sdk.Progress(ctx, float64(done)/float64(s.Samples))
	}
	for i := range squares {
		squares[i] = math.Sqrt(max(0, squares[i]) / float64(s.Samples-1) / float64(s.Samples))
	}
	return sdk.Allocation{Capital: mean, StdError: squares, Details: sampleDetails{s.Samples, seed}}, nil
}
