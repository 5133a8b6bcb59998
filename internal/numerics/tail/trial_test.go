package tail

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/internal/numerics/subsets"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// tolerance is absolute. The generated losses are of order 1, and the definition adds them in another order.
const tolerance = 1e-9

func near(a, b float64) bool { return math.Abs(a-b) <= tolerance }

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// definition computes a statistic by sorting, straight from its definition.
type definition struct {
	method, convention string
	confidence         float64
	probabilities      []float64
}

func (d definition) of(losses []float64) float64 {
	if d.probabilities == nil {
		d.probabilities = slices.Repeat([]float64{1 / float64(len(losses))}, len(losses))
	}

	ascending := make([]int, len(losses))
	for s := range ascending {
		ascending[s] = s
	}
	slices.SortFunc(ascending, func(a, b int) int { return cmp.Compare(losses[a], losses[b]) })

	switch d.method {
	case "shortfall":
		return d.shortfall(losses, ascending)
	case "quantile":
		return d.quantile(losses, ascending)
	default:
		return d.meanFrom(losses, d.quantile(losses, ascending)-1e-10)
	}
}

func (d definition) shortfall(losses []float64, ascending []int) float64 {
	left := 1 - d.confidence
	sum := 0.0
	for _, s := range slices.Backward(ascending) {
		taken := min(left, d.probabilities[s])
		left -= taken
		sum += taken * losses[s]
	}
	return sum / (1 - d.confidence)
}

func (d definition) quantile(losses []float64, ascending []int) float64 {
	last := len(losses) - 1
	interpolate := func(position float64) float64 {
		whole, fraction := math.Modf(min(max(position, 0), float64(last)))
		return losses[ascending[int(whole)]]*(1-fraction) + losses[ascending[min(int(whole)+1, last)]]*fraction
	}

	switch d.convention {
	case "linear":
		return interpolate(d.confidence * float64(last))
	case "hazen":
		return interpolate(d.confidence*float64(len(losses)) - 0.5)
	}

	below := 0.0
	for _, s := range ascending {
		below += d.probabilities[s]
		if below > d.confidence+1e-12 || d.convention == "lower" && below > d.confidence-1e-12 {
			return losses[s]
		}
	}
	return losses[ascending[last]]
}

func (d definition) meanFrom(losses []float64, floor float64) float64 {
	var sum, weight float64
	for s, loss := range losses {
		if loss >= floor {
			sum += d.probabilities[s] * loss
			weight += d.probabilities[s]
		}
	}
	return sum / weight
}

func (d definition) statistic(scenarios int) *Statistic {
	if d.method == "shortfall" {
		return Shortfall(d.confidence, scenarios, d.probabilities)
	}

	statistic, err := Quantile(d.convention, d.confidence, scenarios, d.probabilities)
	if err != nil {
		panic(err)
	}
	if d.method == "mean" {
		return statistic.MeanBeyond(1e-10)
	}
	return statistic
}

// trial is a book and a statistic, beside the same game by the definition.
type trial struct {
	name      string
	statistic *Statistic
	plain     subsets.Game
}

func pick[Choice any](random *rand.Rand, choices ...Choice) Choice {
	return choices[random.IntN(len(choices))]
}

func randomTrial(seed uint64, players int) trial {
	random := rand.New(rand.NewPCG(seed, 0))
	scenarios := pick(random, 1, 2, 7, 20, 40, 100, 257, 600, 600, 2503)
	shape := pick(random, testbook.Shapes...)
	losses := testbook.Losses(random, shape, players, scenarios)

	d := definition{
		confidence: pick(random, 0.1, 0.5, 0.8, 0.95, 0.975, 0.99, 0.999),
		method:     pick(random, "quantile", "shortfall", "mean"),
		convention: pick(random, "lower", "upper", "linear", "hazen"),
	}
	if (d.convention == "lower" || d.convention == "upper") && random.IntN(2) == 0 {
		d.probabilities = testbook.Probabilities(random, scenarios)
	}
	if seed%3 == 2 {
		return spreadTrial(seed, random, d, losses)
	}

	return trial{
		name: fmt.Sprintf("seed %d: %s %s %v of %d %s scenarios, weighted %v",
			seed, d.method, d.convention, d.confidence, scenarios, shape, d.probabilities != nil),
		statistic: d.statistic(scenarios),
		plain:     subsets.Game{Vectors: losses, Risk: d.of},
	}
}

func tableOf(t *testing.T, statistic *Statistic, losses [][]float64) []float64 {
	t.Helper()
	costs := make([]float64, 1<<len(losses))
	if err := statistic.Table(t.Context(), losses, 0, costs); err != nil {
		t.Fatal(err)
	}
	return costs
}
