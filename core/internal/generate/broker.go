package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/riskpipe/riskpipe/internal/numerics/holdings"
)

const (
	exportedDays     = 5 // the week that ends on exampleDate
	brokerVolatility = 0.18
)

var exportHeader = []string{
	"Account", "Symbol", "Asset Class", "Long/Short", "Qty", "Mult", "Last Price", "Market Value", "Commission",
	"Underlying", "Implied Vol",
}

// exportLine is a holding as a broker prints it. A short has a positive quantity and a negative value.
type exportLine struct {
	symbol, class, side      string
	quantity, multiplier     int
	price, value, commission float64
	underlying, volatility   string
}

type account struct {
	name  string
	lines []exportLine
}

// brokerFiles returns a week of exports for docs/walkthrough.md, at the closes of the firm's prices and levels.
func brokerFiles(dates []string, closes map[string][]float64) map[string][]byte {
	files := map[string][]byte{}
	for day := len(dates) - exportedDays; day < len(dates); day++ {
		date, _ := time.Parse(time.DateOnly, dates[day])
		priceOf := func(name string) float64 { return cents(closes[name][day]) }
		files["broker/positions-"+dates[day]+".csv"] = export(date, accountsOn(date, priceOf))
	}
	return files
}

func accountsOn(date time.Time, priceOf func(name string) float64) []account {
	shares := func(symbol string, quantity int) exportLine {
		line := exportLine{symbol: symbol, class: "Equity", side: "Long", quantity: quantity, multiplier: 1}
		line.price = priceOf(symbol)
		line.value = line.price * float64(quantity)
		if quantity < 0 {
			line.side, line.quantity = "Short", -quantity
		}
		line.commission = 0.005 * float64(line.quantity)
		return line
	}

	// The last day's purchase breaches the walk-through's limit.
	chipmaker := shares("CHIPMAKER", 50_000)
	cash := exportLine{symbol: "CASH", side: "Long", value: 3_150_000}
	if date.Equal(exampleDate) {
		chipmaker = shares("CHIPMAKER", 70_000)
		cash.value -= 20_000 * chipmaker.price
	}

	future := exportLine{
		symbol: "OILZ4", class: "Future", side: "Long", quantity: 30, multiplier: 1000,
		price: priceOf("OIL"), commission: 45, underlying: "OIL",
	}
	return []account{
		{"Growth", []exportLine{chipmaker, cash}},
		{"Pairs", []exportLine{shares("BANK", 100_000), shares("RETAILER", -40_000)}},
		{"Overlay", []exportLine{indexPut(date, priceOf("INDEX")), future}},
	}
}

func indexPut(date time.Time, index float64) exportLine {
	expiry, _ := time.Parse(time.DateOnly, putExpiry)
	put := holdings.Option{
		Put:        true,
		Spot:       index,
		Strike:     putStrike,
		Years:      expiry.Sub(date).Hours() / 24 / 365,
		Volatility: brokerVolatility,
	}

	line := exportLine{
		symbol: fmt.Sprintf("INDEX %sP%05d000", expiry.Format("060102"), putStrike),
		class:  "Option", side: "Long", quantity: 20, multiplier: 100, price: cents(put.Value()), commission: 13,
		underlying: "INDEX", volatility: fmt.Sprintf("%.0f%%", 100*brokerVolatility),
	}
	line.value = line.price * float64(line.quantity*line.multiplier)
	return line
}

func export(date time.Time, accounts []account) []byte {
	rows := [][]string{{"Open positions as of " + date.Format("01/02/2006")}, {}, exportHeader}

	var firm exportLine
	for _, a := range accounts {
		var sum exportLine
		for _, line := range a.lines {
			rows = append(rows, line.cells(a.name))
			sum.value += line.value
			sum.commission += line.commission
		}

		rows = append(rows, sum.cells(a.name+" Total"))
		firm.value += sum.value
		firm.commission += sum.commission
	}
	rows = append(rows, firm.cells("Grand Total"), nil, []string{"Prices are indicative and no offer to trade."})

	text := bytes.NewBufferString(notice)
	_ = csv.NewWriter(text).WriteAll(rows) // a buffer takes everything
	return text.Bytes()
}

func (l exportLine) cells(label string) []string {
	size := []string{"", "", ""}
	if l.quantity != 0 {
		size = []string{grouped(l.quantity), grouped(l.multiplier), dollars(l.price)}
	}
	return slices.Concat(
		[]string{label, l.symbol, l.class, l.side},
		size,
		[]string{dollars(l.value), dollars(l.commission), l.underlying, l.volatility},
	)
}

func cents(amount float64) float64 { return math.Round(100*amount) / 100 }

// dollars writes an amount as accountants do, a negative one in parentheses.
func dollars(amount float64) string {
	if amount < 0 {
		return "(" + dollars(-amount) + ")"
	}
	return message.NewPrinter(language.English).Sprintf("$%.2f", amount)
}

func grouped(count int) string { return message.NewPrinter(language.English).Sprint(count) }
