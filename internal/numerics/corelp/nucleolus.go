package corelp

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/simplex"
)

// LeastCore returns the largest gain that every proper coalition can be promised, which is
// negative where the core is empty. It needs two players or more.
func LeastCore(ctx context.Context, table []float64) (float64, error) {
	first, err := newLadder(newListed(table), false).climb(ctx)
	return first.gain, err
}

// ErrNoImputation says that the players alone cost less than the total.
var ErrNoImputation = errors.New("the stand-alone costs sum to less than the total")

// Nucleolus returns the allocation that lexicographically maximises the sorted gains: among all that sum
// to the total, as Smilgins defines it, or if rational among those that charge nobody more than alone, as
// Schmeidler does.
func Nucleolus(ctx context.Context, table []float64, rational bool) ([]float64, error) {
	return climbTable(ctx, newLadder(newListed(table), rational), table)
}

func climbTable(ctx context.Context, l *ladder[int], table []float64) ([]float64, error) {
	n := l.players

	capital := make([]float64, n)
	for i := range capital {
		capital[i] = table[1<<i]
	}

	slack := floats.Sum(capital) - table[len(table)-1]
	if l.rational && slack < -CoreTolerance*l.scale {
		return nil, ErrNoImputation
	}
	if l.rational && slack <= simplex.CostTolerance*l.scale {
		// But for rounding, the stand-alone costs are the only allocation allowed.
		floats.AddConst(-slack/float64(n), capital)
		return capital, nil
	}

	for !l.isAtTop() {
		next, err := l.step(ctx)
		if err != nil {
			return nil, err
		}

		capital = next.capital
		parallel.Report(ctx, float64(len(l.settled))/float64(n))
	}
	return capital, nil
}
