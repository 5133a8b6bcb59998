package book

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

// assembleFor assembles the book of a pipeline whose one measure has scenarios of its own.
func assembleFor(t *testing.T, own, otherKeys string, tables ...*Table) (*Assembly, error) {
	t.Helper()

	text := "version: 1\nname: n\nsources: [{plugin: s}]\nmeasures: [{plugin: m, scenarios: {" + own + "}}]\n"
	file, err := config.Parse("p.yaml", "", []byte(text+otherKeys))
	if err != nil {
		t.Fatal(err)
	}
	pipeline, err := file.Resolve(config.Bindings{}, &redact.Secrets{})
	if err != nil {
		t.Fatal(err)
	}

	for _, table := range tables {
		if err := table.Check(); err != nil {
			t.Fatal(err)
		}
	}
	return NewData(nil, pipeline, tables).Assemble("")
}

func TestTheScenariosMustCoverAMeasuresOwn(t *testing.T) {
	lossesOn := func(dates []sdk.Date) *Table {
		return dated(sdk.LossesTable, dates, column("a", slices.Repeat([]float64{1}, len(dates))...))
	}
	january := lossesOn(tradingDates(23))
	monthly := lossesOn([]sdk.Date{"2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"})
	holed := lossesOn(datesAfter(0, 1, 2, 3, 4, 42, 43, 44))
	lacksAMonth := lossesOn(slices.Delete(tradingDates(60), 20, 40))
	events := lossesOn(datesAfter(0, 1, 9, 30, 31, 75, 82))
	undated := dated(sdk.LossesTable, nil, column("a", 1, 2))
	counted := tableOf(sdk.LossesTable, sdk.Table{
		Labels: []string{"storm"}, ScenarioCount: 9, Columns: []sdk.Column{column("a", 1)},
	})

	const uncovered = `p.yaml:4:35: measure "m": the pipeline's scenarios do not cover its period`
	for _, c := range []struct {
		table            *Table
		own, keys, wants string
	}{
		{january, "window: 23", "", "[]"},
		{january, "window: 24", "", "its window is 24 scenarios, but the pipeline has only 23"},
		{january, "from: 2024-01-06, to: 2024-01-21", "", "[]"},
		{january, "from: 2023-12-29, to: 2024-02-01", "", "[]"},
		{january, "from: 2023-12-27", "", "short-period"},
		{january, "to: 2024-02-05", "", "short-period"},
		{january, "from: 2023-12-20, to: 2024-01-31", "", uncovered},
		{january, "from: 2024-01-01, to: 2024-02-09", "", uncovered},
		{january, "from: 2024-01-01, to: 2024-02-09", "scenarios: {max_age: 999}", uncovered},
		{january, "from: 2024-01-01, to: 2024-01-31", "scenarios: {window: 10}", "only from 2024-01-18 to"},
		{january, "from: 2024-01-06, to: 2024-01-07", "", "none is in it"},
		{monthly, "from: 2024-01-01, to: 2024-04-30", "", "[]"},
		{monthly, "from: 2023-12-01, to: 2024-04-30", "", uncovered},
		{holed, "from: 2024-01-15, to: 2024-02-14", "", uncovered},
		{lacksAMonth, "from: 2024-01-01", "", "leave out the days between 2024-01-26 and 2024-02-26"},
		{lacksAMonth, "to: 2024-01-26", "", "[]"},
		{events, "from: 2024-01-01", "", "[]"},
		{undated, "window: 1", "", "[]"},
		{undated, "from: 2024-01-01", "", "from and to need dated scenarios"},
		{counted, "window: 5", "", "need the order of the scenarios"},
	} {
		a, err := assembleFor(t, c.own, c.keys, c.table)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(a.Warnings)
		}
		if !strings.Contains(got, c.wants) {
			t.Errorf("{%s} %s: got %s, want %s", c.own, c.keys, got, c.wants)
		}
	}
}

func TestABookKeepsItsUnscaledLossesOnlyForAPeriod(t *testing.T) {
	const level = "groups: {both: [a, b]}\nlevel: 1\n"
	const scaling = "scenarios: {volatility_decay: 0.5}"

	for name, tables := range map[string][]*Table{
		"a table": {daily(sdk.LossesTable, column("a", 1, -3), column("b", 3, 1), column("c", 2, 5))},
		"positions": {
			daily(sdk.ReturnsTable, column("X", 0.01, -0.03)), holding(amountOf("X", 100)),
			daily(sdk.LossesTable, column("a", 2, 7), column("b", 3, 1), column("c", 2, 5)),
		},
	} {
		bookOf := func(own, keys string) *sdk.Book {
			a, err := assembleFor(t, own, level+keys, tables...)
			if err != nil {
				t.Fatal(err)
			}
			return a.Book
		}
		plain := bookOf("from: 2024-01-01", "")
		scaled := bookOf("window: 1", scaling)
		both := bookOf("from: 2024-01-01", scaling)

		if plain.Unscaled != nil || scaled.Unscaled != nil || reflect.DeepEqual(plain.Losses, scaled.Losses) {
			t.Errorf("%s: the plain book is %+v, and the scaled one %+v", name, plain, scaled)
		}
		if !reflect.DeepEqual(both.Unscaled, plain.Losses) || !reflect.DeepEqual(both.Losses, scaled.Losses) {
			t.Errorf("%s: got %v and %v, want %v and %v", name, both.Unscaled, both.Losses, plain.Losses, scaled.Losses)
		}
	}
}
