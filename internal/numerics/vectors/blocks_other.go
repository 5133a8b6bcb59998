//go:build !amd64 || purego

package vectors

func addBlocks(_, _, _ []float64) (done int) { return 0 }

func subtractBlocks(_, _, _ []float64) (done int) { return 0 }

func addFourBlocks(_, _, _, _, _ []float64) (done int) { return 0 }

func addFourScaledBlocks([]float64, *[4][]float64, *[4]float64) (done int) { return 0 }

func dotFourBlocks([]float64, *[4][]float64, *[4][4]float64) (done int) { return 0 }

func negateBlocks([]float64) (done int) { return 0 }

func rangeBlocks(values []float64) (done int, least, most float64) { return 1, values[0], values[0] }

func weighBlocks(_, _, _ []float64, _, _ float64) (done int) { return 0 }
