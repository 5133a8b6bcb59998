// Package arrivals averages what players add to the cost over orders of arrival, exactly: over all
// orders from a coalition table, and over those that keep a tree's nodes together from its desks' tables.
package arrivals

import (
	"math/bits"

	"gonum.org/v1/gonum/stat/combin"
)

// Weight is the probability that a given coalition of size players, out of n, comes just before a given other player.
func Weight(n, size int) float64 {
	if size < 0 || size >= n {
		return 0
	}
	return 1 / (float64(n) * float64(combin.Binomial(n-1, size)))
}

// Shapley returns what the coalitions from start on add to the Shapley value of n players:
// the value itself, if costs is the whole table. len(costs) is a power of two that divides start.
//
// A coalition counts for each member with the weight of the coalition without it, and against each
// other player with its own. So every player loses the same sum and members regain a second one,
// which folding the table in half, player by player, gives for all in one pass.
func Shapley(n int, start uint64, costs []float64) []float64 {
	var against, regained [65]float64 // by size; a coalition has 64 bits
	for size := range n + 1 {
		against[size] = Weight(n, size)
		regained[size] = Weight(n, size-1) + Weight(n, size)
	}

	// Seen as a square, the table is first summed by column and by row.
	free := bits.Len(uint(len(costs))) - 1
	lowBits := (free + 1) / 2
	byLow := make([]float64, 1<<lowBits)
	byHigh := make([]float64, 1<<(free-lowBits))

	lost := 0.0
	for high := range byHigh {
		rowSize := bits.OnesCount64(start) + bits.OnesCount(uint(high))
		var rowRegained, rowLost float64
		for low, cost := range costs[high<<lowBits:][:len(byLow)] {
			size := rowSize + bits.OnesCount(uint(low))
			term := cost * regained[size]
			byLow[low] += term
			rowRegained += term
			rowLost += cost * against[size]
		}

		byHigh[high] = rowRegained
		lost += rowLost
	}

	value := make([]float64, n)
	fold(byLow, value[:lowBits])
	all := fold(byHigh, value[lowBits:free])

	// A player that start decides is in all of these coalitions or in none.
	for i := range value {
		if i >= free && start>>i&1 == 1 {
			value[i] = all
		}
		value[i] -= lost
	}
	return value
}

// fold sets byPlayer to the sum of the terms of each player's coalitions, and returns the sum of all.
// It overwrites terms.
func fold(terms, byPlayer []float64) float64 {
	for i := len(byPlayer) - 1; i >= 0; i-- {
		for set, term := range terms[1<<i : 2<<i] {
			byPlayer[i] += term
			terms[set] += term
		}
	}
	return terms[0]
}
