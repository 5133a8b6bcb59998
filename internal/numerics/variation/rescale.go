package variation

import (
	"math"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Rescale returns moves, oldest first, at the volatility that follows the last of them, as Hull and White do:
// σ₁² is the mean of x², σₜ₊₁² = λσₜ² + (1−λ)xₜ², and xₜ becomes xₜ·σ_(T+1)/σₜ. A move of 0 stays 0.
// It also returns that last volatility. A move after the volatility has decayed to nothing is infinite.
func Rescale(moves []float64, decay float64) (scaled []float64, volatility float64) {
	scaled = make([]float64, len(moves))

	// In units of the largest move, no square overflows or vanishes.
	unit := lists.Largest(moves)
	if unit == 0 {
		return scaled, 0
	}

	variance := 0.0
	for t, move := range moves {
		scaled[t] = move / unit
		variance += scaled[t] * scaled[t]
	}
	variance /= float64(len(moves))

	for t, move := range scaled {
		if move != 0 {
			scaled[t] = move / math.Sqrt(variance)
		}
		variance = decay*variance + (1-decay)*move*move
	}

	volatility = unit * math.Sqrt(variance)
	for t := range scaled {
		scaled[t] *= volatility
	}
	return scaled, volatility
}
