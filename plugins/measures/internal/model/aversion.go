package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Pooled is the inf-convolution of several entities' exponential measures (Tsanakas, proposition 5).
type Pooled struct {
	Aversion float64   `json:"aversion"` // 1/Σ(1/aᵢ)
	Shares   []float64 `json:"shares"`   // of the risk that each entity takes
}

// Pool combines positive aversions.
func Pool(aversions sdk.Numbers) Pooled {
	least, shares := slices.Min(aversions), make([]float64, len(aversions))
	for i, aversion := range aversions {
		shares[i] = least / aversion
	}
	sum := floats.Sum(shares)
	for i := range shares {
		shares[i] /= sum
	}
	return Pooled{Aversion: least / sum, Shares: shares}
}

// Exponents below this give exactly 0.
const underflow = -746

// Exponential returns ln Σ wₛ·exp(a·lossₛ) / a, for weights that sum to 1 and are positive at
// the largest loss. Measuring from that loss keeps it from overflowing, and expm1 keeps
// the precision of a tiny aversion.
func Exponential(aversion float64, losses, weights []float64) float64 {
	worst, sum := floats.Max(losses), 0.0
	if aversion*(worst-floats.Min(losses)) < 1 {
		for s, loss := range losses {
			sum += weights[s] * math.Expm1(aversion*(loss-worst))
		}
		return worst + math.Log1p(sum)/aversion
	}
	for s, loss := range losses {
		if exponent := aversion * (loss - worst); exponent > underflow {
			sum += weights[s] * math.Exp(exponent)
		}
	}
	return worst + math.Log(sum)/aversion
}

// Tilt returns the derivative of Exponential by each loss. Losses within tie of the largest count as equal to it.
func Tilt(aversion float64, losses, weights []float64, tie float64) []float64 {
	worst, slopes := floats.Max(losses), slices.Clone(weights)
	for s, loss := range losses {
		if loss < worst-tie {
			slopes[s] *= math.Exp(aversion * (loss - worst))
		}
	}
	floats.Scale(1/floats.Sum(slopes), slopes)
	return slopes
}
