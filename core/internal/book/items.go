package book

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// ProfitsItem stands in place of an instrument for what tables of profits or losses add to a player.
const ProfitsItem = "(P&L table)"

// A probe's book has at most so many numbers and players, beside the player that holds the rest.
const (
	probeCells   = 1 << 22
	probePlayers = 1 << 12
)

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
	losses []float64 // in place of a risk
	stakes []stake
}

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
		items.units = append(items.units, unit{losses: profits.Losses[i], stakes: whole})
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
	alone := &Assembly{AsOf: a.AsOf, Period: a.Period, Book: &sdk.Book{Labels: a.Book.Labels, Currency: a.Book.Currency}}
	return alone.Book, a.origin.data.addProfits(alone, a.origin.moves)
}

// perWeight returns losses that must not be changed, and the factor that makes them those of a weight of 1.
func (u *unit) perWeight(m moves) (losses []float64, factor float64) {
	if u.losses != nil {
		return u.losses, 1
	}
	return u.risk.gains(m), -1
}

// Probe is a book with the firm's losses, whose players are parts of the firm.
type Probe struct {
	Book *sdk.Book
	// Credit adds to each item's share what follows for it from the Aumann-Shapley shares of the book's players.
	Credit func(byItem, byPlayer []float64)
}

// Probes yields books of bounded size, which between them give every item its Aumann-Shapley share.
func (it *Items) Probes() (count int, all iter.Seq[Probe]) {
	return it.probesOf(max(1, min(probePlayers, probeCells/it.moves.count)))
}

func (it *Items) probesOf(mostPlayers int) (count int, all iter.Seq[Probe]) {
	if len(it.List) <= mostPlayers || len(it.units) == 0 {
		return 1, func(yield func(Probe) bool) { yield(it.byItem()) }
	}

	return (len(it.units) + mostPlayers - 1) / mostPlayers, func(yield func(Probe) bool) {
		for units := range slices.Chunk(it.units, mostPlayers) {
			if !yield(it.byUnit(units)) {
				return
			}
		}
	}
}

// byItem makes each item a player.
func (it *Items) byItem() Probe {
	b := it.emptyBook(len(it.List))
	for k := range it.units {
		losses, factor := it.units[k].perWeight(it.moves)
		for _, s := range it.units[k].stakes {
			floats.AddScaled(b.Losses[s.item], factor*s.weight, losses)
		}
	}

	// A third party's measure may look at what is held.
	players := rosterOf(it.book.Players)
	names := make(map[Item]string, len(it.List))
	for k, item := range it.List {
		names[item] = b.Players[k]
	}
	b.Holdings = slices.Clone(it.book.Holdings)
	for k, holding := range b.Holdings {
		b.Holdings[k].Player = names[Item{players.numbers[holding.Player], holding.Instrument}]
	}

	return Probe{Book: b, Credit: floats.Add}
}

// byUnit makes a player of all that the firm has of each unit, and one of the rest of the firm. A share is linear
// in the player's losses, so that of a stake follows by proportion, and the work grows with the instruments alone.
func (it *Items) byUnit(units []unit) Probe {
	b := it.emptyBook(len(units) + 1)
	rest := b.Losses[len(units)]
	for _, losses := range it.book.Losses {
		floats.Add(rest, losses)
	}

	weights := make([]float64, len(units))
	for k := range units {
		weights[k] = units[k].probingWeight()
		losses, factor := units[k].perWeight(it.moves)
		floats.AddScaled(b.Losses[k], factor*weights[k], losses)
		floats.Sub(rest, b.Losses[k])
	}

	credit := func(byItem, byPlayer []float64) {
		for k := range units {
			for _, s := range units[k].stakes {
				byItem[s.item] += byPlayer[k] * (s.weight / weights[k])
			}
		}
	}
	return Probe{Book: b, Credit: credit}
}

// probingWeight is the firm's, unless the stakes so nearly cancel that the proportion would magnify rounding.
func (u *unit) probingWeight() float64 {
	const leastNet = 1.0 / 64

	var sum balance
	for _, s := range u.stakes {
		sum.add(s.weight)
	}

	switch {
	case sum.gross == 0:
		return 1
	case math.Abs(sum.net) < leastNet*sum.gross:
		return sum.gross
	default:
		return sum.net
	}
}

// emptyBook has the book's scenarios, and players without losses.
func (it *Items) emptyBook(players int) *sdk.Book {
	b := &sdk.Book{
		Kind:          sdk.ScenarioBook,
		Currency:      it.book.Currency,
		Probabilities: it.book.Probabilities,
		Labels:        it.book.Labels,
	}
	for k := range players {
		b.Players = append(b.Players, "holding "+strconv.Itoa(k+1))
		b.Losses = append(b.Losses, make([]float64, it.moves.count))
	}
	return b
}
