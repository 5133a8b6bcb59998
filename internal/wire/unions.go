package wire

import (
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// EncodeUnions encodes lists of players as the unions of a query.
func EncodeUnions(unions [][]int) []*protocol.Union {
	return lists.Map(unions, func(players []int) *protocol.Union {
		return &protocol.Union{Players: lists.Integers[uint32](players)}
	})
}

// DecodeUnions reverses EncodeUnions.
func DecodeUnions(unions []*protocol.Union) [][]int {
	return lists.Map(unions, func(union *protocol.Union) []int { return lists.Integers[int](union.GetPlayers()) })
}

func unionRangeLength(query *protocol.UnionRange, players int) (int, error) {
	if err := checkUnions(query.GetUnions(), players); err != nil {
		return 0, err
	}
	return rangeLength(query.GetRange(), len(query.GetUnions()))
}

func desksLength(query *protocol.Desks, players int) (int, error) {
	length := 0
	for _, desk := range query.GetDesks() {
		if err := checkUnions(desk.GetUnions(), players); err != nil {
			return 0, err
		}

		members, err := firstLevel(desk.GetLevels(), len(desk.GetUnions()))
		if err != nil {
			return 0, err
		}
		length += members
	}
	return length, nil
}

func foldLength(query *protocol.Fold, players int) (int, error) {
	if _, err := rangeLength(query.GetRange(), players); err != nil {
		return 0, err
	}
	return firstLevel(query.GetLevels(), players)
}

func checkUnions(unions []*protocol.Union, players int) error {
	byUnion := lists.Map(unions, (*protocol.Union).GetPlayers)
	if len(unions) == 0 || slices.ContainsFunc(byUnion, func(union []uint32) bool { return len(union) == 0 }) {
		return errors.New("a table needs at least one union, and a union at least one player")
	}
	if !distinctBelow(slices.Concat(byUnion...), players) {
		return fmt.Errorf("players are numbered 0 to %d, and each is in at most one union", players-1)
	}
	return nil
}

// firstLevel checks the levels of a desk, and returns the size of the first.
func firstLevel(levels []uint32, unions int) (int, error) {
	taken := uint64(0)
	for _, size := range levels {
		taken += uint64(size)
	}

	if len(levels) == 0 || levels[0] == 0 || taken != uint64(unions) {
		return 0, fmt.Errorf("a desk's levels must take all its %d unions, and the first at least one", unions)
	}
	return int(levels[0]), nil
}
