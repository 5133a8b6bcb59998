package wire

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/protocol"
)

func block(start, count uint64) *protocol.Query {
	return &protocol.Query{Query: &protocol.Query_Range{Range: &protocol.Range{Start: start, Count: count}}}
}

func coalitions(members ...byte) *protocol.Query {
	return &protocol.Query{Query: &protocol.Query_Coalitions{Coalitions: &protocol.Coalitions{Members: members}}}
}

func prefixes(orders ...uint32) *protocol.Query {
	return &protocol.Query{Query: &protocol.Query_Prefixes{Prefixes: &protocol.Prefixes{Orders: orders}}}
}

func neighbours(base []uint32, candidates ...uint32) *protocol.Query {
	asked := &protocol.Neighbours{Base: base, Candidates: candidates}
	return &protocol.Query{Query: &protocol.Query_Neighbours{Neighbours: asked}}
}

func points(refs ...uint32) *protocol.Query {
	return &protocol.Query{Query: &protocol.Query_Points{Points: &protocol.Points{Weights: refs}}}
}

func unionRange(count uint64, unions ...[]int) *protocol.Query {
	asked := &protocol.UnionRange{Unions: EncodeUnions(unions), Range: &protocol.Range{Count: count}}
	return &protocol.Query{Query: &protocol.Query_UnionRange{UnionRange: asked}}
}

// twoDesks asks for the same desk twice.
func twoDesks(levels []uint32, unions ...[]int) *protocol.Query {
	desk := &protocol.Desk{Unions: EncodeUnions(unions), Levels: levels}
	return &protocol.Query{Query: &protocol.Query_Desks{Desks: &protocol.Desks{Desks: []*protocol.Desk{desk, desk}}}}
}

func fold(count uint64, levels ...uint32) *protocol.Query {
	asked := &protocol.Fold{Range: &protocol.Range{Count: count}, Levels: levels}
	return &protocol.Query{Query: &protocol.Query_Fold{Fold: asked}}
}

func TestAnswerLength(t *testing.T) {
	packet := NewPacket()
	threeWeights := packet.Add([]float64{1, 1, 1})

	for _, c := range []struct {
		query         *protocol.Query
		players, want int
		refusal       string
	}{
		{block(4, 4), 3, 4, ""},
		{block(1<<35, 1<<20), 36, 1 << 20, ""},
		{block(0, 0), 3, 0, "no aligned block"},
		{block(0, 3), 3, 0, "no aligned block"},
		{block(2, 4), 3, 0, "no aligned block"},
		{block(8, 4), 3, 0, "no aligned block"},
		{block(0, 16), 3, 0, "no aligned block"},
		{block(0, 1<<21), 30, 0, "no aligned block"},
		{block(0, 1), 63, 0, "no aligned block"},
		{coalitions(1, 0, 2, 1), 9, 2, ""},
		{coalitions(1, 0, 2), 9, 0, "2 bytes each"},
		{prefixes(0, 1, 1, 0), 2, 4, ""},
		{prefixes(0, 1, 1), 2, 0, "each of the 2 players once"},
		{prefixes(1, 1), 2, 0, "each of the 2 players once"},
		{neighbours([]uint32{0}, 0, 2), 3, 2, ""},
		{neighbours([]uint32{0, 0}, 1), 3, 0, "listed once"},
		{neighbours(nil, 3), 3, 0, "numbered 0 to 2"},
		{points(threeWeights, threeWeights), 3, 2, ""},
		{points(threeWeights), 4, 0, "one weight for each"},
		{points(7), 3, 0, "one weight for each"},
		{&protocol.Query{Query: &protocol.Query_Covariances{}}, 5, 5, ""},
		{unionRange(4, []int{90, 0}, []int{3}), 100, 4, ""},
		{unionRange(8, []int{90, 0}, []int{3}), 100, 0, "no aligned block"},
		{unionRange(4, []int{3, 0}, []int{3}), 100, 0, "at most one union"},
		{unionRange(2, []int{-1}), 100, 0, "numbered 0 to 99"},
		{unionRange(2, []int{}), 100, 0, "at least one player"},
		{unionRange(1), 100, 0, "at least one union"},
		{twoDesks([]uint32{2, 0, 1}, []int{0}, []int{1}, []int{2, 3}), 4, 4, ""},
		{twoDesks([]uint32{2, 2}, []int{0}, []int{1}, []int{2, 3}), 4, 0, "all its 3 unions"},
		{twoDesks([]uint32{0, 1}, []int{0}), 4, 0, "the first at least one"},
		{twoDesks([]uint32{1}, []int{4}), 4, 0, "numbered 0 to 3"},
		{fold(8, 3, 2), 5, 3, ""},
		{fold(8, 3, 1), 5, 0, "all its 5 unions"},
		{fold(64, 3, 2), 5, 0, "no aligned block"},
		{&protocol.Query{}, 3, 0, "unknown kind"},
	} {
		got, err := AnswerLength(packet, c.query, c.players)
		isRightError := (err == nil) == (c.refusal == "") && strings.Contains(fmt.Sprint(err), c.refusal)
		if got != c.want || !isRightError {
			t.Errorf("%v of %d players: got %d and %v, want %d and %q", c.query, c.players, got, err, c.want, c.refusal)
		}
	}
}

func TestLookUp(t *testing.T) {
	// The players cost 1, 10 and 100, so a cost's digits show the coalition.
	table := []float64{0, 1, 10, 11, 100, 101, 110, 111}
	for _, c := range []struct {
		table []float64
		query *protocol.Query
		want  []float64
	}{
		{table, block(2, 2), []float64{10, 11}},
		{table, coalitions(0b101, 0), []float64{101, 0}},
		{table, prefixes(2, 0, 1, 1, 2, 0), []float64{100, 101, 111, 10, 110, 111}},
		{table, neighbours([]uint32{0, 1}, 2, 0), []float64{111, 10}},
		{table, points(1), nil},
		{nil, block(0, 1), nil},
	} {
		if got, ok := LookUp(c.table, c.query); ok != (c.want != nil) || !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v and %v, want %v", c.query, got, ok, c.want)
		}
	}
}
