package notation

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Six or eight digits pass for a date unasked only within these years.
const EarliestYear, LatestYear = 1900, 2100

// IsYearPattern reports whether a date_format is that of a year alone.
func IsYearPattern(pattern string) bool {
	return strings.EqualFold(pattern, "yyyy") || pattern == "%Y"
}

// NumericDate reads a date that is one number: 20240628, 202406, a spreadsheet's serial day, or a
// Unix time from seconds to nanoseconds. pattern is the option date_format, and may be empty.
func NumericDate(cell, pattern string) (d Date, ok bool) {
	whole, fraction, _ := strings.Cut(strings.Replace(cell, ",", ".", 1), ".")
	n, err := strconv.ParseInt(whole, 10, 64)
	if err != nil || !AllDigits(whole+fraction) {
		return d, false
	}

	var at time.Time
	switch digits := len(whole); {
	case digits == 4 && IsYearPattern(pattern):
		at = time.Date(int(n), time.December, 31, 0, 0, 0, 0, time.UTC)
	case digits == 6 || digits == 8:
		at, err = compactDate(whole, pattern)
	case n >= 10_000 && n < 80_000:
		at = time.Date(1899, 12, 30+int(n), 0, 0, 0, 0, time.UTC)
		d.Clock = strings.TrimRight(fraction, "0")
	case digits >= 9 && digits%3 != 2:
		// Each finer unit adds three digits to the nine or ten of seconds.
		perSecond := int64(math.Pow10((digits - 9) / 3 * 3))
		at = time.Unix(n/perSecond, 0).UTC()
		d.Clock = at.Format(time.TimeOnly)
	default:
		return d, false
	}

	d.Numbers = [3]int{at.Year(), int(at.Month()), at.Day()}
	d.order = YearFirst
	_, valid := d.As(YearFirst)
	return d, valid && err == nil
}

// compactDate reads six or eight digits. Six are a year and a month, unless the pattern has a day.
func compactDate(digits, pattern string) (time.Time, error) {
	order := OrderOf(pattern)
	layout := map[DateOrder]string{
		UnknownOrder: "20060102", YearFirst: "20060102", DayFirst: "02012006", MonthFirst: "01022006",
	}[order]

	switch {
	case len(digits) == 8:
		date, err := time.Parse(layout, digits)
		// A pattern with separators may be meant for other cells.
		if (err != nil || date.Year() < EarliestYear) && strings.ContainsAny(pattern, "/.-") {
			return time.Parse("20060102", digits)
		}
		return date, err
	case strings.ContainsAny(pattern, "dD"):
		return time.Parse(strings.Replace(layout, "2006", "06", 1), digits)
	}

	layout = "200601"
	if order == MonthFirst {
		layout = "012006"
	}
	month, err := time.Parse(layout, digits)
	if err == nil && pattern == "" && (month.Year() < EarliestYear || month.Year() > LatestYear) {
		err = strconv.ErrRange
	}
	return month.AddDate(0, 1, -1), err
}

// IsCompactDate reports whether a cell is a plausible date written as 20240628 or 202406.
func IsCompactDate(cell, pattern string) bool {
	if len(cell) != 6 && len(cell) != 8 || !AllDigits(cell) {
		return false
	}

	date, err := compactDate(cell, pattern)
	return err == nil && date.Year() >= EarliestYear && date.Year() <= LatestYear
}
