package notation

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// DateOrder is where a date's three numbers stand.
type DateOrder int

const (
	UnknownOrder DateOrder = iota
	DayFirst
	MonthFirst
	YearFirst
)

// OrderOf reads a pattern such as DD/MM/YYYY or %m/%d/%y. Only the order matters.
func OrderOf(pattern string) DateOrder {
	pattern = strings.ToLower(pattern)
	day := strings.Index(pattern, "d")
	month := strings.IndexAny(pattern, "mb") // %b is a month's name
	year := strings.Index(pattern, "y")

	switch {
	case month < 0 || year < 0:
		return UnknownOrder
	case year < month && (month < day || day < 0):
		return YearFirst
	case day >= 0 && day < month && month < year:
		return DayFirst
	case month < year && day < year:
		return MonthFirst
	}
	return UnknownOrder
}

// lastOfMonth stands for the day of a date that names only a month.
const lastOfMonth = -1

// Date is a date taken apart, before it is known which number is the day.
type Date struct {
	Numbers   [3]int
	ShortYear bool
	order     DateOrder // where the writing itself tells
	Clock     string
}

// IsMonth reports whether the date names no day.
func (d Date) IsMonth() bool { return d.Numbers[2] == lastOfMonth }

// IsOpen reports whether the writing leaves the order of the numbers open.
func (d Date) IsOpen() bool { return d.order == UnknownOrder }

var monthNames = [12]string{
	"jan january januar jän janv janvier ene enero gen gennaio januari",
	"feb february februar févr fév février febrero febbraio februari",
	"mar march mär märz mrz mars marzo mrt maart",
	"apr april avr avril abr abril aprile",
	"may mai mayo mag maggio mei",
	"jun june juni juin junio giu giugno",
	"jul july juli juil juillet julio lug luglio",
	"aug august août ago agosto augustus",
	"sep sept september septembre septiembre set settembre",
	"oct october okt oktober octobre octubre ott ottobre",
	"nov november novembre noviembre",
	"dec december dez dezember déc décembre dic diciembre dicembre",
}

var months = sync.OnceValue(func() map[string]int {
	byName := map[string]int{}
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			byName[name] = i + 1
		}
	}
	return byName
})

// IsMonthName reports whether a word names a month, in any of several languages.
func IsMonthName(word string) bool { return months()[strings.ToLower(word)] > 0 }

// dateFillers are words that may stand in a date and say nothing of it.
var dateFillers = lists.Set(
	"st", "nd", "rd", "th", "of", "de", "年", "月", "日", "년", "월", "일",
	"mon", "tue", "tues", "wed", "thu", "thur", "thurs", "fri", "sat", "sun",
	"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
	"montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag",
)

// The date is the one written: a close stamped 16:00-05:00 belongs to its own day, wherever the reader sits.
var clockPattern = sync.OnceValue(func() *regexp.Regexp {
	const (
		clock     = `\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\.?)?`
		shortZone = `\s*(?:[a-z]{1,5})?`
		offset    = `\s*(?:[+-]\d\d?(?::?\d\d)?)?`
		longZone  = `(?:\s*\[?[a-z]+(?:/[a-z_]+)*\]?)?`
	)
	return regexp.MustCompile(`(?i)(?:T|,?\s+)(` + clock + `)` + shortZone + offset + longZone + `$`)
})

// ParseDate takes apart a date written with separators or month names. A month without a day means its last day.
func ParseDate(cell string) (d Date, ok bool) {
	if len(cell) < 5 || len(cell) > 80 {
		return d, false
	}
	if period, ok := parsePeriod(cell); ok {
		return period, true
	}

	if strings.IndexByte(cell, ':') > 0 {
		match := clockPattern().FindStringSubmatchIndex(cell)
		if match == nil {
			return d, false
		}
		d.Clock = cell[match[2]:match[3]]
		cell = cell[:match[0]]
	}

	var numbers []string
	month, monthAt := 0, 0
	for rest := cell; rest != ""; {
		digits := len(rest) - len(strings.TrimLeft(rest, "0123456789"))
		letters := len(rest) - len(strings.TrimLeftFunc(rest, unicode.IsLetter))
		switch word := strings.ToLower(rest[:letters]); {
		case digits > 0 && digits <= 4 && digits != 3:
			numbers = append(numbers, rest[:digits])
		case digits == 8 && d.Clock != "":
			numbers = append(numbers, rest[:4], rest[4:6], rest[6:8])
		case months()[word] > 0 && month == 0:
			month, monthAt = months()[word], len(numbers)
		case dateFillers[word], strings.IndexByte("-/., '", rest[0]) >= 0:
		default:
			return d, false
		}
		rest = rest[max(digits, letters, 1):]
	}

	if month == 0 && isPunctuatedAsNumber(cell) {
		return d, false
	}
	ok = d.arrange(numbers, month, monthAt, cell)
	return d, ok
}

