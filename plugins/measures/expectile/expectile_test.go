package expectile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

func riskOf(t *testing.T, level float64, losses, probabilities []float64) float64 {
	t.Helper()
	model, err := options{Level: level}.Bind(&sdk.Book{Losses: [][]float64{losses}, Probabilities: probabilities})
	if err != nil {
		t.Fatal(err)
	}
	return model.Risk(slices.Clone(losses))
}

func TestExpectile(t *testing.T) {
	// At odds of 9 to 1 only the worst loss is above each expectile, so the weights are 9, 1, 1 and 1.
	want := measuretest.Want{Costs: []float64{3, 4, 52.0 / 12}, Gradient: []float64{4.0 / 12, 4}}
	measuretest.Check(t, options{Level: 0.9}, measuretest.Four(), want, 1e-15)

	// The firm loses its mean in one scenario, which makes no kink at even odds.
	want = measuretest.Want{Costs: []float64{1, 2, 3}, Gradient: []float64{1, 2}}
	measuretest.Check(t, options{Level: 0.5}, measuretest.Four(), want, 1e-15)
}

func TestAScenarioOnTheExpectileTakesTheMeanWeight(t *testing.T) {
	book := measuretest.Book([]float64{4, 0, 0}, []float64{0, 3, 0}, nil)
	want := measuretest.Want{
		Costs:    []float64{2.4, 1.8, 3},
		Gradient: []float64{2, 1},
		Warnings: []string{"not-differentiable"},
	}
	measuretest.Check(t, options{Level: 0.75}, book, want, 1e-15)
}

func TestPublishedValues(t *testing.T) {
	const inSciPysManual = 2.5714285714285716
	if got := riskOf(t, 0.8, []float64{1, 4, 2, -1}, nil); math.Abs(got-inSciPysManual) > 1e-15 {
		t.Errorf("got %v, want %v", got, inSciPysManual)
	}

	// The level that matches the normal VaR at 99% has five digits.
	normal := make([]float64, 100_000)
	for s := range normal {
		normal[s] = distuv.UnitNormal.Quantile((float64(s) + 0.5) / float64(len(normal)))
	}
	if got := riskOf(t, 0.99855, normal, nil); !(math.Abs(got-2.3263) < 1e-3) {
		t.Errorf("normal losses give %v, want 2.326", got)
	}
}

func TestTheTwoSidesBalance(t *testing.T) {
	for seed := range testbook.Seeds(300, 50) {
		random := rand.New(rand.NewPCG(seed, 0))
		scenarios := 1 + random.IntN(200)
		losses := testbook.Losses(random, testbook.Shapes[int(seed)%len(testbook.Shapes)], 1, scenarios)[0]
		probabilities := testbook.Probabilities(random, scenarios)
		level := 1 - 0.5*math.Pow(10, -6*random.Float64())

		e := riskOf(t, level, losses, probabilities)
		balance := 0.0
		for s, loss := range losses {
			balance += probabilities[s] * (level*max(loss-e, 0) - (1-level)*max(e-loss, 0))
		}
		if !(math.Abs(balance) < 1e-13) {
			t.Fatalf("seed %d: at the level %v the sides differ by %g", seed, level, balance)
		}
	}
}

func TestBadLevelsAreRefused(t *testing.T) {
	for level, says := range map[float64]string{99: "write 0.99", 0.01: "write 0.99", 1: "max-loss", 0: "not 0"} {
		measuretest.Refused(t, options{Level: level}.Validate(), "level", says)
	}
}
