package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/sample"
	"github.com/riskpipe/riskpipe/internal/numerics/holdings"
)

const notice = "# Generated sample data. These are not real prices, positions or losses.\n"

const (
	markedDays  = 130 // the weekdays of 2024 up to exampleDate
	historyDays = markedDays + 500

	putStrike = 4700
	putExpiry = "2024-12-20"
	putRate   = 0.04
)

// firmPositions is written as a position system exports it, since the README shows how that is read.
var firmPositions = notice + `Positions by desk

Desk,Symbol,Asset Class,Market Value,Qty,Mult,Underlying,Modified Duration,Convexity,Strike,Expiration,Risk Free Rate
equities,CHIPMAKER,Equity,"$6,000,000",,,,,,,,
equities,BANK,Equity,"$7,000,000",,,,,,,,
equities,RETAILER,Equity,"$5,000,000",,,,,,,,
rates,Note 2034,Bond,"$40,000,000",,,YIELD_10Y,8.1,77,,,
rates,Note 2026,Bond,"($25,000,000)",,,YIELD_2Y,1.9,4.6,,,
commodities,Oil future,Future,,90,"1,000",OIL,,,,,
` + fmt.Sprintf("hedges,Index put,Put,,40,100,INDEX,,,%d,%s,%v%%\n", putStrike, putExpiry, 100*putRate) +
	`treasury,EUR,Cash,,"8,000,000",,,,,,,
treasury,USD,Cash,,"3,000,000",,,,,,,
`

// driver is a series whose daily move is its exposures to two heavy-tailed factors, plus its own noise.
type driver struct {
	name               string
	last               float64 // its value on exampleDate
	growth, rates, own float64
	decimals           int
}

var (
	// The index comes first, since the put's marks follow it.
	firmPrices = []driver{
		{"INDEX", 5000, 0.007, -0.001, 0.001, 2},
		{"CHIPMAKER", 120, 0.011, -0.003, 0.009, 2},
		{"BANK", 45, 0.008, 0.002, 0.006, 2},
		{"RETAILER", 68, 0.005, -0.001, 0.006, 2},
		{"EURUSD", 1.07, 0.001, -0.002, 0.003, 4},
	}
	firmLevels = []driver{
		{"YIELD_2Y", 0.047, 0.0001, 0.0003, 0.0002, 5},
		{"YIELD_10Y", 0.043, 0.0001, 0.0004, 0.0001, 5},
		{"OIL", 81, 0.4, 0.2, 0.9, 2},
	}
)

// firmFiles returns the data of pipelines/daily.yaml, and a broker's exports in the same market.
func firmFiles() map[string][]byte {
	dates := sample.Weekdays(exampleDate, historyDays)
	random := rand.New(rand.NewPCG(2024, 2))
	factors := drawFactors(random, len(dates))

	prices := walk(firmPrices, factors, random, priceBefore)
	levels := walk(firmLevels, factors, random, func(after, move float64) float64 { return after - move })

	closes := map[string][]float64{}
	series := slices.Concat(prices, levels)
	for k, d := range slices.Concat(firmPrices, firmLevels) {
		closes[d.name] = series[k]
	}

	files := brokerFiles(dates, closes)
	files["prices.csv"] = wide(firmPrices, dates, prices)
	files["levels.csv"] = wide(firmLevels, dates, levels)
	files["positions.csv"] = []byte(firmPositions)
	files["marks.csv"] = marks(dates, prices[0], random)
	return files
}

func drawFactors(random *rand.Rand, days int) [][2]float64 {
	factors := make([][2]float64, days)
	for day := range factors {
		factors[day] = [2]float64{sample.StudentT(random), sample.StudentT(random)}
	}
	return factors
}

func priceBefore(after, move float64) float64 { return after / (1 + move) }

// walk returns each driver's values, which it works out backwards from the last.
func walk(
	drivers []driver, factors [][2]float64, random *rand.Rand, undo func(after, move float64) float64,
) [][]float64 {
	all := make([][]float64, len(drivers))
	for k, d := range drivers {
		values := make([]float64, len(factors))
		values[len(values)-1] = d.last
		for day := len(values) - 1; day > 0; day-- {
			move := d.growth*factors[day][0] + d.rates*factors[day][1] + d.own*sample.StudentT(random)
			values[day-1] = undo(values[day], move)
		}
		all[k] = values
	}
	return all
}

func wide(drivers []driver, dates []string, values [][]float64) []byte {
	table := []byte(notice + "date")
	for _, d := range drivers {
		table = append(table, ","+d.name...)
	}

	for day, date := range dates {
		table = append(table, "\n"+date...)
		for k, d := range drivers {
			table = fmt.Appendf(table, ",%.*f", d.decimals, values[k][day])
		}
	}
	return append(table, '\n')
}

// marks gives each evening's price of the index and of the put on it.
func marks(dates []string, index []float64, random *rand.Rand) []byte {
	expiry, _ := time.Parse(time.DateOnly, putExpiry)

	table := []byte(notice + "date,instrument,price\n")
	for day := len(dates) - markedDays; day < len(dates); day++ {
		date, _ := time.Parse(time.DateOnly, dates[day])
		put := holdings.Option{
			Put:        true,
			Spot:       index[day],
			Strike:     putStrike,
			Years:      expiry.Sub(date).Hours() / 24 / 365,
			Volatility: 0.18 * math.Exp(0.03*random.NormFloat64()),
			Rate:       putRate,
		}
		table = fmt.Appendf(table, "%s,INDEX,%.2f\n%[1]s,Index put,%.2[3]f\n", dates[day], put.Spot, put.Value())
	}
	return table
}
