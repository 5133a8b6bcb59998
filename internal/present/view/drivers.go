package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// mostLosers is how many parts of the firm are named beside a scenario.
const mostLosers = 3

// Worst is the firm's worst scenarios.
type Worst struct {
	Scaling   string // see [ScalingOf]
	Weighted  bool   // the scenarios are not equally likely
	Scenarios []WorstRow
}

// WorstRow is one of them.
type WorstRow struct {
	Label       string
	Loss        Cell
	Probability string
	Likelihood  float64    // the same, unrounded
	Losers      []LoserRow // those that lost most, where the firm first divides
}

// LoserRow is a [Loser] as it is written.
type LoserRow struct{ Label, Loss string }

// newWorst returns nil for a book without scenarios, and for one that is not the result's.
func newWorst(result *sdk.Result, book *sdk.Book) *Worst {
	if book == nil || book.Scenarios() == 0 || len(book.Losses) != len(book.Players) {
		return nil
	}

	scenarios := WorstScenarios(book)
	format := Format{}
	for _, scenario := range scenarios {
		format.Scale = max(format.Scale, math.Abs(scenario.Loss))
	}

	worst := &Worst{Scaling: ScalingOf(result.Period), Weighted: len(book.Probabilities) > 0}
	parts := Outline(result, nil).Divisions()
	for _, scenario := range scenarios {
		row := WorstRow{
			Label:       scenario.Label,
			Loss:        format.cell(scenario.Loss),
			Probability: fmt.Sprintf("%.3g%%", 100*scenario.Probability),
			Likelihood:  scenario.Probability,
		}

		losers := slices.DeleteFunc(scenario.Losers(parts), func(loser Loser) bool { return loser.Loss <= 0 })
		for _, loser := range losers[:min(len(losers), mostLosers)] {
			row.Losers = append(row.Losers, LoserRow{loser.Label, format.Text(loser.Loss)})
		}
		worst.Scenarios = append(worst.Scenarios, row)
	}
	return worst
}

// Holdings is the largest holdings under a measure.
type Holdings struct {
	Rows   []HoldingRow
	Others *HoldingRow // the sum of the rest, if there are any; it has no instrument
	Reason string      // why there are no rows

	Warnings []string // such as that the shares rest on a single scenario
}

// HoldingRow is one player's holding of one instrument.
type HoldingRow struct {
	Player, Instrument string
	Capital            Cell
	Share              string // of the firm's capital
}

// newHoldings returns nil unless the run recorded the measure's.
func newHoldings(recorded []sdk.LargestHoldings, measure Measure) *Holdings {
	at := slices.IndexFunc(recorded, func(l sdk.LargestHoldings) bool { return l.Measure == measure.ID })
	if at < 0 {
		return nil
	}

	row := func(player, instrument string, capital float64) HoldingRow {
		return HoldingRow{player, instrument, measure.Format.cell(capital), ShareOf(capital, measure.Total.Value)}
	}

	found := recorded[at]
	shown := &Holdings{Reason: found.Reason, Warnings: lists.Map(found.Warnings, warnings.Line)}
	for _, holding := range found.Largest {
		shown.Rows = append(shown.Rows, row(holding.Player, holding.Instrument, holding.Capital))
	}
	if found.Others > 0 {
		shown.Others = new(row(phrase.Count(found.Others, "other holding"), "", found.OthersCapital))
	}
	return shown
}
