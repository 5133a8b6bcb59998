package lists

import "math"

// Largest returns the largest absolute value, or NaN if there is one.
func Largest(values []float64) float64 {
	done, ofBlocks := largestOfBlocks(values)
	values = values[done:]

	// Without its sign a float orders like its bits, and NaN comes after infinity.
	// Four maxima let the processor compare four values at a time.
	size := func(value float64) uint64 { return math.Float64bits(value) << 1 }
	first := size(ofBlocks)
	var second, third, fourth uint64

	whole := len(values) &^ 3
	for at := 0; at < whole; at += 4 {
		block := (*[4]float64)(values[at : at+4])
		first = max(first, size(block[0]))
		second = max(second, size(block[1]))
		third = max(third, size(block[2]))
		fourth = max(fourth, size(block[3]))
	}
	for _, last := range values[whole:] {
		first = max(first, size(last))
	}

	return math.Float64frombits(max(first, second, third, fourth) >> 1)
}
