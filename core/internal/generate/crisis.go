package main

import (
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/internal/sample"
)

const (
	crisisHistoryDays = 920 // which begin before 2021

	crisisStart, crisisEnd = "2021-03-01", "2021-10-29"
	crisisFactor           = 3 // how much wilder the common factors are meanwhile
)

var crisisPrices = []driver{
	{"SHARES", 5000, 0.007, -0.001, 0.002, 2},
	{"BANKS", 45, 0.009, 0.002, 0.005, 3},
	{"CORPORATES", 98, 0.002, -0.002, 0.001, 3},
	{"TREASURIES", 104, -0.001, -0.003, 0.001, 3},
	{"GOLD", 2300, -0.001, -0.001, 0.008, 2},
}

// pricesWithCrisis returns the data of pipelines/stressed-capital.yaml.
func pricesWithCrisis() []byte {
	dates := sample.Weekdays(exampleDate, crisisHistoryDays)
	random := rand.New(rand.NewPCG(2021, 3))

	factors := drawFactors(random, len(dates))
	for day, date := range dates {
		if date >= crisisStart && date <= crisisEnd {
			factors[day][0] *= crisisFactor
			factors[day][1] *= crisisFactor
		}
	}
	return wide(crisisPrices, dates, walk(crisisPrices, factors, random, priceBefore))
}
