//go:build !amd64 || purego

package lists

func largestOfBlocks([]float64) (done int, largest float64) { return 0, 0 }
