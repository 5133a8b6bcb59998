package tables

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// tidy makes names that look the same be the same: single plain spaces, and accents composed as
// everywhere but on a Mac. It returns a copy, which lets the file's memory go.
func tidy(name string) string {
	return strings.Clone(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}

func withoutAccents(text string) string {
	// Marks from Cyrillic onwards make other letters, not accented ones.
	const firstOtherScript = 0x400

	bare := strings.Map(func(c rune) rune {
		if c < firstOtherScript && unicode.Is(unicode.Mn, c) {
			return -1
		}
		return c
	}, norm.NFD.String(text))
	return norm.NFC.String(bare)
}

// keyOf reduces a header to how it is compared, so that As Of Date, as_of_date and AsOfDate are one.
func keyOf(header string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsSpace(c) || strings.ContainsRune("<>*:_.-/()", c) {
			return -1
		}
		return unicode.ToLower(c)
	}, withoutAccents(header))
}

// wordsOf cuts a text into words in lower case, also where CamelCase starts one.
func wordsOf(text string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, c := range withoutAccents(text) {
		if unicode.IsLower(previous) && unicode.IsUpper(c) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(c))
		previous = c
	}
	return strings.FieldsFunc(spaced.String(), func(c rune) bool { return !unicode.IsLetter(c) })
}

// find returns the column of the first of the words that heads one, or -1.
func find(keys []string, lists ...wordList) int {
	for _, word := range slices.Concat(lists...) {
		if column := slices.Index(keys, word); column >= 0 {
			return column
		}
	}
	return -1
}

// isUnnamed recognises the header of an index as pandas and R write it and read it back.
func isUnnamed(key string) bool {
	for _, prefix := range []string{"unnamed", "indexlevel"} {
		if number, ok := strings.CutPrefix(key, prefix); ok && number != "" && notation.AllDigits(number[:1]) {
			return true
		}
	}
	return key == ""
}

// cutCurrency takes the currency off a header such as "Value in EUR" or "Market Value ($)".
// The code is empty where a sign leaves it open.
func cutCurrency(header string) (rest, code string) {
	words := strings.FieldsFunc(header, func(c rune) bool { return strings.ContainsRune(" _()[]", c) })
	if len(words) < 2 {
		return header, ""
	}

	unit := words[len(words)-1]
	if !currency.IsCode(unit) && !notation.IsCurrency(unit) {
		return header, ""
	}
	return strings.TrimSuffix(strings.Join(words[:len(words)-1], " "), " in"), codeOf(unit)
}

// codeOf returns the currency that a code or a sign names, or nothing for a sign such as $ that many share.
func codeOf(unit string) string {
	if currency.IsCode(unit) {
		return strings.Clone(unit) // it may lie in the file
	}
	return map[string]string{"€": "EUR", "£": "GBP", "US$": "USD", "U$": "USD"}[unit]
}
