// Package cornishfisher corrects a normal quantile and tail mean for skewness and kurtosis, by the
// formulas of modified value at risk and modified expected shortfall (Boudt, Peterson and Croux, 2008).
package cornishfisher

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Shape is the skewness and the excess kurtosis of a P&L. The skewness of the loss has the other sign.
type Shape struct{ Skewness, Kurtosis float64 }

// Multiple is a loss in standard deviations above its mean, with its derivatives by the shape.
type Multiple struct{ Value, BySkewness, ByKurtosis float64 }

// Level is the expansion at one confidence.
type Level struct {
	tail float64 // 1 − confidence
	z    float64 // the normal quantile of tail
}

// At returns the expansion at a confidence strictly between 0 and 1.
func At(confidence float64) Level {
	return Level{tail: 1 - confidence, z: -distuv.UnitNormal.Quantile(confidence)}
}

// Quantile is −h, with h = z + (z²−1)S/6 + (z³−3z)K/24 − (2z³−5z)S²/36.
func (l Level) Quantile(shape Shape) Multiple {
	z, skewness := l.z, shape.Skewness
	perSkewness := (z*z - 1) / 6
	perKurtosis := z * (z*z - 3) / 24
	perSquare := -z * (2*z*z - 5) / 36

	h := z + perSkewness*skewness + perKurtosis*shape.Kurtosis + perSquare*skewness*skewness
	return Multiple{Value: -h, BySkewness: -perSkewness - 2*perSquare*skewness, ByKurtosis: -perKurtosis}
}

// TailMean is φ(h)/α·[1 + h³S/6 + (h⁶−9h⁴+9h²+3)S²/72 + (h⁴−2h²−1)K/24]. It can fall below the quantile.
func (l Level) TailMean(shape Shape) Multiple {
	quantile := l.Quantile(shape)
	h := -quantile.Value
	density := distuv.UnitNormal.Prob(h) / l.tail
	if density == 0 || math.IsNaN(density) {
		return Multiple{} // the powers of such an h may overflow
	}

	skewness, kurtosis := shape.Skewness, shape.Kurtosis
	square := h * h
	perSkewness := h * square / 6
	perSquare := (((square-9)*square+9)*square + 3) / 72
	perKurtosis := ((square-2)*square - 1) / 24
	bracket := 1 + perSkewness*skewness + perSquare*skewness*skewness + perKurtosis*kurtosis

	// The shape acts directly, and through h, for which φ′(h) = −h·φ(h).
	bracketByH := square*skewness/2 + h*((square-6)*square+3)*skewness*skewness/12 + h*(square-1)*kurtosis/6
	byH := bracketByH - h*bracket

	return Multiple{
		Value:      density * bracket,
		BySkewness: density * (perSkewness + 2*perSquare*skewness - byH*quantile.BySkewness),
		ByKurtosis: density * (perKurtosis - byH*quantile.ByKurtosis),
	}
}

// reach is how many standard deviations out the expansion should be monotone. Over all z it fails for any
// negative kurtosis, and so for half of all normal samples, at levels that nobody asks for.
const reach = 4

// IsMonotone reports whether h rises with z from −4 to 4, and as far out as this level.
func (l Level) IsMonotone(shape Shape) bool {
	// The derivative of h is a·z² + b·z + c.
	square := shape.Skewness * shape.Skewness
	a := shape.Kurtosis/8 - square/6
	b := shape.Skewness / 3
	c := 1 - shape.Kurtosis/8 + 5*square/36

	end := max(reach, math.Abs(l.z))
	least := a*end*end - math.Abs(b)*end + c
	if math.Abs(b) < 2*a*end {
		least = c - b*b/(4*a) // at the vertex
	}
	return least >= 0
}
