package tail

import "math"

// The portable kernels. Each has a twin in assembly that gives the same bits, so sums
// are taken in the order that vector registers take them.

const (
	lanes = 16 // coalitions in one pass of the insertion network, and values in a small selection
	slack = 8  // a vector store may run this far past the values that it keeps
)

type vector = [lanes]float64

// count is 1 or 0, and compiles to no branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// filterPortable copies the values that reach floor to kept, which may be values itself.
func filterPortable(values []float64, floor float64, kept []float64) (keptCount int) {
	for _, v := range values {
		kept[keptCount] = v
		keptCount += count(v >= floor)
	}
	return keptCount
}

// filterBelowPortable copies the values that do not reach ceiling to kept, which may be values itself.
func filterBelowPortable(values []float64, ceiling float64, kept []float64) (keptCount int) {
	for _, v := range values {
		kept[keptCount] = v
		keptCount += count(v < ceiling)
	}
	return keptCount
}

// addFilterPortable sets sum to base plus column, and copies the sums that reach floor to kept.
func addFilterPortable(sum, base, column []float64, floor float64, kept []float64) (keptCount int) {
	for s, v := range column {
		v += base[s]
		sum[s], kept[keptCount] = v, v
		keptCount += count(v >= floor)
	}
	return keptCount
}

// rankPortable returns the rank-th largest of the first n values; the rest must be -Inf.
func rankPortable(values *vector, n, rank int) float64 {
	least := math.Inf(1)
	for _, v := range values[:n] {
		larger := 0
		for _, other := range values[:n] {
			larger += count(other > v)
		}

		if larger < rank && v < least {
			least = v
		}
	}
	return least
}

// excessPortable sums what each value exceeds floor by, in eight interleaved sums. len(values) is a multiple of 8.
func excessPortable(values []float64, floor float64) float64 {
	var sums [8]float64
	for ; len(values) >= 8; values = values[8:] {
		for lane, v := range values[:8] {
			if v > floor {
				sums[lane] += v - floor
			}
		}
	}
	return (sums[0] + sums[4]) + (sums[2] + sums[6]) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

// widenPortable adds column's negative values to low and its positive ones to high.
func widenPortable(low, high, column []float64) {
	for s, v := range column {
		low[s] += min(v, 0)
		high[s] += max(v, 0)
	}
}

// networkPortable works on 16 coalitions at once, whose losses in scenario s are base[s] + offsets[s].
// It keeps the largest len(top) of each, in order, and returns their sum weighted by rank.
func networkPortable(base []float64, offsets, top []vector, byRank []float64, result *vector) {
	for s, b := range base {
		var carried vector
		for lane := range carried {
			carried[lane] = b + offsets[s][lane]
		}

		for rank := range min(s, len(top)) {
			for lane, v := range carried {
				held := top[rank][lane]
				top[rank][lane], carried[lane] = max(held, v), min(held, v)
			}
		}

		if s < len(top) {
			top[s] = carried
		}
	}

	*result = vector{}
	for rank, weight := range byRank {
		for lane := range result {
			result[lane] += float64(weight * top[rank][lane]) // the conversion forbids a fused multiply-add
		}
	}
}
