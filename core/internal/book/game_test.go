package book

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

// game makes a table from rows such as "a+b=3".
func game(rows ...string) *Table {
	var costs []sdk.CoalitionCost
	for i, row := range rows {
		players, text, _ := strings.Cut(row, "=")
		cost, _ := strconv.ParseFloat(text, 64)
		costs = append(costs, sdk.CoalitionCost{Players: strings.Split(players, "+"), Cost: cost, Line: i + 2})
	}
	return tableOf(sdk.GameTable, sdk.Table{Costs: costs})
}

func TestGames(t *testing.T) {
	var crowd []string
	for i := range limits.TablePlayers + 1 {
		crowd = append(crowd, strconv.Itoa(i)+"=1")
	}

	runExamples(t, map[string]example{
		"in any order, from two tables": {
			tables: []*Table{game("b+a=7", "a=5"), game("b=3", "a+b=7")}, players: "b a",
			also: func(t *testing.T, a *Assembly) {
				if a.Book.Kind != sdk.GameBook || !slices.Equal(a.Book.Costs, []float64{0, 3, 5, 7}) {
					t.Errorf("got %+v", a.Book)
				}
			},
		},
		"a coalition missing": {tables: []*Table{game("a=1", "b=1")}, fails: "no cost for the coalition a+b"},
		"two costs":           {tables: []*Table{game("a=1", "a=2")}, fails: "costs 2 here and 1 elsewhere"},
		"a player twice":      {tables: []*Table{game("a+a=1")}, fails: "names a player twice"},
		"a blank player":      {tables: []*Table{game("a+=1")}, fails: "the player is blank"},
		"a huge cost":         {tables: []*Table{game("a=1e300")}, fails: "past the limit"},
		"too many players":    {tables: []*Table{game(crowd...)}, fails: "coalition; one file has rows enough for 24"},
		"damage":              {tables: []*Table{flawed(game("a=1"), sdk.Flaw{Message: "torn"})}, fails: "torn"},
		"only a warning": {
			tables: []*Table{flawed(game(), sdk.Flaw{Warning: "rows-skipped", Message: "m"})}, fails: "no player",
		},
	})
}
