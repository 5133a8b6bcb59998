package evar

import "math"

const (
	// The search is over the logarithm of the aversion 1/t, within these bounds. Past
	// either, the measure is the mean or the worst loss to a hundred digits.
	leastLog, mostLog = -300.0, 300.0

	// A last step leaves an error of about its cube, in the value and in the aversion.
	shortStep = 1e-5
	mostSteps = 200 // bisection alone takes 53

	// A term this far below the largest is lost in the sum, even among 2^28 others.
	faintExponent = -60
)

// solve returns the measure of losses from −1 to 0, and the aversion that gives it: the one whose tilt has the
// wanted entropy. That rises with the aversion, nearly as its square, so Halley's method runs on both logarithms.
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

		// The wider y varies, the more a step changes the tilt.
		step := tilted.stepTo(b.entropy)
		if math.Abs(step)*(1+math.Sqrt(tilted.variance)) < shortStep {
			slope := (tilted.entropy - b.entropy) / aversion // of the value, and 0 after the step
			return value + slope*step/2, math.Exp(at + step)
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
	third    float64 // central moment of y
}

// stepTo returns Halley's step towards an entropy, kept within a factor of 2 of Newton's. It may be NaN.
func (t tilting) stepTo(entropy float64) float64 {
	slope := t.variance / t.entropy
	bend := (2*t.variance+t.third)/t.entropy - slope*slope

	newton := math.Log(entropy/t.entropy) / slope
	return newton / min(max(1+newton*bend/(2*slope), 0.5), 2)
}

// powers holds weighted sums of the powers of y, from the 0th on.
type powers struct{ total, first, second, third float64 }

func (p powers) add(weight, y float64) powers {
	first := weight * y
	second := first * y
	return powers{p.total + weight, p.first + first, p.second + second, p.third + second*y}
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

	var sums powers
	for s, loss := range losses {
		y := aversion * loss
		if exponent := y + b.logs[s] - largest; exponent > faintExponent {
			sums = sums.add(math.Exp(exponent), y)
		}
	}
	return newTilting(largest+math.Log(sums.total), sums)
}

// tiltGently keeps the precision of a small aversion, at which the mean is close to 1.
func (b *bound) tiltGently(losses []float64, aversion float64) tilting {
	var sums powers
	shortage := 0.0
	for s, loss := range losses {
		y := aversion * loss
		change := b.probabilities[s] * math.Expm1(y)
		shortage += change
		sums = sums.add(b.probabilities[s]+change, y)
	}
	return newTilting(math.Log1p(shortage), sums)
}

func newTilting(logMean float64, sums powers) tilting {
	mean := sums.first / sums.total
	variance := sums.second/sums.total - mean*mean
	third := sums.third/sums.total - mean*(3*variance+mean*mean)
	return tilting{logMean: logMean, entropy: mean - logMean, variance: variance, third: third}
}
