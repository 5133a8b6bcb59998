package vectors

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

func TestSumsHaveTheBitsOfAddingOneByOne(t *testing.T) {
	const players = 11
	for length := range 20 {
		random := rand.New(rand.NewPCG(uint64(length), 0))
		all := testbook.Losses(random, testbook.Desks, players, length)
		members := random.Perm(players)

		want := make([]float64, length)
		for count, i := range members {
			for s := range want {
				want[s] += all[i][s]
			}

			// The number after the sum must stay as it is.
			got := slices.Repeat([]float64{7}, length+1)
			Sum(got[:length], all, members[:count+1])
			if !slices.Equal(got[:length], want) || got[length] != 7 {
				t.Fatalf("%d vectors of length %d: got %v, want %v", count+1, length, got, want)
			}
		}
	}
}

func TestWeightedSumsHaveTheBitsOfAddingOneByOne(t *testing.T) {
	for length := range 20 {
		random := rand.New(rand.NewPCG(uint64(length), 0))
		all := testbook.Losses(random, testbook.Desks, 14, length)

		var weights []float64
		want := make([]float64, length)
		for _, vector := range all {
			weight := []float64{0, 1, random.NormFloat64(), random.Float64()}[random.IntN(4)]
			weights = append(weights, weight)
			floats.AddScaled(want, weight, vector)

			got := slices.Repeat([]float64{7}, length+1)
			WeightedSum(got[:length], all, weights)
			if !slices.Equal(got[:length], want) || got[length] != 7 {
				t.Fatalf("the weights %v at length %d: got %v, want %v", weights, length, got, want)
			}
		}
	}
}

func TestAVectorOfAnotherLengthIsRefused(t *testing.T) {
	all := [][]float64{make([]float64, 8), make([]float64, 4)}
	for _, members := range [][]int{{1}, {0, 0, 0, 1}} {
		func() {
			defer func() {
				if cause := recover(); cause != badLength {
					t.Errorf("the sum of %v ended with %v", members, cause)
				}
			}()
			Sum(make([]float64, 8), all, members)
		}()
	}
}
