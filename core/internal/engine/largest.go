package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// mostLargest bounds the holdings that a sink can ask for, since the trail keeps them.
const mostLargest = 100

// wantedHoldings is how many of the largest holdings the sinks show. Without positions there are none.
func (p *Plan) wantedHoldings() int {
	if !slices.ContainsFunc(p.sources, func(s *Step) bool { return s.yields() == sdk.PositionsTable }) {
		return 0
	}

	wanted := uint32(0)
	for _, sink := range p.sinks {
		wanted = max(wanted, sink.traits.GetLargestHoldings())
	}
	return int(min(wanted, mostLargest))
}

// largestHoldings finds what the sinks have asked for. It only adorns the result, so a failure becomes a reason.
func (r *Run) largestHoldings(ctx context.Context, result *sdk.Result) []sdk.LargestHoldings {
	if r.itemisable == nil {
		return nil
	}

	job := r.job.On(result.AsOf)
	job.Cluster = nil
	holdings, err := r.engine.Holdings(ctx, job, r.itemisable, result)

	largest := make([]sdk.LargestHoldings, len(result.Measures))
	for k, measure := range result.Measures {
		if err != nil {
			largest[k] = sdk.LargestHoldings{Measure: measure.ID, Reason: r.engine.Secrets.Text(err.Error())}
		} else {
			largest[k] = holdings.largest(k, result.Players, r.plan.wantedHoldings())
		}
	}
	return largest
}

// largest lists the first few of one measure's shares by their size, whatever their sign.
func (h *Holdings) largest(measure int, players []string, most int) sdk.LargestHoldings {
	shares := h.Measures[measure]
	found := sdk.LargestHoldings{Measure: shares.Measure, Reason: shares.Reason, Warnings: shares.Warnings}

	order := make([]int, len(shares.Capital))
	for at := range order {
		order[at] = at
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(math.Abs(shares.Capital[b]), math.Abs(shares.Capital[a])), cmp.Compare(a, b))
	})

	for rank, at := range order {
		item, capital := h.Items[at], shares.Capital[at]
		if rank < most {
			share := sdk.HoldingShare{Player: players[item.Player], Instrument: item.Instrument, Capital: capital}
			found.Largest = append(found.Largest, share)
		} else {
			found.Others++
			found.OthersCapital += capital
		}
	}
	return found
}
