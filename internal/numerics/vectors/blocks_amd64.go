//go:build !purego

package vectors

import "golang.org/x/sys/cpu"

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

func addFourBlocks(sum, a, b, c, d []float64) (done int) {
	done = inBlocks(len(sum))
	if done > 0 {
		addFourAVX2(sum[:done], &a[0], &b[0], &c[0], &d[0])
	}
	return done
}

//go:noescape
func addAVX2(sum []float64, a, b *float64)

//go:noescape
func addFourAVX2(sum []float64, a, b, c, d *float64)
