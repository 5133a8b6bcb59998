package main

import (
	"math"
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/internal/sample"
)

// pricesWithStorm returns the data of pipelines/backtest.yaml: two calm years, and then one in which
// the markets' volatility climbs to four times its level and begins to fall again.
func pricesWithStorm() []byte {
	const days, peak, width = 785, 700, 70.0

	random := rand.New(rand.NewPCG(2024, 5))
	dates := sample.Weekdays(exampleDate, days)
	factors := drawFactors(random, days)

	for day := range factors {
		distance := float64(day-peak) / width
		storm := 1 + 3*math.Exp(-distance*distance)
		factors[day][0] *= storm
		factors[day][1] *= storm
	}
	return wide(crisisPrices, dates, walk(crisisPrices, factors, random, priceBefore))
}
