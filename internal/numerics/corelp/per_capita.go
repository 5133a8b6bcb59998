package corelp

import (
	"context"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/coresearch"
)

// PerCapitaNucleolus is [Nucleolus] with each gain divided by the coalition's size.
func PerCapitaNucleolus(ctx context.Context, table []float64, rational bool) ([]float64, error) {
	return climbTable(ctx, newLadder[int](listedPerCapita{table}, rational), table)
}

type listedPerCapita struct{ listed }

func (listedPerCapita) heads(coalition int) float64 { return float64(bits.OnesCount(uint(coalition))) }

// scanner charges each player the limit on top: a coalition that then loses has gained less than that per head.
func (table listedPerCapita) scanner(settled normal, included map[int]bool) scan[int] {
	inAll := table.listed.scanner(settled, included)

	return func(ctx context.Context, capital []float64, limit float64, work int64) ([]int, error) {
		raised := slices.Clone(capital)
		floats.AddConst(limit, raised)
		return inAll(ctx, raised, 0, work)
	}
}

// UnlistedPerCapitaNucleolus is a [Solver]: [UnlistedNucleolus] with each gain divided by the coalition's size.
func UnlistedPerCapitaNucleolus(ctx context.Context, u *Unlisted) (Proved, error) {
	u.perCapita = true
	return UnlistedNucleolus(ctx, u)
}

func (u *Unlisted) heads(coalition coresearch.Coalition) float64 {
	if !u.perCapita {
		return 1
	}
	return float64(coalition.Size())
}

// mostOwed is the most that a rung's gain promises to a coalition of base and some of the open players.
func (u *Unlisted) mostOwed(gain float64, base coresearch.Coalition, open []int) float64 {
	if !u.perCapita {
		return gain
	}
	return gain*float64(base.Size()) + max(gain, 0)*float64(len(open))
}

// mostOwedToAny is mostOwed over all coalitions.
func (u *Unlisted) mostOwedToAny(gain float64) float64 {
	if !u.perCapita {
		return gain
	}
	return max(gain, gain*float64(u.players))
}
