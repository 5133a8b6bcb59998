package tail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/internal/numerics/subsets"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// spreadTrial is a band that ends at the definition's confidence, or the Harrell-Davis quantile there.
func spreadTrial(seed uint64, random *rand.Rand, d definition, losses [][]float64) trial {
	scenarios := len(losses[0])
	name := fmt.Sprintf("seed %d: %v of %d scenarios", seed, d.confidence, scenarios)

	if d.probabilities == nil && random.IntN(3) > 0 {
		statistic, _ := HarrellDavis(d.confidence, scenarios, nil) // it refuses only probabilities
		weights := betaWeights(d.confidence, scenarios)
		risk := func(sum []float64) float64 { return floats.Dot(weights, slices.Sorted(slices.Values(sum))) }
		return trial{name + ", Harrell-Davis", statistic, subsets.Game{Vectors: losses, Risk: risk}}
	}

	from := d.confidence * pick(random, 0, 0.5, 0.9, 0.9, 0.999)
	risk := func(sum []float64) float64 { return meanOfQuantiles(sum, d.probabilities, from, d.confidence) }
	return trial{
		name:      fmt.Sprintf("%s, a band from %v, weighted %v", name, from, d.probabilities != nil),
		statistic: Band(from, d.confidence, scenarios, d.probabilities),
		plain:     subsets.Game{Vectors: losses, Risk: risk},
	}
}

func betaWeights(confidence float64, scenarios int) []float64 {
	size := float64(scenarios)
	beta := distuv.Beta{Alpha: (size + 1) * confidence, Beta: (size + 1) * (1 - confidence)}

	weights := make([]float64, scenarios)
	for k := range weights {
		weights[k] = beta.CDF(float64(k+1)/size) - beta.CDF(float64(k)/size)
	}
	return weights
}

func meanOfQuantiles(losses, probabilities []float64, from, to float64) float64 {
	ascending := make([]int, len(losses))
	for s := range ascending {
		ascending[s] = s
	}
	slices.SortFunc(ascending, func(a, b int) int { return cmp.Compare(losses[a], losses[b]) })

	var below, sum float64
	for _, s := range ascending {
		probability := 1 / float64(len(losses))
		if probabilities != nil {
			probability = probabilities[s]
		}

		overlap := min(below+probability, to) - max(below, from)
		sum += max(overlap, 0) * losses[s]
		below += probability
	}
	return sum / (to - from)
}

func TestABandAtTies(t *testing.T) {
	losses := []float64{5, 9, 5, 1}
	weighted := []float64{0.1, 0.2, 0.3, 0.4}

	for name, c := range map[string]struct {
		statistic *Statistic
		want      []float64
		kinked    bool
	}{
		"the ties fill it":     {Band(0.25, 0.75, 4, nil), []float64{0.5, 0, 0.5, 0}, false},
		"it ends among them":   {Band(0, 0.5, 4, nil), []float64{0.25, 0, 0.25, 0.5}, true},
		"they are above it":    {Band(0, 0.25, 4, nil), []float64{0, 0, 0, 1}, false},
		"they are below it":    {Band(0.75, 0.8, 4, nil), []float64{0, 1, 0, 0}, false},
		"it has next to none":  {Band(0.8, 0.8+1e-15, 4, nil), []float64{0, 1, 0, 0}, false},
		"it starts among them": {Band(0.7, 0.9, 4, weighted), []float64{0.125, 0.5, 0.375, 0}, true},
	} {
		got, kinked := c.statistic.Gradient(losses, 0)
		value := c.statistic.Of(losses)
		if !slices.EqualFunc(got, c.want, near) || kinked != c.kinked || !near(value, floats.Dot(got, losses)) {
			t.Errorf("%s: got %v, kinked %v, and the value %v", name, got, kinked, value)
		}
	}
}

func TestNoLossAboveABandMovesIt(t *testing.T) {
	losses := []float64{1e90, 0.1, 0.2, 0.7, -1e90}
	for _, probabilities := range [][]float64{nil, {0.2, 0.25, 0.1, 0.25, 0.2}} {
		want := meanOfQuantiles([]float64{1, 0.1, 0.2, 0.7, 0}, probabilities, 0.2, 0.8)
		if got := Band(0.2, 0.8, 5, probabilities).Of(losses); !near(got, want) {
			t.Errorf("with %v: got %v, want %v", probabilities, got, want)
		}
	}
}

// The k-th smallest of the losses 1 to n is ⌈nU⌉ for a beta variate U, whose mean is the confidence.
func TestHarrellDavisOfEvenLosses(t *testing.T) {
	for _, scenarios := range []int{5000, 1_000_000} {
		losses := floats.Span(make([]float64, scenarios), 1, float64(scenarios))
		for _, confidence := range []float64{0.01, 0.5, 0.99} {
			statistic, _ := HarrellDavis(confidence, scenarios, nil)
			want := confidence*float64(scenarios) + 0.5
			if got := statistic.Of(losses); !(math.Abs(got-want) < 1e-11*float64(scenarios)) {
				t.Errorf("%v of %d: got %.15g, want %v", confidence, scenarios, got, want)
			}
		}
	}
}

func TestHarrellDavisNeedsEqualProbabilities(t *testing.T) {
	if _, err := HarrellDavis(0.9, 2, []float64{0.4, 0.6}); !errors.Is(err, ErrUnequal) {
		t.Errorf("unequal ones gave %v", err)
	}
	if _, err := HarrellDavis(0.9, 2, []float64{0.5, 0.5}); err != nil {
		t.Errorf("equal ones gave %v", err)
	}
}

func BenchmarkSpreadTable(b *testing.B) {
	const players, scenarios = 18, 500
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 0)), testbook.Desks, players, scenarios)
	harrellDavis, _ := HarrellDavis(0.99, scenarios, nil)

	for name, statistic := range map[string]*Statistic{
		"harrell-davis": harrellDavis,
		"band":          Band(0.95, 0.99, scenarios, nil),
	} {
		b.Run(name+"/walk", func(b *testing.B) {
			timeLastBlock(b, 1<<players, 1<<players, func(ctx context.Context, start uint64, costs []float64) error {
				return statistic.Table(ctx, losses, start, costs)
			})
		})
		b.Run(name+"/plain", func(b *testing.B) {
			timeLastBlock(b, 1<<players, 1<<13, subsets.Game{Vectors: losses, Risk: statistic.Of}.Table)
		})
	}
}
