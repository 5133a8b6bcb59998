package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

func bareVector(cell string) string {
	cell = strings.TrimSpace(cell)
	for _, pair := range []string{"[]", "{}", "()"} {
		// (12);(13) is two negative numbers.
		if len(cell) >= 2 && cell[0] == pair[0] && strings.IndexByte(cell, pair[1]) == len(cell)-1 {
			return strings.TrimSpace(cell[1 : len(cell)-1])
		}
	}
	return cell
}

// separatorOf returns what stands between the numbers of a vector. Commas and spaces also stand inside numbers,
// so they come last.
func separatorOf(cell string) string {
	for _, separator := range []string{";", "|", ", ", ",", " "} {
		if strings.Contains(cell, separator) && !notation.IsNumber(cell) {
			return separator
		}
	}
	return ";"
}

// plainVector returns a vector's numbers with a semicolon between each two.
func plainVector(cell, separator string) string {
	cell = bareVector(cell)
	switch separator {
	case ";":
		return strings.TrimSuffix(cell, ";")
	case " ":
		return strings.Join(strings.Fields(cell), ";")
	}
	return strings.TrimSuffix(strings.ReplaceAll(cell, separator, ";"), ";")
}

func vectorLength(plain string) int {
	if plain == "" {
		return 0
	}
	return strings.Count(plain, ";") + 1
}

// cutVector is cut for the cell of a vector, whose numbers may be joined by the table's own delimiter if it is
// the last or stands in brackets.
func (t *Trades) cutVector(text string) (cell, rest string, more bool) {
	start := strings.TrimLeft(text, " ")
	end := strings.IndexAny(start[:min(len(start), 1)], `"[{`)

	switch {
	case end == 0 && start[0] != '"' && closingBracket(start) >= 0:
		end = closingBracket(start) + 1
		trailer, rest, more := t.cutAtDelimiter(start[end:])
		return start[:end] + trailer, rest, more
	case end < 0 && t.vector == len(t.names)-1 && (t.delimiter == ';' || t.delimiter == '|'):
		return strings.TrimRight(start, string(rune(t.delimiter))), "", false
	}

	cell, rest, more, _ = t.cut(text)
	return cell, rest, more
}

// closingBracket is strings.IndexAny for ] and }, which would go through a long vector byte by byte.
func closingBracket(text string) int {
	before, _, isSquare := strings.Cut(text, "]")
	if curly := strings.IndexByte(before, '}'); curly >= 0 || !isSquare {
		return curly
	}
	return len(before)
}

// vectorOf returns the cell of a row's vector.
func (t *Trades) vectorOf(row record) string {
	text := row.text
	for range t.vector {
		_, text, _, _ = t.cut(text)
	}

	cell, _, _ := t.cutVector(text)
	return cell
}

// measureVectors settles the separator, and returns the length that most vectors at the top of the file have.
func (t *Trades) measureVectors() int {
	cells := lists.Map(t.body, t.vectorOf)
	t.separator = ";"
	if at := slices.IndexFunc(cells, isList); at >= 0 {
		t.separator = separatorOf(cells[at])
	}

	var lengths []int
	for _, cell := range cells {
		if strings.ContainsAny(cell, "0123456789") {
			lengths = append(lengths, vectorLength(plainVector(cell, t.separator)))
		}
	}

	length, _ := mode(lengths)
	return max(length, 1)
}
