//go:build !purego

package tail

import "golang.org/x/sys/cpu"

var (
	useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

	// VBMI2 is not used. The processors from before it slow down for AVX-512, and lose more than they gain.
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasBMI2 && cpu.X86.HasAVX512VBMI2
)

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

// The AVX2 code takes whole vectors, and the portable code the rest. The assembly checks no bounds,
// so the last element that it may touch is indexed first.

func filter(values []float64, floor float64, kept []float64) int {
	if !useAVX2 {
		return filterPortable(values, floor, kept)
	}

	_ = kept[len(values)+slack-1]
	if useAVX512 {
		return filterAVX512(values, floor, &kept[0])
	}

	whole := len(values) &^ 7
	n := filterAVX2(values[:whole], floor, &kept[0], &compressions)
	return n + filterPortable(values[whole:], floor, kept[n:])
}

func filterBelow(values []float64, ceiling float64, kept []float64) int {
	if !useAVX2 {
		return filterBelowPortable(values, ceiling, kept)
	}

	_ = kept[len(values)+slack-1]
	if useAVX512 {
		return filterBelowAVX512(values, ceiling, &kept[0])
	}

	whole := len(values) &^ 7
	n := filterBelowAVX2(values[:whole], ceiling, &kept[0], &compressions)
	return n + filterBelowPortable(values[whole:], ceiling, kept[n:])
}

func addFilter(sum, base, column []float64, floor float64, kept []float64) int {
	if !useAVX2 {
		return addFilterPortable(sum, base, column, floor, kept)
	}

	_ = kept[len(column)+slack-1]
	_ = sum[len(column)-1]
	_ = base[len(column)-1]
	if useAVX512 {
		return addFilterAVX512(&sum[0], &base[0], column, floor, &kept[0])
	}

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
func filterAVX2(values []float64, floor float64, kept *float64, table *[16][8]uint32) int

//go:noescape
func filterBelowAVX2(values []float64, ceiling float64, kept *float64, table *[16][8]uint32) int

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

//go:noescape
func filterAVX512(values []float64, floor float64, kept *float64) int

//go:noescape
func filterBelowAVX512(values []float64, ceiling float64, kept *float64) int

//go:noescape
func addFilterAVX512(sum, base *float64, column []float64, floor float64, kept *float64) int
