package wire

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// mostRangePlayers keeps the number of coalitions within an int64.
const mostRangePlayers = 62

// RangeQuery asks for the costs of so many coalitions of the table.
func RangeQuery(start, count uint64) *protocol.Query {
	return &protocol.Query{Query: &protocol.Query_Range{Range: &protocol.Range{Start: start, Count: count}}}
}

// AnswerLength checks a query about a game of so many players, and returns how many values answer it.
func AnswerLength(p *Packet, query *protocol.Query, players int) (int, error) {
	switch query := query.GetQuery().(type) {
	case *protocol.Query_Range:
		return rangeLength(query.Range, players)
	case *protocol.Query_Coalitions:
		return coalitionsLength(query.Coalitions, players)
	case *protocol.Query_Prefixes:
		return prefixesLength(query.Prefixes, players)
	case *protocol.Query_Neighbours:
		return neighboursLength(query.Neighbours, players)
	case *protocol.Query_Points:
		return pointsLength(p, query.Points, players)
	case *protocol.Query_Covariances:
		return covariancesLength(query.Covariances, players)
	case *protocol.Query_UnionRange:
		return unionRangeLength(query.UnionRange, players)
	case *protocol.Query_Desks:
		return desksLength(query.Desks, players)
	case *protocol.Query_Fold:
		return foldLength(query.Fold, players)
	}
	return 0, errors.New("unknown kind of query")
}

func rangeLength(block *protocol.Range, players int) (int, error) {
	start, count := block.GetStart(), block.GetCount()
	isBlock := bits.OnesCount64(count) == 1 && count <= 1<<limits.BlockBits && start%count == 0
	isInTable := players <= mostRangePlayers && start < 1<<players && count <= 1<<players
	if !isBlock || !isInTable {
		return 0, fmt.Errorf("%d coalitions from %d are no aligned block of a %d-player table", count, start, players)
	}
	return int(count), nil
}

func coalitionsLength(coalitions *protocol.Coalitions, players int) (int, error) {
	size := len(coalitions.GetMembers())
	width := coalitionBytes(players)
	if size%width != 0 {
		return 0, fmt.Errorf("coalitions of %d players take %d bytes each", players, width)
	}
	return size / width, nil
}

func prefixesLength(prefixes *protocol.Prefixes, players int) (int, error) {
	for order := range slices.Chunk(prefixes.GetOrders(), players) {
		if len(order) != players || !distinctBelow(order, players) {
			return 0, fmt.Errorf("an order must hold each of the %d players once", players)
		}
	}
	return len(prefixes.GetOrders()), nil
}

func neighboursLength(neighbours *protocol.Neighbours, players int) (int, error) {
	if !distinctBelow(neighbours.GetBase(), players) || !distinctBelow(neighbours.GetCandidates(), players) {
		return 0, fmt.Errorf("players are numbered 0 to %d, and listed once", players-1)
	}
	return len(neighbours.GetCandidates()), nil
}

func covariancesLength(asked *protocol.Covariances, players int) (int, error) {
	if !asked.GetPairwise() {
		return players, nil
	}
	if players > limits.MatrixPlayers {
		return 0, fmt.Errorf("a matrix of covariances takes at most %d players, not %d", limits.MatrixPlayers, players)
	}
	return players * players, nil
}

func pointsLength(p *Packet, points *protocol.Points, players int) (int, error) {
	for _, ref := range points.GetWeights() {
		if len(p.Array(ref)) != players {
			return 0, fmt.Errorf("a point needs one weight for each of the %d players", players)
		}
	}
	return len(points.GetWeights()), nil
}

func distinctBelow(players []uint32, n int) bool {
	seen := make([]bool, n)
	for _, i := range players {
		if int(i) >= n || seen[i] {
			return false
		}
		seen[i] = true
	}
	return true
}

// LookUp answers a checked query from a whole coalition table. It returns false
// for the queries that a table cannot answer.
func LookUp(table []float64, query *protocol.Query) ([]float64, bool) {
	if table == nil {
		return nil, false
	}
	players := bits.Len(uint(len(table))) - 1

	switch query := query.GetQuery().(type) {
	case *protocol.Query_Range:
		return table[query.Range.GetStart():][:query.Range.GetCount()], true
	case *protocol.Query_Coalitions:
		coalitions := UnpackCoalitions(query.Coalitions.GetMembers(), players)
		return lists.Map(coalitions, func(members []int) float64 { return table[mask(members)] }), true
	case *protocol.Query_Prefixes:
		return lookUpPrefixes(table, query.Prefixes.GetOrders(), players), true
	case *protocol.Query_Neighbours:
		base := mask(query.Neighbours.GetBase())
		toggled := func(candidate uint32) float64 { return table[base^(1<<candidate)] }
		return lists.Map(query.Neighbours.GetCandidates(), toggled), true
	}
	return nil, false
}

func lookUpPrefixes(table []float64, orders []uint32, players int) []float64 {
	costs := make([]float64, len(orders))
	prefix := 0
	for k, player := range orders {
		if k%players == 0 {
			prefix = 0 // the next order starts
		}
		prefix |= 1 << player
		costs[k] = table[prefix]
	}
	return costs
}

// mask returns a coalition's index in the table.
func mask[Player int | uint32](members []Player) int {
	set := 0
	for _, i := range members {
		set |= 1 << i
	}
	return set
}
