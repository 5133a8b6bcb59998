//go:build !purego

package tail

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

// compressions holds, for each 4-bit mask, the permutation of 32-bit words that moves the chosen
// float64 lanes to the front.
var compressions = func() (table [16][8]uint32) {
	for mask := range table {
		next := 0
		for lane := range uint32(4) {
			if mask>>lane&1 == 1 {
				table[mask][next], table[mask][next+1] = 2*lane, 2*lane+1
				next += 2
			}
		}
	}
	return table
}()

// The assembly takes whole vectors, and the portable code the rest. The assembly checks no bounds,
// so the last element that it may touch is indexed first.

func partition(values []float64, pivot float64, above, below []float64) (int, int) {
	if !useAVX2 {
		return partitionPortable(values, pivot, above, below)
	}

	_ = above[len(values)+slack-1]
	_ = below[len(values)+slack-1]

	whole := len(values) &^ 3
	a, b := partitionAVX2(values[:whole], pivot, &above[0], &below[0], &compressions)
	restAbove, restBelow := partitionPortable(values[whole:], pivot, above[a:], below[b:])
	return a + restAbove, b + restBelow
}

func filter(values []float64, floor float64, kept []float64) int {
	var whole, n int
	if useAVX2 {
		_ = kept[len(values)+slack-1]
		whole = len(values) &^ 7
		n = filterAVX2(values[:whole], floor, &kept[0], &compressions)
	}
	return n + filterPortable(values[whole:], floor, kept[n:])
}

func addFilter(sum, base, column []float64, floor float64, kept []float64) int {
	if !useAVX2 {
		return addFilterPortable(sum, base, column, floor, kept)
	}

	_ = kept[len(column)+slack-1]
	_ = sum[len(column)-1]
	_ = base[len(column)-1]

	whole := len(column) &^ 3
	n := addFilterAVX2(&sum[0], &base[0], column[:whole], floor, &kept[0], &compressions)
	return n + addFilterPortable(sum[whole:], base[whole:], column[whole:], floor, kept[n:])
}

func rankOf(values *vector, n, rank int) float64 {
	if !useAVX2 {
		return rankPortable(values, n, rank)
	}
	return rankAVX2(values, n, rank)
}

func excessOfBlocks(values []float64, floor float64) float64 {
	if !useAVX2 {
		return excessPortable(values, floor)
	}
	return excessAVX2(values, floor)
}

func widen(low, high, column []float64) {
	whole := 0
	if useAVX2 {
		whole = len(column) &^ 3
		widenAVX2(&low[:len(column)][0], &high[:len(column)][0], column[:whole])
	}
	widenPortable(low[whole:], high[whole:], column[whole:])
}

func network(base []float64, offsets, top []vector, byRank []float64, result *vector) {
	if !useAVX2 {
		networkPortable(base, offsets, top, byRank, result)
		return
	}
	networkAVX2(base, &offsets[:len(base)][0], &top[:len(byRank)][0], byRank, result)
}

//go:noescape
func partitionAVX2(
	values []float64, pivot float64, above, below *float64, table *[16][8]uint32,
) (aboveCount, belowCount int)

//go:noescape
func filterAVX2(values []float64, floor float64, kept *float64, table *[16][8]uint32) int

//go:noescape
func addFilterAVX2(sum, base *float64, column []float64, floor float64, kept *float64, table *[16][8]uint32) int

//go:noescape
func rankAVX2(values *vector, n, rank int) float64

//go:noescape
func excessAVX2(values []float64, floor float64) float64

//go:noescape
func widenAVX2(low, high *float64, column []float64)

//go:noescape
func networkAVX2(base []float64, offsets, top *vector, byRank []float64, result *vector)
