// Package orderedcontribution is the allocator ordered-contribution.
package orderedcontribution

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/plugins/allocators/internal/orders"
)

// Plugin is the allocator ordered-contribution.
var Plugin = sdk.NewAllocator(sdk.Info{
	Name: "ordered-contribution", Version: version.Number,
	Summary: "Each player pays what it adds to those before it, in an order that puts the cheapest first.",
	Doc: "Tied players form one level and share what it adds. details.levels gives the order. " +
		"It takes any number of players.",
	Examples: []string{`{}`, `{"average": true}`},
}, options{Order: order{rule: minimalIncrements}})

const (
	// Averaging asks for every coalition of a level, each a sum over the players: at most this many steps.
	maxAveragingSteps = 1 << 31
	maxAveraged       = 30 // players; keeps the count of steps from overflowing
	coalitionsPerCall = 1 << 12
)

type options struct {
	Order   order `json:"order" doc:"Next come the remaining players with the smallest cost when added to those so far, the smallest last contribution, or the smallest stand-alone cost. Or give the levels, as lists of players."`
	Average bool  `json:"average" doc:"Share a level's increment by the Shapley value inside it, not equally."`
}

func (o options) Traits() sdk.AllocatorTraits {
	claims := []sdk.Property{sdk.FullAllocation}
	if o.Order.rule != "" {
		claims = append(claims, sdk.Symmetry)
	}
	if o.Average {
		claims = append(claims, sdk.RisklessAllocation)
	}
	return sdk.AllocatorTraits{Claims: claims}
}

type details struct {
	Levels [][]string `json:"levels"`
}

// Allocate is the rule of Cheridito and Kromer: a level pays what it adds to the cost of the levels before it.
func (o options) Allocate(ctx context.Context, game *sdk.Game) (sdk.Allocation, error) {
	levels, err := o.Order.levels(ctx, game)
	if err != nil {
		return sdk.Allocation{}, err
	}

	sequence := slices.Concat(levels...)
	prefixes, err := game.Prefixes(ctx, [][]int{sequence})
	if err != nil {
		return sdk.Allocation{}, err
	}
	costs := append([]float64{0}, prefixes[0]...) // by the number of players that have come

	capital := make([]float64, len(sequence))
	var named details
	done := 0

	for _, level := range levels {
		increment := costs[done+len(level)] - costs[done]
		parts := slices.Repeat([]float64{increment / float64(len(level))}, len(level))
		if o.Average && len(level) > 1 {
			parts, err = average(ctx, game, sequence[:done], level)
			if err != nil {
				return sdk.Allocation{}, err
			}
		}

		var names []string
		for k, i := range level {
			capital[i] = parts[k]
			names = append(names, game.Players[i])
		}
		named.Levels = append(named.Levels, names)
		done += len(level)
	}

	return sdk.Allocation{Capital: orders.Tidy(capital, game.Scale), Details: named}, nil
}

// average returns the Shapley value of a level's players, given that those before them are in.
func average(ctx context.Context, game *sdk.Game, before, level []int) ([]float64, error) {
	if len(level) > maxAveraged || len(game.Players)<<len(level) > maxAveragingSteps {
		return nil, sdk.BadOption("average", "%d players tie in one level, too many to average over exactly; "+
			"set average: false, or use shapley with precision or samples", len(level))
	}

	value := make([]float64, len(level))
	batch := make([][]int, min(1<<len(level), coalitionsPerCall))

	for start := 0; start < 1<<len(level); start += len(batch) {
		for k := range batch {
			batch[k] = append(batch[k][:0], before...)
			for bit, i := range level {
				if (start+k)>>bit&1 == 1 {
					batch[k] = append(batch[k], i)
				}
			}
		}

		costs, err := game.Costs(ctx, batch)
		if err != nil {
			return nil, err
		}
		for k, term := range arrivals.Shapley(len(level), uint64(start), costs) {
			value[k] += term
		}
	}
	return value, nil
}
