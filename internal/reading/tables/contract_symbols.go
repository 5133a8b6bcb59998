package tables

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// contractSymbol is what an option's symbol says. Of a plain ticker only underlying is known.
type contractSymbol struct {
	underlying, expiry string
	right              sdk.HoldingType
}

// The clearing house's form, AAPL240621P00100000, which brokers shorten to -AAPL240621P100.
var clearingSymbol = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-.]?([A-Za-z][A-Za-z./]*\d?) *(\d{6})([CP])([\d.]+)$`)
})

// parseClearingSymbol also returns the strike: thousandths in the full form of eight
// digits, as it stands in the short one, and NaN where it could be either.
func parseClearingSymbol(text string) (symbol contractSymbol, strike float64, ok bool) {
	match := clearingSymbol().FindStringSubmatch(text)
	if match == nil {
		return symbol, 0, false
	}
	expiry, err := time.Parse("060102", match[2])
	if err != nil {
		return symbol, 0, false
	}

	digits := match[4]
	strike, err = strconv.ParseFloat(digits, 64)
	switch {
	case err == nil && len(digits) == 8 && notation.AllDigits(digits):
		strike /= 1000
	case err != nil, notation.AllDigits(digits) && (len(digits) > 5 || digits[0] == '0'):
		strike = math.NaN()
	}

	right, _ := optionRight(match[3])
	return contractSymbol{match[1], expiry.Format(time.DateOnly), right}, strike, true
}

// parseContract reads a clearing symbol, or one in words such as "AAPL 21JUN24 100 P".
func parseContract(text string) contractSymbol {
	if symbol, _, ok := parseClearingSymbol(text); ok {
		return symbol
	}

	words := strings.FieldsFunc(text, func(c rune) bool { return c == ' ' || c == '_' })
	if len(words) == 1 {
		words = strings.Split(text, "-")
	}

	var symbol contractSymbol
	hasStrike := false
	strike := ""

	for _, word := range words[min(1, len(words)):] {
		right, isRight := optionRight(word)
		joinedRight, isJoined := optionRight(word[:min(1, len(word))])
		switch {
		case isRight:
			symbol.right = right
		case isJoined && notation.IsNumber(word[1:]): // P100
			symbol.right = joinedRight
			hasStrike = true
		case notation.IsNumber(word) && !hasStrike:
			hasStrike = true
			strike = word
		case notation.IsNumber(word):
			// Of "JUN 21 100 P" the first number is the day.
			symbol.expiry += " " + strike
			strike = word
		default:
			symbol.expiry = strings.TrimSpace(symbol.expiry + " " + expiryOf(word))
		}
	}

	if !hasStrike || symbol.right == "" {
		return contractSymbol{underlying: text}
	}

	symbol.underlying = words[0]
	return symbol
}

// expiryOf returns a word of a symbol as YYYY-MM-DD if it is such a date, and nothing if it names a market.
func expiryOf(word string) string {
	written, isDate := notation.ParseDate(word)
	if isDate && !written.IsOpen() && !written.IsMonth() {
		date, _ := written.As(notation.YearFirst)
		return string(sdk.DateOf(date))
	}
	if strings.ContainsAny(word, "0123456789") || notation.IsMonthName(word) {
		return word
	}
	return ""
}

// namesUnderlyings reports whether a column headed symbol or ticker tells what the options are on. It does not
// if it describes each contract in a way that cannot be taken apart: C100, opt7, "short leg".
func (r *reader) namesUnderlyings(column, strike int) bool {
	if strike < 0 {
		return false
	}

	strikeOf := map[string]string{}
	stems := map[string]bool{}
	describes := false
	for _, row := range r.body {
		name := parseContract(r.cell(row, column)).underlying
		own := r.cell(row, strike)
		describes = describes || keyList("long, short, leg, call, put, spread").mentionedIn(name)
		if known, ok := strikeOf[name]; ok && known != own {
			return !describes
		}

		strikeOf[name] = own
		stem := strings.TrimRight(name, "0123456789.")
		stems[stem] = true
		endsInStrike := len(own) > 1 && strings.HasSuffix(strings.TrimRight(name, "CPE"), own)
		describes = describes || stem != "" && endsInStrike
	}

	isNumbered := len(stems) == 1 && len(strikeOf) > 1 && !stems[""]
	return !describes && !isNumbered
}
