package sql

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// account adds to a table's reading what was asked of the database, and warns of what the answer leaves open.
func (o options) account(table *sdk.Table, r *result, s *statement, arguments []argument) {
	reading := table.Inputs[0].Reading
	note := fmt.Sprintf("The rows%s are those of: %s", boundTo(arguments), o.dialect().oneLine(string(o.Query)))
	reading.Notes = append(reading.Notes, note)

	if o.dialect() == postgresDialect {
		o.accountForZone(table, r)
	}
	if !s.isOrdered {
		reading.Notes = append(reading.Notes, "The query has no ORDER BY, so the database chose the order of the rows.")
		o.doubtOrder(table)
	}
}

// boundTo completes a sentence about rows.
func boundTo(arguments []argument) string {
	if len(arguments) == 0 {
		return ""
	}

	pairs := lists.Map(arguments, func(a argument) string { return fmt.Sprintf(":%s = %q", a.name, a.value) })
	return " for " + strings.Join(pairs, " and ")
}

func (o options) accountForZone(table *sdk.Table, r *result) {
	reading := table.Inputs[0].Reading
	reading.Notes = append(reading.Notes, "The query ran in the time zone "+cmp.Or(o.TimeZone, defaultZone)+".")
	if o.TimeZone != "" {
		return
	}

	for _, c := range r.usedColumns(table) {
		if c.zonedInstant != "" {
			table.Warnings = append(table.Warnings, sdk.Warnf("assumed-zone",
				"%s: the column %q holds instants, such as %s UTC, which fall on another date in some zones; "+
					"they were dated in UTC, so set time_zone to the zone of the business day, or to UTC",
				table.Origin, c.name, c.zonedInstant))
		}
	}
}

// doubtOrder warns where the order of the rows is that of the scenarios, which windows and decay go by.
// SQLite gives one order as long as its file stays the same, and PostgreSQL need not.
func (o options) doubtOrder(table *sdk.Table) {
	isScenarios := o.Kind == sdk.PnLTable || o.Kind == sdk.LossesTable
	layout := table.Inputs[0].Reading.Layout
	hasRowsOfScenarios := isScenarios && (layout == "wide" || layout == "long")

	if o.dialect() == postgresDialect && hasRowsOfScenarios && len(table.Dates) == 0 {
		table.Warnings = append(table.Warnings, sdk.Warnf("unordered-rows",
			"%s has scenarios without dates, in an order that the server may change; end the query with ORDER BY",
			table.Origin))
	}
}
