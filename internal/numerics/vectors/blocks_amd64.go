//go:build !purego

package vectors

import (
	"slices"

	"golang.org/x/sys/cpu"
)

// The assembly takes whole blocks of four numbers, and checks no bounds. Its callers return how many it took.

func inBlocks(length int) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return length &^ 3
}

func addBlocks(sum, a, b []float64) (done int) {
	done = inBlocks(len(sum))
	if done > 0 {
		addAVX2(sum[:done], &a[0], &b[0])
	}
	return done
}

func subtractBlocks(difference, a, b []float64) (done int) {
	done = inBlocks(len(difference))
	if done > 0 {
		subtractAVX2(difference[:done], &a[0], &b[0])
	}
	return done
}

func addFourBlocks(sum, a, b, c, d []float64) (done int) {
	done = inBlocks(len(sum))
	if done > 0 {
		addFourAVX2(sum[:done], &a[0], &b[0], &c[0], &d[0])
	}
	return done
}

func addFourScaledBlocks(sum []float64, four *[4][]float64, factors *[4]float64) (done int) {
	done = inBlocks(len(sum))
	if done > 0 {
		addFourScaledAVX2(sum[:done], &four[0][0], &four[1][0], &four[2][0], &four[3][0], factors)
	}
	return done
}

func dotFourBlocks(weights []float64, four *[4][]float64, lanes *[4][4]float64) (done int) {
	done = inBlocks(len(weights))
	if done > 0 {
		dotFourAVX2(weights[:done], &four[0][0], &four[1][0], &four[2][0], &four[3][0], lanes)
	}
	return done
}

func negateBlocks(values []float64) (done int) {
	done = inBlocks(len(values))
	if done > 0 {
		negateAVX2(values[:done])
	}
	return done
}

func rangeBlocks(values []float64) (done int, least, most float64) {
	done = inBlocks(len(values))
	if done == 0 {
		return 1, values[0], values[0]
	}

	var lows, highs [4]float64
	rangeAVX2(values[:done], &lows, &highs)
	return done, slices.Min(lows[:]), slices.Max(highs[:])
}

func weighBlocks(distances, weights, values []float64, origin, offset float64) (done int) {
	done = inBlocks(len(values))
	if done > 0 {
		weighAVX2(distances[:done], &weights[0], &values[0], origin, offset)
	}
	return done
}

//go:noescape
func weighAVX2(distances []float64, weights, values *float64, origin, offset float64)

//go:noescape
func negateAVX2(values []float64)

//go:noescape
func rangeAVX2(values []float64, least, most *[4]float64)

//go:noescape
func addAVX2(sum []float64, a, b *float64)

//go:noescape
func subtractAVX2(difference []float64, a, b *float64)

//go:noescape
func addFourAVX2(sum []float64, a, b, c, d *float64)

//go:noescape
func addFourScaledAVX2(sum []float64, a, b, c, d *float64, factors *[4]float64)

//go:noescape
func dotFourAVX2(weights []float64, a, b, c, d *float64, lanes *[4][4]float64)
