// Package exceptions holds the statistics of a backtest. An exception is a day whose loss is above
// its value at risk, and alpha is the probability that the model gives such a day.
package exceptions

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Zone is a colour of the Basel Committee's traffic light.
type Zone string

// The zones.
const (
	Green Zone = "green"
	Amber Zone = "amber"
	Red   Zone = "red"
)

// The points of a right model's distribution at which the zones start.
const (
	amberLevel = 0.95
	redLevel   = 0.9999
)

// Count is what the tests of a quantile need to know of a run of days.
type Count struct {
	Days, Exceptions int
	// Steps counts the pairs of successive days, by whether the first and the second is an exception.
	Steps [2][2]int

	last int
}

// Add takes the next day.
func (c *Count) Add(isException bool) {
	state := 0
	if isException {
		state = 1
	}

	if c.Days > 0 {
		c.Steps[c.last][state]++
	}
	c.last = state
	c.Days++
	c.Exceptions += state
}

// Zone is amber where the binomial distribution function at the count reaches 0.95, and red where it
// reaches 0.9999. No exception is green, however few the days.
func (c *Count) Zone(alpha float64) Zone {
	reached := distuv.Binomial{N: float64(c.Days), P: alpha}.CDF(float64(c.Exceptions))
	switch {
	case c.Exceptions == 0 || reached < amberLevel:
		return Green
	case reached < redLevel:
		return Amber
	}
	return Red
}

// ZoneStarts returns the fewest exceptions in so many days that are amber or worse, and that are red.
func ZoneStarts(days int, alpha float64) (amber, red int) {
	count := Count{Days: days}
	for count.Zone(alpha) == Green {
		count.Exceptions++
	}
	amber = count.Exceptions

	for count.Zone(alpha) != Red {
		count.Exceptions++
	}
	return amber, count.Exceptions
}

// FalseAlarm returns how often a right quantile is amber or red in so many days. Counts are whole, so that
// is more than once in 20: for 250 days at 99% it is 11%.
func FalseAlarm(days int, alpha float64) float64 {
	amber, _ := ZoneStarts(days, alpha)
	return distuv.Binomial{N: float64(days), P: alpha}.Survival(float64(amber - 1))
}

// Kupiec returns the p-value of Kupiec's (1995) test that exceptions have the probability alpha. It is two-sided.
func (c *Count) Kupiec(alpha float64) float64 { return chiSquared(c.frequencyRatio(alpha), 1) }

// Independence returns the p-value of Christoffersen's (1998) test that an exception says nothing of the next day.
func (c *Count) Independence() float64 { return chiSquared(c.independenceRatio(), 1) }

// Coverage returns the p-value of both together, Christoffersen's conditional coverage.
func (c *Count) Coverage(alpha float64) float64 {
	return chiSquared(c.frequencyRatio(alpha)+c.independenceRatio(), 2)
}

func (c *Count) frequencyRatio(alpha float64) float64 {
	calm := c.Days - c.Exceptions
	return 2 * (bestLikelihood(calm, c.Exceptions) - likelihood(calm, c.Exceptions, alpha))
}

func (c *Count) independenceRatio() float64 {
	afterCalm, afterException := c.Steps[0], c.Steps[1]
	apart := bestLikelihood(afterCalm[0], afterCalm[1]) + bestLikelihood(afterException[0], afterException[1])
	together := bestLikelihood(afterCalm[0]+afterException[0], afterCalm[1]+afterException[1])
	return 2 * (apart - together)
}

// likelihood is the logarithm of that of so many calm days and exceptions, where 0·ln 0 is 0.
func likelihood(calm, exceptions int, probability float64) float64 {
	sum := 0.0
	if calm > 0 {
		sum += float64(calm) * math.Log1p(-probability)
	}
	if exceptions > 0 {
		sum += float64(exceptions) * math.Log(probability)
	}
	return sum
}

func bestLikelihood(calm, exceptions int) float64 {
	if calm+exceptions == 0 {
		return 0
	}
	return likelihood(calm, exceptions, float64(exceptions)/float64(calm+exceptions))
}

// chiSquared returns the probability above a likelihood ratio, which rounding may have left just below zero.
func chiSquared(ratio, degrees float64) float64 {
	return distuv.ChiSquared{K: degrees}.Survival(max(0, ratio))
}
