package report

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/internal/present/view"
)

func groupRow(name string, members ...view.Row) view.Row {
	row := playerRow(name, 0, 0)
	row.Members = members
	for _, member := range members {
		row.Cells[0].Value += member.Cells[0].Value
	}
	return row
}

func underOneRule(rows ...view.Row) view.Table {
	return view.Table{Rules: []view.Rule{{Name: "owen"}}, Tree: rows}
}

func TestCreditsLieLeftOfZero(t *testing.T) {
	markets := groupRow("markets", playerRow("fx", 0, 50), playerRow("hedge", 0, -50), playerRow("rates", 0, 100))
	got := newCapitalMaps(underOneRule(playerRow("cash", 0, 0), markets))[0]

	// The axis runs from -50 to 150.
	want := strip{Label: "markets", At: 75, Blocks: []block{
		{bar: bar{25, 50, "rates: "}, Label: "rates"},
		{bar: bar{75, 25, "fx: "}, Label: "fx", IsOdd: true},
		{bar: bar{0, 25, "hedge: "}, Label: "hedge", IsCredit: true},
	}}
	if len(got.Strips) != 2 || got.Zero != 25 || !reflect.DeepEqual(got.Strips[0], want) {
		t.Errorf("got %+v", got)
	}
}

func TestAMapGoesAsDeepAsFits(t *testing.T) {
	firm := func(divisions, desks int) []view.Row {
		var rows []view.Row
		for range divisions {
			var members []view.Row
			for desk := range desks {
				members = append(members, groupRow(fmt.Sprint(desk), playerRow("book", 0, 1)))
			}
			rows = append(rows, groupRow("division", members...))
		}
		return rows
	}

	for name, c := range map[string]struct {
		rows            []view.Row
		strips, omitted int
	}{
		"desks fit":          {firm(5, 5), 30, 0},
		"only divisions":     {firm(6, 5), 6, 0},
		"too many divisions": {firm(33, 1), 30, 3},
		"one top":            {[]view.Row{groupRow("bank", firm(5, 5)...)}, 30, 0},
	} {
		got := newCapitalMaps(underOneRule(c.rows...))[0]
		if len(got.Strips) != c.strips || got.Omitted != c.omitted {
			t.Errorf("%s: %d strips, and %d left out", name, len(got.Strips), got.Omitted)
		}
	}

	if got := newCapitalMaps(underOneRule(playerRow("fx", 0, 1))); got != nil {
		t.Errorf("a firm without groups has the map %+v", got)
	}
}
