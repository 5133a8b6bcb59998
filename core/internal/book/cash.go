package book

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

var (
	assumedCash = &doubt{"assumed-cash", "no source prices these, so they count as cash: %s; " +
		"if one is not, add its prices"}
	pricedCashNames = &doubt{"maybe-cash", "a service priced these as securities: %s; " +
		"if they are cash, give them the type cash"}
	pricedCashTypes = &doubt{"maybe-cash", "these have the type cash but also prices, and keep their risk: %s; " +
		"if the column is the type of the account, list it under ignore"}
)

// majorCurrencies are those whose codes mean money more often than a ticker. NOK, for one, is also Nokia.
var majorCurrencies = []string{
	"USD", "EUR", "JPY", "GBP", "CHF", "CAD", "AUD", "NZD", "CNY", "CNH", "HKD", "SGD", "SEK", "DKK",
}

func isMajor(code string) bool { return slices.Contains(majorCurrencies, strings.ToUpper(code)) }

// isPlainCash reports whether a name is CASH or a major currency's code.
func isPlainCash(name string) bool { return strings.EqualFold(name, "cash") || isMajor(name) }

// saysCash reports whether a name is one that brokers give to a balance.
func saysCash(name string) bool {
	return hasWord(name, "cash") || strings.EqualFold(strings.Join(wordsOf(name), " "), "pending activity")
}

// mayBeTicker tells CASH.TO, which a service may know, from USD Cash.
func mayBeTicker(name string) bool {
	return !strings.ContainsFunc(name, func(c rune) bool {
		isLetter := c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z'
		return !isLetter && (c < '0' || c > '9') && !strings.ContainsRune(".-=^", c)
	})
}

// tidyCash mends the ways in which a line of cash differs from that of a security.
func (row *position) tidyCash() {
	if row.kind == cash && row.Instrument == "" {
		row.rename("Cash")
	}

	hasValue := orZero(row.Amount) != 0 || orZero(row.ReportedValue) != 0
	hasOnlyValue := hasValue && orZero(row.Quantity) == 0 && !row.kind.hasTerms()
	if hasOnlyValue && (row.kind == cash || saysCash(row.Instrument) || isMajor(row.Instrument)) {
		row.valueOnly = true
	}
}

// findCash decides which rows are cash. Whatever is priced keeps its risk, unless both type and name say cash.
func (d *Data) findCash(rows positionList) {
	// A broker's column "Type" may be that of the account: cash or margin.
	typesAccounts := map[*Table]bool{}
	for row := range rows.all() {
		if row.kind == cash && !row.closed && !isPlainCash(row.Instrument) && d.isPriced(row.Instrument) {
			row.kind = stock
			row.doubt = pricedCashTypes
			typesAccounts[row.table] = true
		}
	}

	for row := range rows.all() {
		name := row.Instrument
		isUntyped := row.kind == stock && (row.Type == "" || row.guessed) && row.Proxy == ""
		switch {
		case row.kind == cash && (saysCash(name) || isMajor(name)):
		case row.kind == cash && typesAccounts[row.table] && !row.looksLikeCash():
			row.kind = stock
		case row.kind == cash && (typesAccounts[row.table] || row.hasSharePrice() && !currency.IsCode(name)):
			row.doubt = assumedCash
		case isUntyped && !d.isPriced(name) && row.isNamedCash():
			row.kind = cash
			row.doubt = assumedCash
		case isUntyped && isPlainCash(name) && d.isPricedByService(name):
			row.doubt = pricedCashNames
		}
	}
}

func (d *Data) isPricedByService(name string) bool {
	return slices.ContainsFunc(d.columns[d.spelling(name)], func(c tableColumn) bool { return c.table.FromService })
}

func (row *position) printedPrice() float64 {
	return cmp.Or(orZero(row.Price), orZero(row.ReportedPrice))
}

func (row *position) hasSharePrice() bool { return row.printedPrice() != 0 && row.printedPrice() != 1 }

// looksLikeCash recognises a sweep fund or a balance among securities.
func (row *position) looksLikeCash() bool {
	return strings.HasSuffix(row.Instrument, "**") || row.Quantity == nil || row.printedPrice() == 1
}

// isNamedCash reports whether the name makes a row cash. AMD at 150 dollars is not Armenia's dram.
func (row *position) isNamedCash() bool {
	name := row.Instrument
	if saysCash(name) || isMajor(name) {
		return true
	}
	inOtherCurrency := row.Currency != "" && currency.Main(row.Currency) != currency.Main(name)
	return currency.IsCode(name) && !inOtherCurrency && row.printedPrice() <= 1
}

// isSurelyCash reports whether there is no point in asking a service for a row.
func (row *position) isSurelyCash() bool {
	name := row.Instrument
	if row.kind != cash {
		return false
	}
	if row.Type == sdk.Cash && (isPlainCash(name) || strings.HasSuffix(name, "**")) {
		return true
	}
	return saysCash(name) && !mayBeTicker(name)
}

// CashCurrency is the currency of a row of cash, else the code in its name, else none.
func CashCurrency(row *sdk.Position) string {
	if row.Currency != "" {
		return row.Currency
	}
	if currency.IsCode(row.Instrument) {
		return strings.ToUpper(row.Instrument)
	}

	// Some codes are words too, as in "All cash" or "CASH TOP UP".
	for _, word := range wordsOf(row.Instrument) {
		isCode := word == strings.ToUpper(word) && currency.IsCode(word) && word != "ALL" && word != "TOP"
		if isMajor(word) || isCode {
			return strings.ToUpper(word)
		}
	}
	return ""
}
