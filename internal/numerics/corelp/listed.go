package corelp

import (
	"context"
	"math/bits"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// listed gives a ladder its rows from a whole table. Bit i of a coalition is player i.
type listed []float64

func newListed(table []float64) rows[int] { return listed(table) }

func (table listed) size() (int, float64)        { return Players(table), lists.Largest(table) }
func (table listed) everyone() int               { return len(table) - 1 }
func (table listed) single(player int) int       { return 1 << player }
func (table listed) members(coalition int) []int { return membersOf(coalition) }
func (table listed) cost(coalition int) float64  { return table[coalition] }
func (table listed) heads(int) float64           { return 1 }

func (table listed) first() []int {
	var coalitions []int
	for i := range Players(table) {
		coalitions = append(coalitions, 1<<i, table.everyone()^1<<i)
	}
	return coalitions
}

func (table listed) scanner(settled normal, included map[int]bool) scan[int] {
	inSpan := settled.membership()
	skip := func(coalition int) bool { return inSpan(coalition) || included[coalition] }

	return func(ctx context.Context, capital []float64, limit float64, _ int64) ([]int, error) {
		violated, err := Smallest(ctx, table, capital, limit, 2*len(capital), skip)
		return lists.Map(violated, func(v Gain) int { return v.Coalition }), err
	}
}

func membersOf(coalition int) []int {
	members := make([]int, 0, bits.OnesCount(uint(coalition)))
	for ; coalition != 0; coalition &= coalition - 1 {
		members = append(members, bits.TrailingZeros(uint(coalition)))
	}
	return members
}
