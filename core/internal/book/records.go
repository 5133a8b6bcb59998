package book

import (
	"math"
	"math/bits"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/limits"
)

func (d *Data) assembleOptions(book *sdk.Book) {
	players := roster{}
	for _, t := range d.tables {
		for _, option := range t.Options {
			players.index(option.Player)
			option.Line = 0
			book.Options = append(book.Options, option)
		}
	}
	book.Kind, book.Players = sdk.OptionsBook, players.names
}

func (d *Data) assembleAmounts(book *sdk.Book) {
	players := roster{}
	for _, t := range d.tables {
		for _, row := range t.Amounts {
			i := players.index(row.Player)
			if i == len(book.Amounts) {
				book.Amounts = append(book.Amounts, 0)
			}
			book.Amounts[i] += row.Amount
		}
	}
	book.Kind, book.Players = sdk.AmountsBook, players.names
}

func (d *Data) assembleGame(book *sdk.Book) error {
	players, given := roster{}, map[int]float64{0: 0}
	for _, t := range d.tables {
		for _, row := range t.Costs {
			coalition := 0
			for _, player := range row.Players {
				i := players.index(player)
				if i >= limits.TablePlayers {
					return sdk.BadInput("%s: %q is player %d, past the limit of %d for a table of every coalition", t.line(row.Line), player, i+1, limits.TablePlayers)
				}
				coalition |= 1 << i
			}
			name := strings.Join(row.Players, "+")
			if bits.OnesCount(uint(coalition)) != len(row.Players) {
				return sdk.BadInput("%s: the coalition %s names a player twice", t.line(row.Line), name)
			}
			if cost, repeated := given[coalition]; repeated && cost != row.Cost {
				return sdk.BadInput("%s: the coalition %q costs %g here and %g elsewhere; keep one", t.line(row.Line), name, row.Cost, cost)
			}
			given[coalition] = row.Cost
		}
	}
	book.Kind, book.Players = sdk.GameBook, players.names
	if len(players.names) == 0 {
		return sdk.BadInput("%s names no player", d.tables[0].Origin)
	}
	for coalition := range 1 << len(players.names) {
		cost, ok := given[coalition]
		if !ok {
			return sdk.BadInput("%s has no cost for the coalition %s; %d players have %.0f coalitions, and %d are given",
				d.tables[0].Origin, strings.Join(Members(players.names, coalition), "+"), len(players.names), math.Exp2(float64(len(players.names)))-1, len(given)-1)
		}
		book.Costs = append(book.Costs, cost)
	}
	return nil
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
