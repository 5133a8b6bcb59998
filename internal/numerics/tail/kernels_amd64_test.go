//go:build !purego

package tail

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

// agreeInEachKernel holds what compute gives, under each kind of assembly that this processor runs, to portable code.
func agreeInEachKernel(t *testing.T, name string, compute func() []float64) {
	t.Helper()
	if !useAVX2 {
		t.Skip("this processor has no AVX2")
	}

	hasAVX512 := useAVX512
	defer func() { useAVX2, useAVX512 = true, hasAVX512 }()

	useAVX2, useAVX512 = false, false
	want := compute()

	useAVX2 = true
	if !sameBits(compute(), want) {
		t.Fatalf("%s: AVX2 differs", name)
	}

	useAVX512 = hasAVX512
	if hasAVX512 && !sameBits(compute(), want) {
		t.Fatalf("%s: AVX-512 differs", name)
	}
}

func TestAssemblyAndPortableKernelsGiveTheSameBits(t *testing.T) {
	const players = 10
	for seed := range testbook.Seeds(200, 12) {
		trial := randomTrial(seed, players)
		order := rand.New(rand.NewPCG(seed, 1)).Perm(players)

		agreeInEachKernel(t, trial.name, func() []float64 {
			chain := make([]float64, players)
			trial.statistic.Chain(trial.plain.Vectors, order, chain)
			return append(tableOf(t, trial.statistic, trial.plain.Vectors), chain...)
		})
	}
}

func TestFiltersAgreeAtEveryLengthAndStayInTheirRoom(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	choices := []float64{math.Inf(-1), -1, math.Copysign(0, -1), 0, 1, 2, math.MaxFloat64}

	// Past its end each slice has numbers that a filter would keep, and that must stay as they are.
	const fence = 7.0
	fenced := func(length int) []float64 { return slices.Repeat([]float64{fence}, length+2*slack)[:length] }
	isIntact := func(values []float64) bool {
		return !slices.ContainsFunc(values[len(values):cap(values)], func(v float64) bool { return v != fence })
	}

	for length := 1; length <= 40; length++ {
		values := fenced(length)
		for k := range values {
			values[k] = choices[random.IntN(len(choices))]
		}

		for _, limit := range append(choices, math.Inf(1)) {
			agreeInEachKernel(t, "filters", func() []float64 {
				kept := fenced(length + slack)
				sum := fenced(length)

				all := slices.Clone(kept[:filter(values, limit, kept)])
				all = append(all, kept[:filterBelow(values, limit, kept)]...)
				all = append(all, kept[:addFilter(sum, values, values, limit, kept)]...)
				if !isIntact(kept) || !isIntact(sum) {
					t.Fatalf("a filter of %d values wrote past its room", length)
				}
				return append(all, sum...)
			})
		}
	}
}
