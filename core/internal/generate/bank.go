package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/internal/sample"
)

// bankDays is a window of 500 scenarios, and two weeks to backfill.
const bankDays = 511

// market is a few series that a division trades, which share their exposures to the factors.
type market struct {
	series             []string
	growth, rates, own float64
}

// desk has a book in each of the first so many cities.
type desk struct {
	name  string
	stem  string // of its books' names
	books int
	size  float64 // of a usual position, in millions
	long  float64 // the share of its positions that are
}

var cities = []string{
	"London", "New York", "Tokyo", "Frankfurt", "Singapore", "Hong Kong", "Zurich", "Sydney", "Toronto", "Paris",
}

var divisions = []struct {
	name   string
	market market
	desks  []desk
}{
	{"Rates", market{[]string{"GOVT_2Y", "GOVT_10Y", "GOVT_30Y", "LINKERS"}, -0.0003, 0.0010, 0.0006}, []desk{
		{"Government bonds", "Govies", 10, 30, 0.8},
		{"Swaps", "Swaps", 10, 35, 0.5},
		{"Options", "Rates options", 8, 15, 0.45},
		{"Inflation", "Inflation", 7, 12, 0.7},
		{"Repo", "Repo", 7, 8, 0.5},
	}},
	{"Equities", market{[]string{"US_STOCKS", "EU_STOCKS", "ASIA_STOCKS", "TECH"}, 0.0075, 0.0005, 0.0045}, []desk{
		{"Cash equities", "Shares", 10, 10, 0.85},
		{"Options", "Equity options", 9, 4, 0.4},
		{"Delta one", "Delta one", 9, 6, 0.55},
		{"Convertibles", "Convertibles", 7, 3, 0.8},
		{"Prime services", "Prime", 8, 2, 0.7},
	}},
	{"Credit", market{[]string{"HIGH_GRADE", "HIGH_YIELD", "EM_DEBT", "LOANS"}, 0.0025, 0.0010, 0.0018}, []desk{
		{"Investment grade", "High grade", 10, 28, 0.85},
		{"High yield", "High yield", 9, 8, 0.85},
		{"Emerging markets", "Emerging", 8, 7, 0.8},
		{"Credit hedges", "Credit hedges", 7, 12, 0.1},
		{"Securitised", "Securitised", 7, 6, 0.9},
	}},
	{"FX", market{[]string{"EURO", "YEN", "STERLING", "EM_FX"}, 0.0010, -0.0012, 0.0035}, []desk{
		{"Spot", "Spot", 10, 9, 0.5},
		{"Forwards", "Forwards", 10, 11, 0.55},
		{"Options", "FX options", 9, 6, 0.5},
		{"Electronic", "Electronic", 8, 3, 0.5},
	}},
	{"Commodities", market{[]string{"CRUDE", "GAS", "GOLD", "COPPER"}, 0.0045, -0.0015, 0.0105}, []desk{
		{"Oil", "Oil", 10, 2.5, 0.7},
		{"Gas and power", "Power", 9, 2, 0.6},
		{"Metals", "Metals", 9, 2, 0.7},
		{"Indices", "Commodity index", 8, 1.5, 0.8},
	}},
}

// bankFiles returns the data of pipelines/bank.yaml.
func bankFiles() map[string][]byte {
	random := rand.New(rand.NewPCG(2024, 4))
	hierarchy := []byte(notice + "division,desk,player\n")
	positions := []byte(notice + "player,instrument,amount\n")

	for _, division := range divisions {
		for _, d := range division.desks {
			for _, city := range cities[:d.books] {
				player := d.stem + " " + city
				hierarchy = fmt.Appendf(hierarchy, "%s,%s,%s\n", division.name, d.name, player)

				for _, k := range random.Perm(len(division.market.series))[:2] {
					instrument := division.market.series[k]
					positions = fmt.Appendf(positions, "%s,%s,%.0f\n", player, instrument, d.draw(random))
				}
			}
		}
	}

	// One book belongs to no division.
	hierarchy = append(hierarchy, ",,Treasury\n"...)
	positions = append(positions, "Treasury,GOVT_2Y,150000000\nTreasury,GOVT_10Y,60000000\n"...)

	return map[string][]byte{
		"bank-hierarchy.csv": hierarchy,
		"bank-positions.csv": positions,
		"bank-prices.csv":    bankPrices(random),
	}
}

// draw returns a position's amount, in whole tens of thousands.
func (d desk) draw(random *rand.Rand) float64 {
	amount := 1e4 * math.Ceil(100*d.size*math.Exp(random.NormFloat64()/2))
	if random.Float64() >= d.long {
		return -amount
	}
	return amount
}

func bankPrices(random *rand.Rand) []byte {
	var drivers []driver
	for _, division := range divisions {
		m := division.market
		for _, name := range m.series {
			scale := 0.6 + 0.8*random.Float64()
			drivers = append(drivers, driver{name, 100, scale * m.growth, scale * m.rates, m.own, 2})
		}
	}

	dates := sample.Weekdays(exampleDate, bankDays)
	return wide(drivers, dates, walk(drivers, drawFactors(random, len(dates)), random, priceBefore))
}
