package exceptions

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat/distuv"
)

// Z2 is the second statistic of Acerbi and Szekely (2014). Ratios is the sum, over the exceptions,
// of the loss divided by that day's expected shortfall. It is 0 on average for a right model, and
// negative where the risk is understated.
func Z2(ratios float64, days int, alpha float64) float64 { return 1 - ratios/(float64(days)*alpha) }

// Z2Limits are the values below which Z2 is amber, and red.
type Z2Limits struct{ Amber, Red float64 }

// Zone returns that of a value of Z2.
func (l Z2Limits) Zone(z2 float64) Zone {
	switch {
	case z2 < l.Red:
		return Red
	case z2 < l.Amber:
		return Amber
	}
	return Green
}

const (
	latticePoints = 1 << 14
	// A normal loss is never this many standard deviations from its mean.
	normalReach = 9
)

// LimitsOfZ2 returns the 5% and 0.01% points of Z2 for independent normal losses and a right model.
// Nothing is drawn at random: one day's term is put on a lattice, and its transform is raised to the
// number of days. They are good to about 0.001 where at least one exception is expected.
func LimitsOfZ2(days int, alpha float64) Z2Limits {
	sum := sumOfTail(days, alpha)
	shortfall := distuv.UnitNormal.Prob(distuv.UnitNormal.Quantile(alpha)) / alpha

	limit := func(level float64) float64 {
		// In so few days even one exception is rarer than the level, and every one counts.
		if math.Pow(1-alpha, float64(days)) >= level {
			return 1
		}
		return Z2(sum.exceeded(1-level)/shortfall, days, alpha)
	}
	return Z2Limits{Amber: limit(amberLevel), Red: limit(redLevel)}
}

// lattice is a distribution on multiples of a step. Multiple k has its mass at k modulo the length.
type lattice struct {
	step    float64
	highest int // the last multiple with any mass
	masses  []float64
}

func (l lattice) mass(multiple int) *float64 {
	return &l.masses[(multiple%latticePoints+latticePoints)%latticePoints]
}

// sumOfTail returns the law of the sum of those of some standard normal losses that are in the tail.
func sumOfTail(days int, alpha float64) lattice {
	normal := distuv.UnitNormal
	threshold := -normal.Quantile(alpha)
	mean := normal.Prob(threshold)
	variance := alpha + threshold*mean - mean*mean

	// The sum of a few rare terms reaches further than its variance says.
	reach := normalReach*math.Sqrt(float64(days)*variance) + 2*normalReach
	law := lattice{step: 2 * reach / latticePoints, masses: make([]float64, latticePoints)}
	law.highest = int((float64(days)*mean + reach) / law.step)

	// Each cell's mass is divided between its ends so that its mean is kept: a bias would add up over the days.
	*law.mass(0) = 1 - alpha
	for k := int(math.Floor(threshold / law.step)); float64(k)*law.step < normalReach; k++ {
		left := float64(k) * law.step
		from, to := max(left, threshold), left+law.step
		mass := normal.CDF(-from) - normal.CDF(-to)
		toRight := (normal.Prob(from) - normal.Prob(to) - left*mass) / law.step

		*law.mass(k) += mass - toRight
		*law.mass(k + 1) += toRight
	}

	transform := fourier.NewFFT(latticePoints)
	coefficients := transform.Coefficients(nil, law.masses)
	for k, c := range coefficients {
		coefficients[k] = cmplx.Pow(c, complex(float64(days), 0)) / latticePoints
	}
	transform.Sequence(law.masses, coefficients)
	return law
}

// exceeded returns the value above which the law has a probability. Each mass is spread over its cell.
func (l lattice) exceeded(probability float64) float64 {
	k := l.highest
	for ; *l.mass(k) < probability && k > l.highest-latticePoints; k-- {
		probability -= *l.mass(k)
	}
	return (float64(k) + 0.5 - probability / *l.mass(k)) * l.step
}
