package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// A reading lists this many runs of rows one by one, and the rest by reason, so that it stays small in the trail.
const mostRunsListed = 100

// ledger collects what becomes of each row and column.
type ledger struct {
	layout    string
	roles     []sdk.ColumnRole // a role is empty until it is decided
	omissions []omission
	settings  []sdk.Setting
	notes     []string
	hints     []string       // for the warning about unused columns
	marks     notation.Marks // the decimal marks that were met
	pin       pin
}

// omission is rows that are left out for one reason.
type omission struct {
	rows   []record
	reason string
	// warning is the code that the omission deserves, or empty if the rows hold no data or the user chose so.
	warning string
}

// The warnings that rows which are left out may get.
const (
	harmless     = ""
	rowsSkipped  = "rows-skipped"
	totalRow     = "total-row"
	suspectTotal = "suspect-total"
)

// assign gives a column its role, unless the column is -1. It returns the column.
func (r *reader) assign(column int, role string, by sdk.Basis) int {
	if column < 0 {
		return column
	}
	if by == sdk.ByHeader && r.names[column] != r.headers[column] && r.fields == nil {
		by = sdk.ByOption // it was renamed
	}

	r.roles[column].Role = role
	r.roles[column].By = by
	return column
}

func (r *reader) isFree(column int) bool { return r.roles[column].Role == "" }

// omit notes rows that are not part of the table.
func (l *ledger) omit(rows []record, reason, warning string) {
	if len(rows) == 0 {
		return
	}

	for i, known := range l.omissions {
		if known.reason == reason && known.warning == warning {
			l.omissions[i].rows = append(known.rows, rows...) //nolint:gocritic // known is a copy of that element
			return
		}
	}
	l.omissions = append(l.omissions, omission{slices.Clone(rows), reason, warning})
}

// leaveOut takes the rows that unwanted selects from the body, and from columns of values that run beside it.
func (r *reader) leaveOut(unwanted func(row int) bool, reason, warning string, beside ...[][]float64) {
	var dropped []int
	for row := range r.body {
		if unwanted(row) {
			dropped = append(dropped, row)
		}
	}
	if len(dropped) == 0 {
		return
	}

	r.omit(pick(r.body, dropped), reason, warning)
	r.body = without(r.body, dropped)
	for _, columns := range beside {
		for slot, values := range columns {
			columns[slot] = without(values, dropped)
		}
	}
}

// among returns a test for the rows of the body that are among others, which are in order.
func (r *reader) among(rows []record) func(row int) bool {
	return func(row int) bool { return rowAt(rows, r.body[row].line) >= 0 }
}

// without returns a copy of values that lacks the rows, which are in order.
func without[Value any](values []Value, rows []int) []Value {
	kept := make([]Value, 0, len(values)-len(rows))
	next := 0
	for _, row := range rows {
		kept = append(kept, values[next:row]...)
		next = row + 1
	}
	return append(kept, values[next:]...)
}

func (l *ledger) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

// closeLedger gives the warnings about rows that were left out, and returns the reading.
func (r *reader) closeLedger() *sdk.Reading {
	for column := range r.roles {
		if r.isFree(column) {
			r.assign(column, sdk.RoleUnused, sdk.ByHeader)
		}
	}
	r.noteDecimalMark()

	reading := &sdk.Reading{
		Layout:     r.layout,
		HeaderLine: r.header.line,
		Settings:   append(append([]sdk.Setting{}, r.Settings...), r.settings...),
		Columns:    r.roles,
		RowsUsed:   len(r.body),
		LeftOut:    []sdk.LeftOut{},
		Notes:      append(append([]string{}, r.Notes...), r.notes...),
	}
	reading.Pin = r.pinOf(reading)

	doubts := map[string][]string{}
	for _, o := range r.omissions {
		runs := r.runsOf(o)
		reading.LeftOut = append(reading.LeftOut, runs...)
		doubts[o.warning] = append(doubts[o.warning], describeRuns(runs)+" ("+o.reason+")")
	}
	slices.SortStableFunc(reading.LeftOut, func(a, b sdk.LeftOut) int { return cmp.Compare(a.First, b.First) })

	for _, code := range []string{rowsSkipped, totalRow, suspectTotal} {
		if len(doubts[code]) > 0 {
			r.warn(code, "%s:%s: left out", r.origin(), phrase.List(doubts[code], 6))
		}
	}
	return reading
}

// runsOf joins an omission's rows where no other row stands between them.
func (r *reader) runsOf(o omission) []sdk.LeftOut {
	slices.SortFunc(o.rows, func(a, b record) int { return cmp.Compare(a.line, b.line) })

	var runs []sdk.LeftOut
	previous := -1
	for _, row := range o.rows {
		at := rowAt(r.records, row.line)
		if len(runs) == 0 || at != previous+1 && len(runs) < mostRunsListed {
			runs = append(runs, sdk.LeftOut{First: row.line, Reason: o.reason})
		}

		runs[len(runs)-1].Last = row.line
		runs[len(runs)-1].Rows++
		previous = at
	}
	return runs
}

// rowAt returns the position of the row that starts on a line, or -1.
func rowAt(rows []record, line int) int {
	at, found := slices.BinarySearchFunc(rows, line, func(row record, line int) int { return row.line - line })
	if !found {
		return -1
	}
	return at
}

func describeRuns(runs []sdk.LeftOut) string {
	spans := make([]string, len(runs))
	for i, run := range runs {
		spans[i] = fmt.Sprint(run.First)
		if run.Last != run.First {
			spans[i] += fmt.Sprintf("-%d", run.Last)
		}
	}
	return strings.ReplaceAll(phrase.List(spans, 5), ", ", ",")
}
