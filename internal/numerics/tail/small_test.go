package tail

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

func TestSmallTablesMatchTheWalkAndDoNotDependOnTheirCompany(t *testing.T) {
	const scenarios = 2100
	linear, err := Quantile("linear", 0.99, scenarios, nil)
	if err != nil {
		t.Fatal(err)
	}
	statistics := []*Statistic{
		Shortfall(0.9, scenarios, nil), linear, linear.MeanBeyond(1e-10),
		Maximum(), Shortfall(0.5, scenarios, nil), Shortfall(0.975, scenarios, nil),
	}

	for seed := range testbook.Seeds(24, 6) {
		losses := testbook.Losses(rand.New(rand.NewPCG(seed, 0)), testbook.Shapes[seed%6], 5, scenarios)
		for k, table := range SmallTables(statistics, losses) {
			alone := SmallTables(statistics[k:k+1], losses)[0]
			walked := tableOf(t, statistics[k], losses)
			if !sameBits(table, alone) || !slices.EqualFunc(table, walked, near) {
				t.Fatalf("seed %d, statistic %d: got %v, alone %v, want %v", seed, k, table, alone, walked)
			}
		}
	}
}

func TestFitsSmall(t *testing.T) {
	for name, c := range map[string]struct {
		players, scenarios int
		probabilities      []float64
		want               bool
	}{
		"few players, many scenarios": {7, 2000, nil, true},
		"enough players to prune":     {8, 2000, nil, false},
		"too short to filter":         {7, 1999, nil, false},
		"work for threads":            {7, 100_000, nil, false},
		"weighted":                    {7, 2000, testbook.Probabilities(rand.New(rand.NewPCG(1, 0)), 2000), false},
	} {
		if got := Shortfall(0.9, c.scenarios, c.probabilities).FitsSmall(c.players, c.scenarios); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// BenchmarkSmallTables is a study's trials at four confidence levels. One book alone could have a lucky probe.
func BenchmarkSmallTables(b *testing.B) {
	const trials, players, scenarios = 40, 7, 10_000
	random := rand.New(rand.NewPCG(1, 0))
	books := make([][][]float64, trials)
	for k := range books {
		books[k] = testbook.Losses(random, testbook.Desks, players, scenarios)
	}

	var statistics []*Statistic
	for _, confidence := range []float64{0.99, 0.95, 0.91, 0.87} {
		statistics = append(statistics, Shortfall(confidence, scenarios, nil))
	}

	for b.Loop() {
		for _, losses := range books {
			SmallTables(statistics, losses)
		}
	}
}
