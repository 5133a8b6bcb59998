package book

import "github.com/riskpipe/riskpipe/core/sdk"

// ProfitsItem stands in place of an instrument for what tables of profits or losses add to a player.
const ProfitsItem = "(P&L table)"

// Item is all that one player has of one instrument, on whatever terms.
type Item struct {
	Player     int
	Instrument string
}

// Items is a book taken apart into its holdings. Their losses are made only when a probe needs them.
type Items struct {
	List []Item // in the order of their first rows

	book  *sdk.Book
	moves moves
	units []unit
}

// unit is a risk, or a column of losses, and how much of it each item has.
type unit struct {
	risk   risk
	column *profitColumn // in place of a risk
	stakes []stake
}

// profitColumn is what tables of profits or losses add to one player.
type profitColumn struct{ losses, unscaled []float64 }

type stake struct {
	item   int32
	weight float64
}

// Itemise takes a book of positions apart. The assembly must have kept its origin.
func (a *Assembly) Itemise() (*Items, error) {
	items := &Items{book: a.Book, moves: a.origin.moves}
	owners := a.origin.owners()
	itemAt := map[Item]int32{}
	numberOf := func(player, instrument string) int32 {
		item := Item{owners[player], instrument}
		number := numberIn(itemAt, item)
		if int(number) == len(items.List) {
			items.List = append(items.List, item)
		}
		return number
	}

	unitAt := map[risk]int32{}
	err := a.eachRow(func(_ *sizer, row *position, v *valued) {
		item := numberOf(row.Player, row.Instrument)
		if row.closed {
			return
		}

		at := numberIn(unitAt, v.risk)
		if int(at) == len(items.units) {
			items.units = append(items.units, unit{risk: v.risk})
		}
		items.units[at].stakes = append(items.units[at].stakes, stake{item, v.weight})
	})
	if err != nil {
		return nil, err
	}

	profits, err := a.profitsAlone()
	if err != nil {
		return nil, err
	}
	for i, player := range profits.Players {
		whole := []stake{{numberOf(player, ProfitsItem), 1}}
		column := &profitColumn{losses: profits.Losses[i]}
		if profits.Unscaled != nil {
			column.unscaled = profits.Unscaled[i]
		}
		items.units = append(items.units, unit{column: column, stakes: whole})
	}
	return items, nil
}

// owners returns the book's player that each of the data's is, or is part of.
func (o *origin) owners() map[string]int {
	owners := rosterOf(o.whole.Players).numbers
	if level := o.data.pipeline.Level; level > 0 {
		unions, _ := unionsAt(o.whole, level)
		for k, union := range unions {
			for _, i := range union.Players {
				owners[o.whole.Players[i]] = k
			}
		}
	}
	return owners
}

// profitsAlone returns the book of the tables that stand beside the positions.
func (a *Assembly) profitsAlone() (*sdk.Book, error) {
	alone := &Assembly{AsOf: a.AsOf, Period: a.Period, Book: &sdk.Book{Labels: a.Book.Labels}}
	err := a.origin.data.addProfits(alone, a.origin.moves)
	return alone.Book, err
}
