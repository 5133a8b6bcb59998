package book

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// Merged returns the smaller book whose players are the given unions of a book's players. The unions share no
// player and need not cover them all. The new book has no groups, and shares the losses of a union of one.
func Merged(whole *sdk.Book, unions []sdk.Group) *sdk.Book {
	merged := &sdk.Book{
		Kind:          whole.Kind,
		Currency:      whole.Currency,
		Probabilities: whole.Probabilities,
		Labels:        whole.Labels,
	}

	owners := map[string]string{}
	for _, union := range unions {
		merged.Players = append(merged.Players, union.Name)
		for _, i := range union.Players {
			owners[whole.Players[i]] = union.Name
		}

		if whole.Losses != nil {
			merged.Losses = append(merged.Losses, sumOfLosses(whole.Losses, union.Players))
		}
		if whole.Unscaled != nil {
			merged.Unscaled = append(merged.Unscaled, sumOfLosses(whole.Unscaled, union.Players))
		}
		if whole.Amounts != nil {
			merged.Amounts = append(merged.Amounts, sumOfAmounts(whole.Amounts, union.Players))
		}
	}

	merged.Holdings = mergedHoldings(whole.Holdings, owners)
	merged.Options = mergedOptions(whole.Options, owners)
	if whole.Costs != nil {
		merged.Costs = mergedCosts(whole.Costs, unions)
	}
	return merged
}

func sumOfLosses(losses [][]float64, players []int) []float64 {
	if len(players) == 1 {
		return losses[players[0]]
	}

	sum := make([]float64, len(losses[0]))
	vectors.Sum(sum, losses, players)
	return sum
}

func sumOfAmounts(amounts []float64, players []int) float64 {
	sum := 0.0
	for _, i := range players {
		sum += amounts[i]
	}
	return sum
}

// mergedHoldings adds up what one union holds of one instrument on the same terms.
func mergedHoldings(holdings []sdk.Holding, owners map[string]string) []sdk.Holding {
	var merged []sdk.Holding
	places := map[sdk.Holding]int{}

	for _, holding := range holdings {
		owner, isKept := owners[holding.Player]
		if !isKept {
			continue
		}

		terms := withoutSize(holding)
		terms.Player = owner

		place, isKnown := places[terms]
		if !isKnown {
			place = len(merged)
			places[terms] = place
			merged = append(merged, terms)
		}

		sum := &merged[place]
		sum.Amount += holding.Amount
		sum.Quantity += holding.Quantity
		sum.Value += holding.Value
		sum.Exposure += holding.Exposure
		sum.Curvature += holding.Curvature
	}
	return merged
}

func withoutSize(holding sdk.Holding) sdk.Holding {
	holding.Amount = 0
	holding.Quantity = 0
	holding.Value = 0
	holding.Exposure = 0
	holding.Curvature = 0
	return holding
}

func mergedOptions(options []sdk.Option, owners map[string]string) []sdk.Option {
	var merged []sdk.Option
	for _, option := range options {
		if owner, isKept := owners[option.Player]; isKept {
			option.Player = owner
			merged = append(merged, option)
		}
	}
	return merged
}

func mergedCosts(costs []float64, unions []sdk.Group) []float64 {
	coalitions := make([]int, 1, 1<<len(unions))
	for _, union := range unions {
		members := 0
		for _, i := range union.Players {
			members |= 1 << i
		}

		for _, coalition := range coalitions {
			coalitions = append(coalitions, coalition|members)
		}
	}

	merged := make([]float64, len(coalitions))
	for k, coalition := range coalitions {
		merged[k] = costs[coalition]
	}
	return merged
}
