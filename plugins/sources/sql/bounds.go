package sql

import (
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// bareBound is for a query whose tokens have one space between them. A cast, a call or a sum on either side
// may have dealt with the column's form, so none of those matches.
var bareBound = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[^:] [^ ]*[^ )] ([<>]=?|between (?:[^ ]+ )+?and) :as_of (?:$|[^-+|])`)
})

var isoFormat = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(YYYY-MM|as in \d{4}-\d\d)`) })

// bounds says how a query compares columns, as they are, with :as_of.
type bounds struct {
	isCompared bool // as earlier or later
	endsThere  bool // by <=, or as the end of a BETWEEN
}

func (d dialect) boundsOf(query string) bounds {
	var spaced strings.Builder
	for t := range d.tokens(strings.ToLower(query)) {
		if t.kind != blank {
			spaced.WriteString(strings.ReplaceAll(t.text, " ", "_") + " ")
		}
	}
	joined := strings.NewReplacer("< =", "<=", "> =", ">=", "< >", "!=").Replace(spaced.String())

	var found bounds
	for _, match := range bareBound().FindAllStringSubmatch(joined, -1) {
		operator := match[1]
		found.isCompared = true
		found.endsThere = found.endsThere || operator == "<=" || strings.HasPrefix(operator, "between")
	}
	return found
}

// doubtBounds warns where the database seems to have understood a comparison with :as_of otherwise than its author.
func (r *result) doubtBounds(table *sdk.Table, b bounds, asOf sdk.Date) {
	if b.isCompared && r.comparesTexts {
		doubtDateFormat(table)
	}
	if b.endsThere {
		r.doubtLastDay(table, asOf)
	}
}

// doubtDateFormat warns of dates whose texts do not sort as their days do.
func doubtDateFormat(table *sdk.Table) {
	for _, setting := range table.Inputs[0].Reading.Settings {
		if setting.Name == "date_format" && !isoFormat().MatchString(setting.Value) {
			table.Warnings = append(table.Warnings, sdk.Warnf("text-dates",
				"%s: its dates (%s) are compared with :as_of as texts, which may leave out any of them; "+
					"convert them to YYYY-MM-DD in the condition", table.Origin, setting.Value))
		}
	}
}

// noteTimes keeps each column's latest cell that sorts after its own date. As a text, even midnight does.
func (r *result) noteTimes(cells []string) {
	const day = len(time.DateOnly)

	for i, cell := range cells {
		hasTime := len(cell) >= len("2006-01-02 15:04") && cell[4] == '-' && cell[day+len(" 15")] == ':'
		if hasTime && (r.comparesTexts || cell[day:] != " 00:00:00") {
			r.columns[i].latestTime = max(r.columns[i].latestTime, cell)
		}
	}
}

// doubtLastDay warns where a date, which stands for its first moment, seems to have cut off the rows of its own day.
func (r *result) doubtLastDay(table *sdk.Table, asOf sdk.Date) {
	for _, c := range r.usedColumns(table) {
		if c.latestTime == "" || c.latestTime >= string(asOf) {
			continue
		}

		table.Warnings = append(table.Warnings, sdk.Warnf("day-cut-off",
			"%s: the column %q has times of day and ends at %s; a time on %s comes after :as_of, "+
				"so compare date(COLUMN) with it to keep that day's rows", table.Origin, c.name, c.latestTime, asOf))
	}
}
