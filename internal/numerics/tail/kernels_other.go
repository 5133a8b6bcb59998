//go:build !amd64 || purego

package tail

func filter(values []float64, floor float64, kept []float64) int {
	return filterPortable(values, floor, kept)
}

func filterBelow(values []float64, ceiling float64, kept []float64) int {
	return filterBelowPortable(values, ceiling, kept)
}

func addFilter(sum, base, column []float64, floor float64, kept []float64) int {
	return addFilterPortable(sum, base, column, floor, kept)
}

func rankOf(values *vector, n, rank int) float64 { return rankPortable(values, n, rank) }

func excessOfBlocks(values []float64, floor float64) float64 { return excessPortable(values, floor) }

func widen(low, high, column []float64) { widenPortable(low, high, column) }

func network(base []float64, offsets, top []vector, byRank []float64, result *vector) {
	networkPortable(base, offsets, top, byRank, result)
}
