package flat

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// formulaStarts are the characters with which a spreadsheet starts a formula, some only in East Asian locales.
const formulaStarts = "=+-@\t\r\n＝＋－＠"

// Text keeps a spreadsheet from running a name as a formula.
func Text(name string) string {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(name, " "))
	if strings.ContainsRune(formulaStarts, first) {
		return "'" + name
	}
	return name
}

// Number writes a value so that it reads back to the bit, or nothing if there is none.
func Number(value *float64) string {
	if value == nil {
		return ""
	}

	// Only a number that would be mostly zeros gets an exponent.
	size := math.Abs(*value)
	isTiny := size != 0 && size < 1e-9
	if isTiny || size >= 1e21 {
		return strconv.FormatFloat(*value, 'e', -1, 64)
	}
	return strconv.FormatFloat(*value, 'f', -1, 64)
}
