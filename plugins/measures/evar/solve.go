package evar

import "math"

const (
	// The search is over the logarithm of the aversion 1/t, within these bounds. Past
	// either, the measure is the mean or the worst loss to a hundred digits.
	leastLog, mostLog = -300.0, 300.0

	// The value is at a minimum and Newton's method is quadratic, so after
	// a step this short both it and the next aversion are right to about 1e-14.
	shortStep = 1e-7
	mostSteps = 200 // bisection alone takes 33

	// A term this far below the largest is lost in the sum, even among 2^28 others.
	faintExponent = -60
)

// solve returns the measure of losses from −1 to 0, and the aversion that gives it: the one whose tilt has the
// wanted entropy. That rises with the aversion, nearly as its square, so Newton's method runs on both logarithms.
func (b *bound) solve(losses []float64) (value, aversion float64) {
	low, high := leastLog, mostLog
	at := min(max(math.Log(b.normalAversion(losses)), low), high)

	for range mostSteps {
		aversion = math.Exp(at)
		tilted := b.tilt(losses, aversion)
		value = (tilted.logMean + b.entropy) / aversion

		if tilted.entropy < b.entropy {
			low = at
		} else {
			high = at
		}

		step := math.Log(b.entropy/tilted.entropy) * tilted.entropy / tilted.variance
		if math.Abs(step) < shortStep {
			return value, math.Exp(at + step)
		}
		if high-low < 1e-13 {
			break
		}

		at += step
		isInside := at > low && at < high // and so a number
		if !isInside {
			at = (low + high) / 2
		}
	}
	return value, aversion
}

// normalAversion is the answer for normal losses of the same variance.
func (b *bound) normalAversion(losses []float64) float64 {
	var mean, square float64
	for s, loss := range losses {
		weighted := b.probabilities[s] * loss
		mean += weighted
		square += weighted * loss
	}
	return math.Sqrt(2 * b.entropy / max(square-mean*mean, 1e-12))
}

// tilting describes the probabilities in proportion to p·exp(y), where y is the aversion times the loss.
type tilting struct {
	logMean  float64 // ln E[exp(y)] under p
	entropy  float64 // relative to p
	variance float64 // of y, and so the derivative of the entropy by the logarithm of the aversion
}

func (b *bound) tilt(losses []float64, aversion float64) tilting {
	if aversion < 1 {
		return b.tiltGently(losses, aversion)
	}

	// Terms are taken relative to the largest, which need not be the worst loss: that may be all but impossible.
	largest := math.Inf(-1)
	for s, loss := range losses {
		if exponent := aversion*loss + b.logs[s]; exponent > largest {
			largest = exponent
		}
	}

	var sum, first, second float64
	for s, loss := range losses {
		y := aversion * loss
		if exponent := y + b.logs[s] - largest; exponent > faintExponent {
			term := math.Exp(exponent)
			sum += term
			first += term * y
			second += term * y * y
		}
	}
	return newTilting(largest+math.Log(sum), first/sum, second/sum)
}

// tiltGently keeps the precision of a small aversion, at which the mean is close to 1.
func (b *bound) tiltGently(losses []float64, aversion float64) tilting {
	var shortage, first, second float64
	for s, loss := range losses {
		y := aversion * loss
		change := b.probabilities[s] * math.Expm1(y)
		term := b.probabilities[s] + change
		shortage += change
		first += term * y
		second += term * y * y
	}
	return newTilting(math.Log1p(shortage), first/(1+shortage), second/(1+shortage))
}

// newTilting takes the first two moments of y under the tilt.
func newTilting(logMean, first, second float64) tilting {
	return tilting{logMean: logMean, entropy: first - logMean, variance: second - first*first}
}
