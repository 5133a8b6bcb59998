package engine

import (
	"context"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// groupStandalone returns what each group of the tree would need alone, or nil where there are none.
func (g *Game) groupStandalone(ctx context.Context) (map[string]float64, error) {
	nodes := g.session.book.Nodes()
	if len(nodes) == 0 {
		return nil, nil
	}

	costs, err := g.Costs(ctx, lists.Map(nodes, func(node sdk.Node) []int { return node.Players }))
	if err != nil {
		return nil, err
	}

	byName := make(map[string]float64, len(nodes))
	for k, node := range nodes {
		byName[node.Name] = withoutNegativeZero(costs[k])
	}
	return byName, nil
}

// Costs returns the cost of each list of players, from the table if the game holds one.
func (g *Game) Costs(ctx context.Context, coalitions [][]int) ([]float64, error) {
	packed := &protocol.Coalitions{Members: wire.PackCoalitions(coalitions, g.session.players())}
	query := &protocol.Query{Query: &protocol.Query_Coalitions{Coalitions: packed}}
	if costs, inTable := wire.LookUp(g.table, query); inTable {
		return costs, nil
	}

	answers, err := g.evaluate(Quiet(ctx), wire.NewPacket(), query)
	if err != nil {
		return nil, err
	}
	return answers[0].values, nil
}

func sumsByGroup(nodes []sdk.Node, capital []float64) map[string]float64 {
	if len(nodes) == 0 {
		return nil
	}

	sums := map[string]float64{}
	for _, node := range nodes {
		for _, i := range node.Players {
			sums[node.Name] += capital[i]
		}
	}
	return sums
}
