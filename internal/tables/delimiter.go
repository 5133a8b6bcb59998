package tables

import (
	"slices"
	"strconv"
	"strings"
)

// sampleRows is how far down a file its layout is looked for.
const sampleRows = 200

// detectDelimiter picks the character that splits most lines alike, a header among them.
// Commas also stand in numbers and in prose, so they must win clearly.
func detectDelimiter(text string) byte {
	var lines []string
	for line := range strings.Lines(text) {
		if len(lines) == sampleRows || len(lines) >= 20 && len(lines)*len(line) > 100_000 {
			break
		}
		if line = strings.TrimRight(line, "\r\n"); strings.TrimSpace(line) != "" {
			lines = append(lines, line[:min(len(line), maxLine)])
		}
	}
	best, bestScore := byte(noDelimiter), 0
	for _, delimiter := range []byte("\t;|, ") {
		score := scoreDelimiter(&Grid{delimiter: delimiter}, lines)
		if delimiter != ',' {
			score += score / 2
		}
		if score > bestScore && (delimiter != ' ' || bestScore == 0) {
			best, bestScore = delimiter, score
		}
	}
	return best
}

func scoreDelimiter(g *Grid, lines []string) int {
	rows, widths := make([][]string, len(lines)), make([]int, len(lines))
	for i, line := range lines {
		rows[i] = g.split(line, nil)
		widths[i] = len(rows[i])
	}
	width, agreeing := mode(slices.DeleteFunc(slices.Clone(widths), func(w int) bool { return w < 2 }))
	if agreeing < 2 && len(lines) > 2 && 2*countOf(widths, 1) > len(lines) && !slices.ContainsFunc(rows, func(cells []string) bool { return len(cells) > 1 && isData(cells) }) {
		return 0 // only a title has it
	}
	for i, cells := range rows {

		isHeader := len(cells) >= 2 && (slices.ContainsFunc(cells, isWord) && !isData(cells[:1]) || isPandasHeader(cells))
		if g.delimiter == ' ' {
			// Spaces separate what R writes, which quotes its header, or columns that start with dates.
			isHeader = isHeader && i+1 < len(rows) && (strings.HasPrefix(lines[i], `"`) || IsDate(rows[i+1][0])) && len(rows[i+1]) >= len(cells)
		}
		if isHeader && (len(cells) >= width-1 || i == 0) {
			return agreeing
		}
	}
	return 0
}

// isPandasHeader recognises the header of a frame whose columns were never named: blank, 0, 1, 2.
func isPandasHeader(cells []string) bool {
	for i, cell := range cells[1:] {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return len(cells) > 1 && cells[0] == ""
}

// mode returns the most common value, the larger of equals, and how often it occurs.
func mode(values []int) (value, count int) {
	for _, v := range values {
		if n := countOf(values, v); n > count || n == count && v > value {
			value, count = v, n
		}
	}
	return value, count
}

func countOf[Value comparable](values []Value, wanted Value) int {
	n := 0
	for _, v := range values {
		if v == wanted {
			n++
		}
	}
	return n
}
