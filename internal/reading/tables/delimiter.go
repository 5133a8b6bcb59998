package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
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

		line = strings.TrimRight(line, "\r\n")
		if strings.TrimSpace(line) != "" {
			lines = append(lines, line[:min(len(line), inputfile.MaxLine)])
		}
	}
	if len(lines) == 0 {
		return noDelimiter
	}

	best := byte(noDelimiter)
	bestScore := 0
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

// scoreDelimiter counts the lines that have the usual number of cells, if the delimiter gives a table at all.
func scoreDelimiter(g *Grid, lines []string) int {
	rows := make([][]string, len(lines))
	widths := make([]int, len(lines))
	for i, line := range lines {
		rows[i] = g.split(line, nil)
		widths[i] = len(rows[i])
	}
	width, agreeing := mode(slices.DeleteFunc(slices.Clone(widths), func(w int) bool { return w < 2 }))

	splitsData := slices.ContainsFunc(rows, func(cells []string) bool { return len(cells) > 1 && isData(cells) })
	if agreeing < 2 && len(lines) > 2 && 2*countOf(widths, 1) > len(lines) && !splitsData {
		return 0 // only a title has it
	}

	for i, cells := range rows {
		var below []string
		if i+1 < len(rows) {
			below = rows[i+1]
		}

		isHeader := len(cells) >= 2 && slices.ContainsFunc(cells, isWord) && !isData(cells[:1])
		isHeader = isHeader || isNumberedHeader(cells, below)
		if g.delimiter == ' ' {
			// Spaces separate what R writes, which quotes its header, or columns that start with dates.
			isHeader = isHeader && len(below) >= len(cells) &&
				(strings.HasPrefix(lines[i], `"`) || notation.IsDate(below[0]))
		}
		if isHeader && (len(cells) >= width-1 || i == 0) {
			return agreeing
		}
	}

	// Bars come without a header, and start with their date.
	_, isStamp := notation.NumericDate(rows[0][0], "")
	startsWithDate := (isStamp || notation.IsDate(rows[0][0])) && !notation.IsNumber(lines[0])
	if g.delimiter != ' ' && widths[0] == width && startsWithDate {
		return agreeing
	}
	return 0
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
