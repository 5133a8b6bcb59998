//go:build !amd64 || purego

package vectors

func addBlocks(_, _, _ []float64) (done int) { return 0 }

func addFourBlocks(_, _, _, _, _ []float64) (done int) { return 0 }
