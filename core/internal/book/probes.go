package book

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// A probe's book has at most so many numbers and players, beside the player that holds the rest.
const (
	probeCells   = 1 << 22
	probePlayers = 1 << 12
)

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
	if len(it.List) <= mostPlayers {
		return 1, func(yield func(Probe) bool) { yield(it.byItem()) }
	}
	if len(it.units) == 0 { // all is closed
		return 1, func(yield func(Probe) bool) { yield(it.byUnit(nil)) }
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
		it.units[k].addTo(b, it.moves, it.units[k].stakes)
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
	rest := int32(len(units))
	for _, losses := range it.book.Losses {
		floats.Add(b.Losses[rest], losses)
	}
	for _, losses := range it.book.Unscaled {
		floats.Add(b.Unscaled[rest], losses)
	}

	weights := make([]float64, len(units))
	for k := range units {
		weights[k] = units[k].probingWeight()
		units[k].addTo(b, it.moves, []stake{{int32(k), weights[k]}, {rest, -weights[k]}})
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
		if it.moves.unscaled != nil {
			b.Unscaled = append(b.Unscaled, make([]float64, it.moves.count))
		}
	}
	return b
}

// addTo adds the losses of some stakes in the unit to a book's players, which the stakes' items number.
func (u *unit) addTo(b *sdk.Book, m moves, stakes []stake) {
	add := func(byPlayer [][]float64, sign float64, values []float64) {
		for _, s := range stakes {
			floats.AddScaled(byPlayer[s.item], sign*s.weight, values)
		}
	}

	if u.column != nil {
		add(b.Losses, 1, u.column.losses)
	} else {
		add(b.Losses, -1, u.risk.gains(m))
	}

	switch {
	case m.unscaled == nil:
	case u.column != nil:
		add(b.Unscaled, 1, u.column.unscaled)
	default:
		add(b.Unscaled, -1, u.risk.gains(*m.unscaled))
	}
}
