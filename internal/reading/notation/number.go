package notation

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// Marks is a set of decimal marks.
type Marks uint8

const (
	Point Marks = 1 << iota
	Comma
	EitherMark = Point | Comma
)

// MarksOf returns the set of one mark, which is empty for any other byte.
func MarksOf(mark byte) Marks {
	switch mark {
	case '.':
		return Point
	case ',':
		return Comma
	}
	return 0
}

// Number is a cell taken apart, before it is known which mark is the decimal one.
type Number struct {
	Digits   string // with their separators
	exponent string // "e-5", or empty
	negative bool
	Percent  bool
	Currency string
	Readings Marks // the decimal marks under which Digits is well formed
}

// Ambiguous reports whether the value depends on the decimal mark, as that of 1,234 does.
func (n Number) Ambiguous() bool {
	return n.Readings == EitherMark && strings.ContainsAny(n.Digits, ".,")
}

// Separator returns the first point or comma of an ambiguous number.
func (n Number) Separator() byte { return n.Digits[strings.IndexAny(n.Digits, ".,")] }

var currencyWords = lists.Set(
	"kr", "kr.", "zł", "zl", "kč", "ft", "fr.", "sfr", "lei", "rs", "rs.",
	"r$", "us$", "c$", "ca$", "a$", "au$", "hk$", "s$", "nz$", "円", "元",
	"usd", "eur", "gbp", "jpy", "chf", "cad", "aud", "nzd", "cny", "hkd", "sgd",
	"sek", "nok", "dkk", "pln", "czk", "huf", "inr", "krw", "brl", "mxn", "zar", "try", "ils",
)

// ParseNumber takes a cell apart: signs, brackets, a currency, a percent sign, digits and an exponent.
func ParseNumber(cell string) (n Number, ok bool) {
	isDigit := func(c rune) bool { return c >= '0' && c <= '9' }
	first, last := strings.IndexFunc(cell, isDigit), strings.LastIndexFunc(cell, isDigit)
	if first < 0 {
		// Excel's accounting format shows zero as a currency sign and a dash.
		symbol := strings.TrimFunc(strings.Replace(cell, "-", "", 1), IsPadding)
		zero := Number{Digits: "0", Currency: symbol, Readings: EitherMark}
		return zero, strings.Contains(cell, "-") && IsCurrency(symbol)
	}

	// The marks of .5 and 5. belong to the digits, but the point of Fr.5 does not.
	followsMark := first > 0 && (cell[first-1] == '.' || cell[first-1] == ',')
	if followsMark && !IsCurrency(strings.TrimLeft(cell[:first], "(-+")) {
		first--
	}
	if last+1 < len(cell) && cell[last+1] == '.' && !strings.ContainsAny(cell[first:last], ".,") {
		last++
	}

	n.Digits = cell[first : last+1]
	if at := strings.IndexAny(n.Digits, "eE"); at > 0 {
		if _, err := strconv.ParseInt(n.Digits[at+1:], 10, 16); err != nil {
			return n, false
		}
		n.Digits, n.exponent = n.Digits[:at], n.Digits[at:]
	}

	for _, mark := range []byte(".,") {
		if _, fits := plainDigits(n.Digits, mark); fits {
			n.Readings |= MarksOf(mark)
		}
	}
	if n.exponent != "" && n.Ambiguous() {
		n.Readings = MarksOf(n.Separator()) // nobody groups a mantissa
	}

	// A leading apostrophe is how a spreadsheet keeps a number as text.
	ok = n.Readings != 0 && n.readAffixes(strings.TrimPrefix(cell[:first], "'"), cell[last+1:])
	return n, ok
}

// readAffixes reads what stands around the digits: at most one sign or pair of brackets, one currency and one %.
func (n *Number) readAffixes(before, after string) bool {
	if before == "" && after == "" {
		return true
	}

	signs := 0
	if strings.Count(before, "(") == 1 && strings.Count(after, ")") == 1 {
		before = strings.Replace(before, "(", "", 1)
		after = strings.Replace(after, ")", "", 1)
		n.negative = true
		signs++
	}

	for _, affix := range []string{before, after} {
		unit := strings.Map(func(c rune) rune {
			switch {
			case strings.ContainsRune("-−–+", c):
				n.negative = c != '+'
				signs++
			case c == '%' && !n.Percent:
				n.Percent = true
			case !IsPadding(c):
				return c
			}
			return -1
		}, affix)

		if unit != "" && (n.Currency != "" || !IsCurrency(unit)) {
			return false
		}
		n.Currency += unit
	}

	return signs <= 1
}

// IsCurrency reports whether a text is a currency's sign, or a word that stands beside numbers for one.
func IsCurrency(text string) bool {
	symbol, size := utf8.DecodeRuneInString(text)
	return size == len(text) && unicode.Is(unicode.Sc, symbol) || currencyWords[strings.ToLower(text)]
}

// plainDigits rewrites digits with a decimal point and no grouping, if they are well formed under the decimal mark.
func plainDigits(digits string, mark byte) (string, bool) {
	whole, fraction, _ := strings.Cut(digits, string(rune(mark)))
	if !AllDigits(fraction) {
		return "", false
	}

	at := strings.IndexFunc(whole, func(c rune) bool { return c < '0' || c > '9' })
	if at < 0 {
		return whole + "." + fraction, true
	}

	separator, _ := utf8.DecodeRuneInString(whole[at:])
	groups := strings.Split(whole, string(separator))
	if !strings.ContainsRune(".,'’ \u00a0\u202f\u2009", separator) || at == 0 || at > 3 || whole[0] == '0' {
		return "", false
	}

	for i, group := range groups[1:] {
		indian := separator == ',' && at <= 2 && len(group) == 2 && i < len(groups)-2 // 12,34,567
		if !AllDigits(group) || len(group) != 3 && !indian {
			return "", false
		}
	}
	return strings.Join(groups, "") + "." + fraction, true
}

// AllDigits is true of an empty text too.
func AllDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}

// Value reads the number under a decimal mark. It fails if the digits do not fit it, or overflow.
func (n Number) Value(mark byte) (float64, bool) {
	digits, fits := plainDigits(n.Digits, mark)
	exponent := n.exponent
	if n.Percent && exponent == "" {
		exponent = "e-2" // exact, where dividing would round twice
	}

	v, err := strconv.ParseFloat(digits+exponent, 64)
	if n.Percent && n.exponent != "" {
		v /= 100
	}
	if n.negative {
		v = 0 - v // unlike -v, never a negative zero
	}
	return v, fits && err == nil
}

// Format writes a stored number as a cell that reads back exactly, and under no other decimal mark.
func Format(v float64, bits int) string {
	if math.IsNaN(v) {
		return ""
	}
	if size := math.Abs(v); size != 0 && size < 1e-6 || size >= 1e15 {
		return strconv.FormatFloat(v, 'e', -1, bits)
	}

	text := strconv.FormatFloat(v, 'f', -1, bits)
	if at := strings.IndexByte(text, '.'); at == len(text)-4 && at > 0 {
		return text + "0" // 1.234 could be a thousand and more
	}
	return text
}

// IsNumber reports whether a cell is a number, with or without a currency.
func IsNumber(cell string) bool {
	_, ok := ParseNumber(cell)
	return ok
}
