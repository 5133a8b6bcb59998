//go:build !purego

package lists

import "golang.org/x/sys/cpu"

// largestOfBlocks is Largest for the whole blocks of 16 values, and returns how many values those hold.
func largestOfBlocks(values []float64) (done int, largest float64) {
	done = len(values) &^ 15
	if done == 0 || !cpu.X86.HasAVX2 {
		return 0, 0
	}

	var lanes [4]float64
	largestAVX2(values[:done], &lanes)
	return done, max(lanes[0], lanes[1], lanes[2], lanes[3])
}

//go:noescape
func largestAVX2(values []float64, lanes *[4]float64)
