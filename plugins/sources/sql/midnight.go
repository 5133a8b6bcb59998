package sql

import (
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// upToAsOf is for a query whose tokens have one space between them. A cast, a call or a sum on either side
// may have dealt with the time of day, so none of those matches.
var upToAsOf = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[^:] [^ ]*[^ )] (<=|between (?:[^ ]+ )+?and) :as_of ($|[^-+|])`)
})

// endsAtAsOf reports whether a query keeps the rows in which a column, as it is, is not after :as_of.
func (d dialect) endsAtAsOf(query string) bool {
	var spaced strings.Builder
	for t := range d.tokens(strings.ToLower(query)) {
		if t.kind != blank {
			spaced.WriteString(strings.ReplaceAll(t.text, " ", "_") + " ")
		}
	}
	return upToAsOf().MatchString(strings.ReplaceAll(spaced.String(), "< =", "<="))
}

// noteTimes keeps each column's latest cell that sorts after its own date. SQLite compares texts,
// so there even midnight does.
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
