package book

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

var nan = math.NaN()

// monday is the first date of the tests' histories.
var monday = dayOf("2024-01-01")

// tradingDates returns so many weekdays from monday on.
func tradingDates(count int) []sdk.Date {
	var dates []sdk.Date
	for on := monday; len(dates) < count; on++ {
		if !on.isWeekend() {
			dates = append(dates, on.date())
		}
	}
	return dates
}

// datesAfter returns the dates that are so many days after monday.
func datesAfter(offsets ...int) []sdk.Date {
	dates := make([]sdk.Date, len(offsets))
	for i, offset := range offsets {
		dates[i] = (monday + day(offset)).date()
	}
	return dates
}

func column(name string, values ...float64) sdk.Column { return sdk.Column{Name: name, Values: values} }

// sparse is a column of a long table, in which each NaN is an unlisted row.
func sparse(name string, values ...float64) sdk.Column {
	c := column(name, values...)
	for r, v := range values {
		if math.IsNaN(v) {
			c.Unlisted = append(c.Unlisted, r)
		}
	}
	return c
}

func tableOf(kind sdk.TableKind, table sdk.Table) *Table {
	table.Origin = cmp.Or(table.Origin, string(kind)+".csv")
	return &Table{Kind: kind, Table: table}
}

func dated(kind sdk.TableKind, dates []sdk.Date, columns ...sdk.Column) *Table {
	return tableOf(kind, sdk.Table{Dates: dates, Columns: columns})
}

func daily(kind sdk.TableKind, columns ...sdk.Column) *Table {
	return dated(kind, tradingDates(len(columns[0].Values)), columns...)
}

func flawed(t *Table, flaws ...sdk.Flaw) *Table {
	t.Flaws = flaws
	return t
}

// holding makes a table of positions, which are player a's unless they say otherwise.
func holding(rows ...sdk.Position) *Table {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].Player = cmp.Or(rows[i].Player, "a")
		rows[i].Line = i + 2
	}
	return tableOf(sdk.PositionsTable, sdk.Table{Positions: rows})
}

func amountOf(instrument string, amount float64) sdk.Position {
	return sdk.Position{Instrument: instrument, Amount: &amount}
}

func dataOf(rules config.Scenarios, tables ...*Table) (*Data, error) {
	file, err := config.Parse("p.yaml", "", []byte("version: 1\n"))
	if err != nil {
		return nil, err
	}

	for _, t := range tables {
		if err := t.Check(); err != nil {
			return nil, err
		}
	}
	return NewData(nil, &config.Pipeline{File: file, Scenarios: rules}, tables), nil
}

func assemble(rules config.Scenarios, asOf sdk.Date, tables ...*Table) (*Assembly, error) {
	d, err := dataOf(rules, tables...)
	if err != nil {
		return nil, err
	}
	return d.Assemble(asOf)
}

// example is some tables, and the book or the error that they must give.
type example struct {
	tables []*Table
	rules  config.Scenarios
	asOf   sdk.Date

	players  string      // joined by spaces; not compared if empty
	losses   [][]float64 // not compared if nil
	warnings string      // the codes, joined by spaces
	mentions string      // in some warning
	fails    string      // in the error
	also     func(*testing.T, *Assembly)
}

func runExamples(t *testing.T, examples map[string]example) {
	t.Helper()
	for name, e := range examples {
		t.Run(name, e.run)
	}
}

func (e example) run(t *testing.T) {
	a, err := assemble(e.rules, e.asOf, e.tables...)
	if e.fails != "" {
		if err == nil || !strings.Contains(err.Error(), e.fails) || !isBadInput(err) {
			t.Fatalf("got the error %v, want an input error with %q", err, e.fails)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}

	if players := strings.Join(a.Book.Players, " "); e.players != "" && players != e.players {
		t.Errorf("the players are %q, want %q", players, e.players)
	}
	if e.losses != nil && !slices.EqualFunc(a.Book.Losses, e.losses, near) {
		t.Errorf("the losses are %v, want %v", a.Book.Losses, e.losses)
	}

	var codes, messages []string
	for _, warning := range a.Warnings {
		if warning.Code != "stale-data" {
			codes = append(codes, warning.Code)
			messages = append(messages, warning.Message)
		}
	}
	if strings.Join(codes, " ") != e.warnings || !strings.Contains(strings.Join(messages, "\n"), e.mentions) {
		t.Errorf("the warnings are %v, want %q that mention %q", a.Warnings, e.warnings, e.mentions)
	}
	if e.also != nil {
		e.also(t, a)
	}
}

func isBadInput(err error) bool {
	_, isInput := errors.AsType[*sdk.InputError](err)
	return isInput || strings.HasPrefix(err.Error(), "p.yaml")
}

// near allows a relative error of 1e-9.
func near(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*max(1, math.Abs(y)) })
}
