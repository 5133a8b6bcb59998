package review

import (
	"cmp"
	"context"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/treenames"
)

// Difference is how one run differs from another.
type Difference struct {
	From      Side      `json:"from"`
	To        Side      `json:"to"`
	Totals    []Move    `json:"totals"`
	Moves     []Move    `json:"moves"`
	Changed   Changed   `json:"changed"`
	Incentive Incentive `json:"incentive"`

	// GroupMoves is Moves for the groups, at any depth. Each is named as in a result's tree.
	GroupMoves []Move `json:"group_moves"`
}

// Side names a run.
type Side struct {
	RunID    string   `json:"run_id"`
	Pipeline string   `json:"pipeline"`
	AsOf     sdk.Date `json:"as_of"`
}

// Move is a player's capital, or a measure's total, in both runs. It is null in a run that does not have it.
type Move struct {
	Measure   string   `json:"measure"`
	Allocator string   `json:"allocator,omitempty"`
	Player    string   `json:"player,omitempty"`
	From      *float64 `json:"from"`
	To        *float64 `json:"to"`
	Change    *float64 `json:"change"`
}

// Diff compares two finished runs.
func Diff(ctx context.Context, e *engine.Engine, from, to *sdk.Run, lent Lent) (*Difference, error) {
	difference, err := DiffOnRecord(from, to)
	if err != nil {
		return nil, err
	}

	difference.Incentive = checkIncentives(ctx, e, from, to, difference.Moves, lent)
	return difference, context.Cause(ctx)
}

// DiffOnRecord is [Diff] without the incentive check, which is all that needs a plugin.
func DiffOnRecord(from, to *sdk.Run) (*Difference, error) {
	if err := cmp.Or(needResult(from), needResult(to)); err != nil {
		return nil, err
	}
	changed, err := causes(from, to)
	if err != nil {
		return nil, err
	}

	return &Difference{
		From:    Side{from.ID, from.Pipeline, from.AsOf},
		To:      Side{to.ID, to.Pipeline, to.AsOf},
		Totals:  pair(totalsOf(from.Result), totalsOf(to.Result)),
		Moves:   pair(sharesOf(from.Result), sharesOf(to.Result)),
		Changed: changed,

		GroupMoves: pair(subtotalsOf(from), subtotalsOf(to)),
	}, nil
}

// figure is one number of one run.
type figure struct {
	of    Move // only its names
	value float64
}

func totalsOf(result *sdk.Result) []figure {
	var totals []figure
	for _, measure := range result.Measures {
		totals = append(totals, figure{Move{Measure: measure.ID}, measure.Total})
	}
	return totals
}

func sharesOf(result *sdk.Result) []figure {
	var shares []figure
	for _, allocation := range result.Allocations {
		for _, player := range result.Players {
			if capital, defined := allocation.Capital[player]; defined {
				names := Move{Measure: allocation.Measure, Allocator: allocation.Allocator, Player: player}
				shares = append(shares, figure{names, capital})
			}
		}
	}
	return shares
}

func subtotalsOf(run *sdk.Run) []figure {
	nodes := run.Book.Nodes()
	inTree := treenames.InBook(run.Book)

	var subtotals []figure
	for _, allocation := range run.Result.Allocations {
		for _, node := range nodes {
			if capital, defined := allocation.Groups[node.Name]; defined {
				names := Move{Measure: allocation.Measure, Allocator: allocation.Allocator, Player: inTree[node.Name]}
				subtotals = append(subtotals, figure{names, capital})
			}
		}
	}
	return subtotals
}

// pair matches two runs' figures by name, in the order of the first. Those of only the second follow.
func pair(from, to []figure) []Move {
	moves := []Move{}
	places := map[Move]int{}
	moveOf := func(f figure) *Move {
		if _, known := places[f.of]; !known {
			places[f.of] = len(moves)
			moves = append(moves, f.of)
		}
		return &moves[places[f.of]]
	}

	for _, before := range from {
		moveOf(before).From = new(before.value)
	}
	for _, after := range to {
		move := moveOf(after)
		move.To = new(after.value)
		if move.From != nil {
			move.Change = new(after.value - *move.From)
		}
	}
	return moves
}
