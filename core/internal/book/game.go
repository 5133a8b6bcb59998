package book

import (
	"math/bits"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
)

func (d *Data) assembleGame(a *Assembly) error {
	players := roster{}
	given := map[int]float64{0: 0}

	for _, t := range d.tables {
		if err := firstError(t.Flaws); err != nil {
			return err
		}
		a.warnOfFlaws(t, t.Flaws)

		for _, row := range t.Costs {
			coalition, err := t.coalitionOf(row, &players)
			if err != nil {
				return err
			}
			if cost, repeated := given[coalition]; repeated && cost != row.Cost {
				return sdk.BadInput("%s: the coalition %q costs %g here and %g elsewhere; keep one",
					t.line(row.Line), strings.Join(row.Players, "+"), row.Cost, cost)
			}
			given[coalition] = row.Cost
		}
	}

	names := players.names
	if len(names) == 0 {
		return sdk.BadInput("%s names no player", d.tables[0].Origin)
	}
	a.Book.Kind = sdk.GameBook
	a.Book.Players = names

	for coalition := range 1 << len(names) {
		cost, ok := given[coalition]
		if !ok {
			return sdk.BadInput("%s has no cost for the coalition %s; %d players have %d coalitions, and %d are given",
				d.tables[0].Origin, strings.Join(Members(names, coalition), "+"),
				len(names), 1<<len(names)-1, len(given)-1)
		}
		a.Book.Costs = append(a.Book.Costs, cost)
	}
	return nil
}

// coalitionOf returns a row's players as bits, and adds the new ones to the roster.
func (t *Table) coalitionOf(row sdk.CoalitionCost, players *roster) (int, error) {
	coalition := 0
	for _, player := range row.Players {
		if err := t.checkRecord(row.Line, player, &row.Cost); err != nil {
			return 0, err
		}

		i := players.index(player)
		if i >= limits.TablePlayers {
			return 0, sdk.BadInput("%s: %q is player %d, past the limit of %d for a table of every coalition; "+
				"one file has rows enough for %d",
				t.line(row.Line), player, i+1, limits.TablePlayers, limits.ListedPlayers)
		}
		coalition |= 1 << i
	}

	if bits.OnesCount(uint(coalition)) != len(row.Players) {
		return 0, sdk.BadInput("%s: the coalition %s names a player twice",
			t.line(row.Line), strings.Join(row.Players, "+"))
	}
	return coalition, nil
}

// Members names the players of a coalition, where bit i is player i.
func Members(players []string, coalition int) []string {
	members := []string{}
	for i, player := range players {
		if coalition>>i&1 == 1 {
			members = append(members, player)
		}
	}
	return members
}
