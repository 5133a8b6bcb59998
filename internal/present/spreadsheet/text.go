package spreadsheet

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf16"

	"golang.org/x/text/width"

	"github.com/riskpipe/riskpipe/internal/base/ooxml"
)

// Excel's limits, in units of UTF-16.
const (
	longestText = 32767
	longestName = 31
)

// cut ends a text that is too long with an ellipsis.
func cut(text string, longest int) string {
	units, end := 0, 0
	for at, r := range text {
		if units < longest {
			end = at
		}
		units += utf16.RuneLen(r)
		if units > longest {
			return text[:end] + "…"
		}
	}
	return text
}

// wasCut allows for the half of a surrogate pair that did not fit.
func wasCut(text string) bool {
	return strings.HasSuffix(text, "…") && len(utf16.Encode([]rune(text))) >= longestText-1
}

// cellText returns a text as the content of an XML element.
func cellText(text string) string { return html.EscapeString(ooxml.Escape(cut(text, longestText))) }

// Width estimates how many digits wide a text is.
func Width(text string) float64 {
	total := 0.0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			total += 2
		case unicode.IsUpper(r):
			total += 1.25
		default:
			total++
		}
	}
	return total
}

// Names gives out names of sheets that Excel accepts, no two alike.
type Names struct{ taken []string }

// Readers differ on whether they decode an escape in a sheet's name, so nothing there may look like one.
var unfitInName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[\[\]:*?/\\\p{Cc}\p{Cf}\x{FFFE}\x{FFFF}]|^'|'$|_(x[0-9A-Fa-f]+_)`)
})

// Take returns the nearest name that is allowed and still free.
func (n *Names) Take(wanted string) string {
	base := strings.TrimSpace(wanted)
	for unfitInName().MatchString(base) {
		base = unfitInName().ReplaceAllString(base, "-$1")
	}
	if base == "" {
		base = "Sheet"
	}

	name := cut(base, longestName)
	for count := 2; n.isTaken(name); count++ {
		suffix := fmt.Sprintf(" (%d)", count)
		name = cut(base, longestName-len(suffix)) + suffix
	}
	n.taken = append(n.taken, name)
	return name
}

func (n *Names) isTaken(name string) bool {
	const keptByExcel = "History"

	isAlike := func(other string) bool { return strings.EqualFold(other, name) }
	return isAlike(keptByExcel) || slices.ContainsFunc(n.taken, isAlike)
}

// reference writes a range of a sheet for an XML attribute or element.
func reference(sheet, cells string) string {
	return html.EscapeString("'" + strings.ReplaceAll(sheet, "'", "''") + "'!" + cells)
}
