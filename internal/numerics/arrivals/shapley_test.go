package arrivals

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
)

func TestShapleyInBlocksOfAnySizeIsTheMeanOverAllOrders(t *testing.T) {
	const tolerance = 1e-12
	for n := 1; n <= 6; n++ {
		table := randomTable(rand.New(rand.NewPCG(uint64(n), 0)), n)
		want := meanOver(combin.Permutations(n, n), table)

		for size := 1; size <= len(table); size *= 2 {
			got := make([]float64, n)
			for start := 0; start < len(table); start += size {
				floats.Add(got, Shapley(n, uint64(start), table[start:start+size]))
			}
			if !floats.EqualApprox(got, want, tolerance) {
				t.Errorf("%d players in blocks of %d: got %v, want %v", n, size, got, want)
			}
		}
	}
}

func randomTable(random *rand.Rand, players int) []float64 {
	table := make([]float64, 1<<players)
	for coalition := 1; coalition < len(table); coalition++ {
		table[coalition] = random.NormFloat64()
	}
	return table
}

func meanOver(all [][]int, table []float64) []float64 {
	mean := make([]float64, len(all[0]))
	for _, order := range all {
		before := 0
		for _, i := range order {
			mean[i] += (table[before|1<<i] - table[before]) / float64(len(all))
			before |= 1 << i
		}
	}
	return mean
}
