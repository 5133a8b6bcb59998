// Package ooxml is the spelling that reading and writing .xlsx files share.
package ooxml

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"
)

// ColumnName returns the letters of a column, of which the first is 0.
func ColumnName(column int) string {
	name := ""
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		name = string(rune('A'+(n-1)%26)) + name
	}
	return name
}

var escapes = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:_x[0-9A-Fa-f]{4}_)+`) })

// Unescape reads the _x000D_ with which a workbook writes a character that XML cannot hold.
func Unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}

	return escapes().ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x0000_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16) // the pattern admits only hexadecimal digits
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// Escape reverses [Unescape].
func Escape(text string) string {
	var escaped strings.Builder
	for at, r := range text {
		if isUnfit(r) || r == '_' && looksEscaped(text[at:]) {
			fmt.Fprintf(&escaped, "_x%04X_", r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// isUnfit reports whether XML forbids a character or, like a carriage return, would change it.
func isUnfit(r rune) bool { return r < ' ' && r != '\t' && r != '\n' || r == 0xFFFE || r == 0xFFFF }

// looksEscaped counts fewer digits than four too, since some readers do. The underscore that ends
// an escape may also be the one that starts the next character's.
func looksEscaped(text string) bool {
	const mostDigits = 4

	digits, isMarked := strings.CutPrefix(text, "_x")
	rest := strings.TrimLeft(digits, "0123456789ABCDEFabcdef")
	if count := len(digits) - len(rest); !isMarked || count == 0 || count > mostDigits {
		return false
	}

	next, size := utf8.DecodeRuneInString(rest)
	return size > 0 && (next == '_' || isUnfit(next))
}
