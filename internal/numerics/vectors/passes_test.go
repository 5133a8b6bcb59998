package vectors

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

func TestPassesMatchPlainLoopsAtEveryLength(t *testing.T) {
	for length := 1; length < 40; length++ {
		all := testbook.Losses(rand.New(rand.NewPCG(uint64(length), 1)), testbook.Desks, 2, length)
		values, weights := all[0], all[1]
		values[length/2] = 0

		least, most := Range(values)
		if least != slices.Min(values) || most != slices.Max(values) {
			t.Errorf("%v ranges from %v to %v", values, least, most)
		}

		differences := Subtract(make([]float64, length), values, weights)
		if want := floats.SubTo(make([]float64, length), values, weights); !slices.Equal(differences, want) {
			t.Errorf("the differences are %v, want %v", differences, want)
		}

		distances := make([]float64, length)
		WeighDistances(distances, weights, values, 0.1, 0.7)
		negated := slices.Clone(values)
		Negate(negated)
		for s, value := range values {
			if distances[s] != weights[s]*(value-0.1-0.7) || negated[s] != -value {
				t.Fatalf("place %d of %d: %v gives %v and %v", s, length, value, distances[s], negated[s])
			}
		}
		if math.Signbit(negated[length/2]) {
			t.Errorf("length %d: zero became negative", length)
		}
	}
}

func TestDotsAreGonumsHoweverSparseTheWeights(t *testing.T) {
	tolerance := 1e-13
	if runtime.GOARCH == "amd64" {
		tolerance = 0
	}

	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		length := 1 + random.IntN(400)
		all := testbook.Losses(random, testbook.Desks, 1+random.IntN(10), length)

		weights := make([]float64, length)
		for range random.IntN(1 + length/8) {
			weights[random.IntN(length)] = random.Float64()
		}
		weights[length-1] = float64(seed % 2)

		for i, got := range Dots(weights, all) {
			want := floats.Dot(weights, all[i])
			if math.Abs(got-want) > tolerance*floats.Norm(all[i], 1) {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	}
}
