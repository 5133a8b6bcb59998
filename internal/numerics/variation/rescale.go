package variation

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// leastUnit is the smallest unit whose reciprocal is surely finite.
const leastUnit = 1e-300

// Rescale returns moves, oldest first, at the volatility that follows the last of them, as Hull and White do:
// σ₁² is the mean of x², σₜ₊₁² = λσₜ² + (1−λ)xₜ², and xₜ becomes xₜ·σ_(T+1)/σₜ. A move of 0 stays 0.
// It also returns that last volatility. A move after the volatility has decayed to nothing is not finite.
func Rescale(moves []float64, decay float64) (scaled []float64, volatility float64) {
	// In units of the largest move, no square overflows or vanishes.
	unit := max(lists.Largest(moves), leastUnit)
	scaled = floats.ScaleTo(make([]float64, len(moves)), 1/unit, moves)

	variance := floats.Dot(scaled, scaled) / float64(len(moves))
	weight := 1 - decay
	for t, move := range scaled {
		if move != 0 {
			scaled[t] = move / math.Sqrt(variance)
		}
		variance = decay*variance + weight*move*move
	}

	volatility = unit * math.Sqrt(variance)
	floats.Scale(volatility, scaled)
	return scaled, volatility
}
