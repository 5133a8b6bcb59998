package arrivals

import (
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// Desk is the table that some siblings' shares need. Its players are unions of the real ones, in levels:
// first the siblings themselves, and then the siblings of each node above them.
type Desk struct {
	Unions [][]int
	Levels []int // how many of the unions each takes, in turn
}

// Blocks returns the number of blocks in the table over so many unions, and their length.
func Blocks(unions int) (count int, size uint64) {
	return 1 << max(0, unions-limits.BlockBits), 1 << min(unions, limits.BlockBits)
}

// Fold returns what the coalitions from start on, in a desk's table, add to the shares of its first level.
// Over the whole table that is Winter's value: the Shapley value of what they add to a set from each other
// level, which comes first with its Shapley weight. len(costs) is a power of two that divides start.
func Fold(levels []int, start uint64, costs []float64) []float64 {
	members := levels[0]
	above := newChances(levels[1:])

	// A row is the first level's coalitions, after one set of the others.
	row := uint64(1) << members
	if uint64(len(costs)) <= row {
		shares := Shapley(members, start%row, costs)
		floats.Scale(above.of(start>>members), shares)
		return shares
	}

	// Taking each row's first cost off keeps the digits of a small desk in a large firm.
	added := make([]float64, row)
	for at := uint64(0); at < uint64(len(costs)); at += row {
		chance := above.of((start + at) >> members)
		before := costs[at]
		for coalition, cost := range costs[at:][:len(added)] {
			added[coalition] += float64(chance * (cost - before)) // the conversion forbids a fused multiply-add
		}
	}
	return Shapley(members, 0, added)
}

// chances holds, by level and size, the probability that just a given set of the level comes first.
type chances [][]float64

func newChances(levels []int) chances {
	byLevel := make(chances, len(levels))
	for level, siblings := range levels {
		for size := range siblings + 1 {
			byLevel[level] = append(byLevel[level], Weight(siblings+1, size))
		}
	}
	return byLevel
}

// of returns the probability of a set, whose bits are the levels' unions in turn.
func (c chances) of(set uint64) float64 {
	chance := 1.0
	for _, bySize := range c {
		siblings := len(bySize) - 1
		chance *= bySize[bits.OnesCount64(set&(1<<siblings-1))]
		set >>= siblings
	}
	return chance
}

// Gather returns a block of the table over some unions, from the whole table of the real players.
// count is a power of two that divides start.
func Gather(table []float64, unions [][]int, start, count uint64) []float64 {
	// A coalition is a part of the first few unions and a part of the rest, which keeps both lists short.
	lowBits := bits.Len64(count) / 2
	lows := make([]int, 1<<lowBits)
	for low := range lows {
		lows[low] = placeOf(unions, uint64(low))
	}

	costs := make([]float64, count)
	for at := 0; at < len(costs); at += len(lows) {
		high := placeOf(unions, start+uint64(at))
		for k, low := range lows {
			costs[at+k] = table[high|low]
		}
	}
	return costs
}

// placeOf returns where a set of unions stands in the table of the real players.
func placeOf(unions [][]int, set uint64) int {
	place := 0
	for _, i := range Members(unions, set) {
		place |= 1 << i
	}
	return place
}

// Members returns the players of a set of unions, where bit i is union i.
func Members(unions [][]int, set uint64) []int {
	var members []int
	for ; set != 0; set &= set - 1 {
		members = append(members, unions[bits.TrailingZeros64(set)]...)
	}
	return members
}

// Shares returns those of the desk's first level, from the whole table of the real players.
func (d Desk) Shares(table []float64) []float64 {
	shares := make([]float64, d.Levels[0])
	count, size := Blocks(len(d.Unions))
	for block := range uint64(count) {
		floats.Add(shares, Fold(d.Levels, block*size, Gather(table, d.Unions, block*size, size)))
	}
	return shares
}
