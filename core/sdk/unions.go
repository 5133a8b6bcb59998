package sdk

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Desk is some unions of players that arrive in random order, after some of the siblings of the nodes above them.
// A union is a list of players that count as one. No player is in two of a desk's unions.
type Desk struct {
	Members [][]int
	// Siblings has the unions of each level above. From each level, independently, those come
	// first that would precede one more union in a random order.
	Siblings [][][]int
}

// UnionTable returns the cost of every coalition of some unions of players, where bit i of the index is
// union i. They share no player, and need not cover all. It works at any number of players.
func (g *Game) UnionTable(ctx context.Context, unions [][]int) ([]float64, error) {
	if len(unions) > limits.TablePlayers {
		return nil, BadInput("the rule needs a table over %d unions of players, and at most %d are possible",
			len(unions), limits.TablePlayers)
	}

	encoded := wire.EncodeUnions(unions)
	count, size := arrivals.Blocks(len(unions))
	table := memory.Make[float64](1 << len(unions))[:0]
	for block := range uint64(count) {
		asked := &protocol.UnionRange{Unions: encoded, Range: &protocol.Range{Start: block * size, Count: size}}
		costs, err := g.values(ctx, &protocol.Query{Query: &protocol.Query_UnionRange{UnionRange: asked}})
		if err != nil {
			return nil, err
		}
		table = append(table, costs...)
	}
	return table, nil
}

// Desks returns one for each node of the tree, the firm included, that has a player among its children. Those
// children are its members, and a group of one counts as its player. Each player is alone in one member of one desk.
func (g *Game) Desks() []Desk {
	groups := lists.Map(g.Nodes(), func(node Node) arrivals.Group { return arrivals.Group(node) })
	return lists.Map(arrivals.NewTree(len(g.Players), groups).Desks(), func(desk arrivals.Desk) Desk {
		levels := desk.ByLevel()
		return Desk{Members: levels[0], Siblings: levels[1:]}
	})
}

// Shares returns, by desk, the mean cost that each member adds when it arrives. That takes the table over a desk's
// members and siblings, which is reduced where it is computed, on a cluster too. Ask for all desks at once.
func (g *Game) Shares(ctx context.Context, desks []Desk) ([][]float64, error) {
	asked := &protocol.Desks{Desks: lists.Map(desks, encodeDesk)}
	shares, err := g.values(ctx, &protocol.Query{Query: &protocol.Query_Desks{Desks: asked}})
	if err != nil {
		return nil, err
	}
	return cut(shares, lists.Map(desks, func(desk Desk) int { return len(desk.Members) })), nil
}

func encodeDesk(desk Desk) *protocol.Desk {
	levels := append([][][]int{desk.Members}, desk.Siblings...)
	return &protocol.Desk{
		Unions: wire.EncodeUnions(slices.Concat(levels...)),
		Levels: lists.Map(levels, func(unions [][]int) uint32 { return uint32(len(unions)) }),
	}
}

// cut returns the pieces of a list that have these lengths.
func cut[Element any](list []Element, lengths []int) [][]Element {
	pieces := make([][]Element, len(lengths))
	for k, length := range lengths {
		pieces[k] = list[:length:length]
		list = list[length:]
	}
	return pieces
}

// lookUp answers a checked query from the table, if that is here and can tell.
func (g *Game) lookUp(query *protocol.Query) ([]float64, bool) {
	if asked := query.GetUnionRange(); asked != nil && g.table != nil {
		block := asked.GetRange()
		return arrivals.Gather(g.table, wire.DecodeUnions(asked.GetUnions()), block.GetStart(), block.GetCount()), true
	}

	if asked := query.GetDesks(); asked != nil && g.table != nil {
		var shares []float64
		for _, desk := range asked.GetDesks() {
			levels := lists.Integers[int](desk.GetLevels())
			decoded := arrivals.Desk{Unions: wire.DecodeUnions(desk.GetUnions()), Levels: levels}
			shares = append(shares, decoded.Shares(g.table)...)
		}
		return shares, true
	}
	return wire.LookUp(g.table, query)
}
