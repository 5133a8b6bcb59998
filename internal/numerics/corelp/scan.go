// Package corelp works on what coalitions gain from an allocation, c(S) − K(S): core membership, the least
// core and the nucleolus. Its programs take their rows from a whole coalition table, or from a search.
package corelp

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
)

// CoreTolerance is the overcharge, relative to a game's scale, that counts as none.
const CoreTolerance = coresearch.Tolerance

// Gain is what one coalition gains. Bit i of Coalition is player i.
type Gain struct {
	Coalition int
	Amount    float64
}

// Players returns the number of players of a table.
func Players(table []float64) int { return bits.Len(uint(len(table))) - 1 }

// SubsetSums returns the sum of every subset of values. Bit i of its place is values[i].
func SubsetSums(values []float64) []float64 {
	sums := make([]float64, 1<<len(values))
	for i, v := range values {
		for set, sum := range sums[:1<<i] {
			sums[set|1<<i] = sum + v
		}
	}
	return sums
}

// Smallest returns up to most coalitions that gain less than limit, smallest gain first, leaving
// out the empty one and those that skip names. It takes one from each stretch of the table, so
// the first is the smallest of all, and the rest differ more than the next smallest would.
func Smallest(
	ctx context.Context, table, capital []float64, limit float64, most int, skip func(coalition int) bool,
) ([]Gain, error) {
	const (
		stretchesPerTask = 128
		mostLowBits      = 10 // keeps the charges of a stretch in the nearest cache
	)

	// A stretch is the coalitions that differ only in the first players. Each is charged low plus high.
	lowBits := min(len(capital)/2, mostLowBits)
	low := SubsetSums(capital[:lowBits])
	high := SubsetSums(capital[lowBits:])

	found := make([][]Gain, (len(high)+stretchesPerTask-1)/stretchesPerTask)
	quiet := parallel.WithProgress(ctx, func(float64) {}) // one scan is a small part of its caller's work
	err := parallel.For(quiet, len(found), func() func(int) {
		return func(task int) {
			end := min(len(high), (task+1)*stretchesPerTask)
			for stretch := task * stretchesPerTask; stretch < end; stretch++ {
				best, rest := leastInStretch(table, low, stretch<<lowBits, limit+high[stretch], skip)
				if best >= 0 {
					found[task] = append(found[task], Gain{Coalition: best, Amount: rest - high[stretch]})
				}
			}
		}
	})

	all := slices.Concat(found...)
	slices.SortFunc(all, func(a, b Gain) int {
		return cmp.Or(cmp.Compare(a.Amount, b.Amount), a.Coalition-b.Coalition)
	})
	return all[:min(most, len(all))], err
}

// leastInStretch returns the coalition from first on whose cost less its entry in charges is least,
// and that amount. The coalition is -1 if none is under bound.
func leastInStretch(table, charges []float64, first int, bound float64, skip func(int) bool) (int, float64) {
	best := -1
	for offset, cost := range table[first:][:len(charges)] {
		rest := cost - charges[offset]
		if rest < bound && first+offset != 0 && (skip == nil || !skip(first+offset)) {
			best = first + offset
			bound = rest
		}
	}
	return best, bound
}

// Indicator returns a vector of the given length with 1 for each member of a coalition.
func Indicator(coalition, length int) []float64 {
	vector := make([]float64, length)
	for ; coalition != 0; coalition &= coalition - 1 {
		vector[bits.TrailingZeros(uint(coalition))] = 1
	}
	return vector
}

// ContributionRose reports whether a player adds more than tolerance more to some coalition
// in the second game than in the first.
func ContributionRose(before, after []float64, player int, tolerance float64) bool {
	for without := range before {
		with := without | 1<<player
		if after[with]-after[without] > before[with]-before[without]+tolerance {
			return true
		}
	}
	return false
}