// isPunctuatedAsNumber keeps 1.12,24 and 1643.11- from passing for dates.
func isPunctuatedAsNumber(cell string) bool {
	hasBareComma := strings.Contains(cell, ",") && !strings.ContainsFunc(cell, unicode.IsLetter)
	return hasBareComma || strings.HasPrefix(cell, "-") || strings.HasSuffix(cell, "-")
}

// parsePeriod reads a quarter or a month as statistics offices and pandas write them: 2024Q1, 2024-Q1, 2024M03.
func parsePeriod(cell string) (d Date, ok bool) {
	rest := strings.TrimLeft(cell[4:], "- ")
	if len(rest) < 2 || len(rest) > 3 || !AllDigits(cell[:4]+rest[1:]) {
		return d, false
	}

	year, _ := strconv.Atoi(cell[:4])
	month, _ := strconv.Atoi(rest[1:])
	switch rest[0] {
	case 'Q':
		month *= 3
	case 'M':
	default:
		return d, false
	}

	d = Date{Numbers: [3]int{year, month, lastOfMonth}, order: YearFirst}
	_, valid := d.As(YearFirst)
	return d, valid
}

// arrange fills in the date from its numbers and any month that is named after monthAt of them.
// It reports whether some order makes a real day of them.
func (d *Date) arrange(numbers []string, month, monthAt int, cell string) bool {
	value := func(i int) int {
		n, _ := strconv.Atoi(numbers[i])
		return n
	}
	isYear := func(i int) bool { return len(numbers[i]) == 4 }
	set := func(year, month, day int) bool {
		d.Numbers = [3]int{value(year), month, day}
		d.order = YearFirst
		d.ShortYear = !isYear(year)

		_, valid := d.As(YearFirst)
		return valid && len(numbers[year]) > 1
	}

	switch {
	case month > 0 && len(numbers) == 2 && isYear(0):
		return set(0, month, value(1))
	case month > 0 && len(numbers) == 2:
		return set(1, month, value(0))
	case month > 0 && len(numbers) == 1:
		// "Jan-24" is a month, but "24-Jan" and "Jan 24" are days without a year.
		return (isYear(0) || monthAt == 0 && strings.Contains(cell, "-")) && set(0, month, lastOfMonth)
	case month > 0:
		return false
	case len(numbers) == 2 && strings.ContainsAny(cell, "-/") && len(cell) == 7:
		return isYear(0) && set(0, value(1), lastOfMonth) || isYear(1) && set(1, value(0), lastOfMonth)
	case len(numbers) != 3 || isYear(1):
		return false
	case isYear(0):
		return set(0, value(1), value(2))
	}

	// The order stays open, for the whole column to settle.
	d.Numbers = [3]int{value(0), value(1), value(2)}
	d.ShortYear = !isYear(2)
	for _, order := range []DateOrder{DayFirst, MonthFirst, YearFirst} {
		if _, valid := d.As(order); valid {
			return true
		}
	}
	return false
}

// As reads the date in the given order, unless its writing tells its own.
func (d Date) As(order DateOrder) (time.Time, bool) {
	if d.order != UnknownOrder {
		order = d.order
	}

	var year, month, day int
	switch order {
	case DayFirst:
		day, month = d.Numbers[0], d.Numbers[1]
		year = d.Numbers[2]
	case MonthFirst:
		month, day = d.Numbers[0], d.Numbers[1]
		year = d.Numbers[2]
	default:
		year = d.Numbers[0]
		month, day = d.Numbers[1], d.Numbers[2]
	}

	// Two digits mean 1969 to 2068, as in POSIX.
	if d.ShortYear && year < 69 {
		year += 2000
	} else if d.ShortYear {
		year += 1900
	}

	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if day == lastOfMonth {
		date = time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC)
	}

	// time.Date turns 30 February into a day of March.
	exists := int(date.Month()) == month && (day == lastOfMonth || date.Day() == day)
	return date, exists && year >= 1700 && year <= 9999
}

// IsDate reports whether a cell is a date written with separators or a month's name.
func IsDate(cell string) bool {
	_, ok := ParseDate(cell)
	return ok
}
