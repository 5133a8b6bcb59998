package tables

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// wholeNumbers returns the numbers at the top of a column, if there are some and all are whole and not negative.
func (r *reader) wholeNumbers(column int) ([]int, bool) {
	var numbers []int
	for _, row := range r.body[:min(len(r.body), sampleRows)] {
		cell := r.cell(row, column)
		n, err := strconv.Atoi(strings.TrimSuffix(cell, ".0"))
		if err == nil && n >= 0 {
			numbers = append(numbers, n)
		} else if notation.IsNumber(cell) {
			return nil, false
		}
	}
	return numbers, numbers != nil
}

func (r *reader) holdsWholeNumbers(column int) bool {
	_, whole := r.wholeNumbers(column)
	return whole
}

// counts reports whether a column starts with at least fewest whole numbers, each one more than the last.
func (r *reader) counts(column, fewest int) bool {
	numbers, _ := r.wholeNumbers(column)
	for k, n := range numbers {
		if n != numbers[0]+k {
			return false
		}
	}
	return len(numbers) >= fewest
}

// isMonotone reports whether at least three numbers only rise or only fall.
func isMonotone(numbers []int) bool {
	falls := slices.IsSortedFunc(numbers, func(a, b int) int { return b - a })
	return len(numbers) >= 3 && slices.IsSorted(numbers) != falls
}

func (r *reader) isIndex(column int) bool { return column < len(r.schema) && r.schema[column].Index }

// isNamedKey reports whether a header can only be that of a key: Year, EventID, Trial #, policy_id.
func (r *reader) isNamedKey(column int) bool {
	key := r.keys[column]
	for _, ending := range idWords {
		stem, ok := strings.CutSuffix(key, ending)
		if ok && (keyWords.has(stem) || otherKeyWords.has(stem) || scenarioWords.has(stem)) {
			return true
		}
	}
	return keyWords.has(key) || r.lastWord(column) == "id"
}

// lastWord returns the last of a header's several words, or nothing.
func (r *reader) lastWord(column int) string {
	words := wordsOf(r.names[column])
	if len(words) < 2 {
		return ""
	}
	return words[len(words)-1]
}

// holdsYears reports whether all of a column's numbers lie among the years. R writes months as fractions of them.
func (r *reader) holdsYears(column int) bool {
	isOther := func(cell string) bool {
		year := roughNumber(cell)
		return year < notation.EarliestYear || year > notation.LatestYear
	}
	return r.mostly(column, notation.IsNumber) && !r.some(column, isOther)
}

func isClock(cell string) bool {
	hours, rest, _ := strings.Cut(cell, ":")
	return len(hours) <= 2 && len(rest) >= 2 && hours != "" && notation.AllDigits(hours+rest[:2])
}

// keyBasis reports whether a column names its rows, and so is no player or instrument, and what says so.
func (r *reader) keyBasis(column int) (by sdk.Basis, isKey bool) {
	key := r.keys[column]
	isFirst := column == r.firstColumn()

	switch {
	case r.isIndex(column):
		return sdk.ByHeader, true
	case r.mostly(column, isClock):
		return sdk.ByGuess, true
	case r.isNamedKey(column):
		return sdk.ByHeader, r.holdsWholeNumbers(column) || r.holdsWords(column) || r.holdsYears(column)
	case keyWords.has(r.lastWord(column)) || key == "time":
		// Accident Year is a key, and Prior Year a book of business.
		numbers, _ := r.wholeNumbers(column)
		return sdk.ByHeader, r.holdsYears(column) || isFirst && isMonotone(numbers)
	case otherKeyWords.has(key) || idWords.has(r.lastWord(column)):
		numbers, whole := r.wholeNumbers(column)
		return sdk.ByGuess, r.holdsWords(column) || isMonotone(numbers) || whole && isFirst && r.hasFractions()
	case !isFirst:
		return "", false
	case counterWords.has(key) || dateWords.has(key):
		return sdk.ByGuess, r.counts(column, 4)
	}

	// Under any other header, only a run of years is told from losses.
	const fewestYears = 4
	years, _ := r.wholeNumbers(column)
	return sdk.ByGuess, len(years) >= fewestYears && isMonotone(years) && r.holdsYears(column)
}

// hasFractions reports whether the table's values are unlike the whole numbers of a key.
func (r *reader) hasFractions() bool {
	return slices.ContainsFunc(r.sample(), func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool {
			_, fraction := math.Modf(roughNumber(cell))
			return math.Abs(fraction) > 0
		})
	})
}

// holdsNumericDates reports whether a column's numbers are dates: any number that could be one
// under a header that says so, and elsewhere only 20240628 or 202406 on every row.
func (r *reader) holdsNumericDates(column int) bool {
	key := r.keys[column]
	if dateWords.has(key) || keyList("date, dt").mentionedIn(r.names[column]) {
		return r.mostly(column, func(cell string) bool { return notation.IsNumber(cell) && r.isAnyDate(cell) })
	}

	isKey := isUnnamed(key) || r.isIndex(column) || keyWords.has(key) || otherKeyWords.has(key)
	isCompact := func(cell string) bool { return notation.IsCompactDate(cell, r.DateFormat) }
	if !isKey && r.isNamedKey(column) || !r.mostly(column, isCompact) {
		return false
	}

	numbers, _ := r.wholeNumbers(column)
	if numbers == nil || !isKey && !isMonotone(numbers) {
		return false
	}
	return !r.some(column, func(cell string) bool { return notation.IsNumber(cell) && !isCompact(cell) })
}

// findDates gives its role to the column of dates, if there is one: that which an option or the header
// "date" names, or else the first that holds dates. It returns the column, or -1.
func (r *reader) findDates() (int, error) {
	column, err := r.claim(roleDate, "date_column", r.DateColumn, wordList{"date"})
	if column >= 0 || err != nil {
		return column, err
	}

	for column, key := range r.keys {
		if !r.isFree(column) || !r.holdsDates(column) && !r.holdsNumericDates(column) || r.isListed(column) {
			continue
		}
		if dateWords.has(key) || r.isIndex(column) {
			return r.assign(column, roleDate, sdk.ByHeader), nil
		}
		return r.assign(column, roleDate, sdk.ByGuess), nil
	}
	return -1, nil
}

// isListed reports whether the option columns names a column, which makes it one of values.
func (r *reader) isListed(column int) bool {
	return !r.holdsDates(column) && slices.ContainsFunc(r.Columns, func(name string) bool {
		return strings.EqualFold(name, r.names[column]) || strings.EqualFold(name, r.headers[column])
	})
}
