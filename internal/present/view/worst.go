package view

import (
	"cmp"
	"slices"
	"sort"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// mostWorst is how many of the firm's worst scenarios are listed.
const mostWorst = 10

// Scenario is what the firm and each player lose in one scenario.
type Scenario struct {
	Label       string             `json:"scenario"` // its date or name, or else its number from 1
	Loss        float64            `json:"loss"`
	Probability float64            `json:"probability"`
	Players     map[string]float64 `json:"players"`
}

// WorstScenarios lists the firm's largest losses, of equal ones the earliest first. It skips what has no probability.
func WorstScenarios(book *sdk.Book) []Scenario {
	firm := firmLosses(book)
	if firm == nil {
		return []Scenario{}
	}
	likelihoods := book.Likelihoods()

	var worst []int
	for s, loss := range firm {
		place := sort.Search(len(worst), func(k int) bool { return firm[worst[k]] < loss })
		if place < mostWorst && likelihoods[s] > 0 {
			worst = slices.Insert(worst, place, s)
			worst = worst[:min(len(worst), mostWorst)]
		}
	}

	listed := make([]Scenario, len(worst))
	for k, s := range worst {
		players := make(map[string]float64, len(book.Players))
		for i, player := range book.Players {
			players[player] = book.Losses[i][s] + 0 // adding zero takes the sign from -0
		}

		listed[k] = Scenario{Label: strconv.Itoa(s + 1), Loss: firm[s], Probability: likelihoods[s], Players: players}
		if s < len(book.Labels) {
			listed[k].Label = book.Labels[s]
		}
	}
	return listed
}

// LossOf returns what a part of the firm loses in the scenario.
func (s Scenario) LossOf(part Part) float64 { return sum(part.Players(), s.Players) }

// Loser is a part of the firm, with its loss in one scenario.
type Loser struct {
	Label string
	Loss  float64
}

// Losers sorts parts of the firm by their loss, the largest first.
func (s Scenario) Losers(parts []Part) []Loser {
	losers := lists.Map(parts, func(part Part) Loser { return Loser{part.Label, s.LossOf(part)} })
	slices.SortStableFunc(losers, func(a, b Loser) int { return cmp.Compare(b.Loss, a.Loss) })
	return losers
}

// ScalingOf is a sentence that tells scaled losses from those that happened, or nothing.
func ScalingOf(period *sdk.Period) string {
	if period == nil || period.VolatilityDecay == 0 {
		return ""
	}
	return "Each day's moves are scaled to the latest volatility."
}

// ShareOf writes a part of the firm's capital as a percentage, or nothing where that has no meaning.
func ShareOf(part, total float64) string { return benefitShare(part, total) }
