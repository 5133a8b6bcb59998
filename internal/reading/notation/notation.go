// Package notation takes one cell apart: a number or a date as people and vendors write them, or a mark for a
// missing value. What a cell leaves open, its decimal mark or the order of its day and month, stays open for the
// whole column to settle.
package notation

import (
	"strings"
	"unicode"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

var missingMarks = lists.Set(
	"", ".", "..", "...", "-", "--", "---", "–", "—", "?",
	"na", "n/a", "n.a.", "n.a", "n/d", "nd", "nan", "nat", "null", "none", "nil", "missing", "<na>", `\n`,
	"#n/a", "#n/a n/a", "#na", "#nv", "#n/d", "k.a.", "(null)",
)

// IsMissing reports whether a cell is blank, or a mark for a missing value.
func IsMissing(cell string) bool { return len(cell) <= 8 && missingMarks[strings.ToLower(cell)] }

// IsPadding reports whether a character is a space, or one that cannot be seen.
func IsPadding(c rune) bool { return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B' }
