package tables

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The headers that mean something, as keyOf writes them. Earlier ones are preferred.
var (
	dateWords        = []string{"date", "as of", "asof", "as of date", "datetime", "timestamp", "observation date", "time", "day", "dates", "datum", "data", "fecha", "cob"}
	scenarioWords    = []string{"scenario", "scenarios", "scenario id", "scenario name", "label"}
	counterWords     = []string{"index", "id", "#", "no", "nr", "n", "row", "obs", "sim", "simulation", "trial", "path", "draw", "year", "x"}
	probabilityWords = []string{"probability", "probabilities", "prob"}
	remarkWords      = []string{"remark", "remarks", "comment", "comments", "note", "notes", "description", "source", "status"}
	weightWords      = []string{"weight", "weights", "p"}
	playerWords      = []string{"player", "desk"}
	instrumentWords  = []string{"instrument", "symbol", "ticker"}
	currencyHeaders  = []string{"currency", "ccy"}
	profitWords      = []string{"value", "pnl", "p&l", "loss", "losses", "amount"}
	returnWords      = []string{"return", "returns", "value", "price"}
	adjustedWords    = []string{"adj close", "adjclose", "adjusted close", "adjusted", "close adj"}
	closeWords       = []string{"close", "close/last", "price", "last", "closing price", "close price", "last price", "px last", "zamkniecie", "schluss", "schlusskurs", "cloture",
		"dernier", "cierre", "ultimo", "chiusura", "fechamento", "slotkoers", "stangning", "zuletzt", "終値", "收盘", "收盘价", "종가", "value"}
	barWords   = []string{"open", "high", "low", "volume", "vol", "dividends", "stock splits", "capital gains", "otwarcie", "najwyzszy", "najnizszy", "eroffnung", "hoch", "tief"}
	totalWords = []string{"total", "totals", "sum", "subtotal", "all", "overall", "firm", "firmwide", "portfolio", "aggregate", "combined", "net", "gesamt", "summe", "totale", "somme", "suma", "razem", "totaal", "合計"}
)

// keyOf reduces a header to how it is compared: lower case, no accents, single spaces for its separators.
func keyOf(header string) string {
	plain := strings.Map(func(c rune) rune {
		switch {
		case unicode.Is(unicode.Mn, c) && c < 0x400, strings.ContainsRune("<>*:", c):
			return -1
		case c == '_' || c == '.' || c == '-':
			return ' '
		}
		return unicode.ToLower(c)
	}, norm.NFD.String(header))
	return norm.NFC.String(strings.Join(strings.Fields(plain), " "))
}

// find returns the column of the first of the words that heads one, or -1.
func find(keys []string, words ...string) int {
	for _, word := range words {
		if column := slices.Index(keys, word); column >= 0 {
			return column
		}
	}
	return -1
}

func isPriceField(key string) bool {
	return slices.Contains(adjustedWords, key) || slices.Contains(closeWords, key) || slices.Contains(barWords, key)
}

// isUnnamed recognises the header of an index as pandas and R write it and read it back.
func isUnnamed(key string) bool {
	return key == "" || strings.HasPrefix(key, "unnamed ") || strings.HasPrefix(key, "index level ")
}

func isTotal(key string) bool {
	words := strings.FieldsFunc(key, func(c rune) bool { return !unicode.IsLetter(c) })
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(totalWords, word) })
}
