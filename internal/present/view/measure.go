package view

import (
	"fmt"
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Measure is one measure of the firm, and how each rule divides it.
type Measure struct {
	ID     string
	Makeup string // see [Makeup]
	Format Format

	Total        Cell   // what the firm needs
	Apart        Cell   // what its players would need alone
	Benefit      Cell   // the difference
	BenefitShare string // Benefit as a percentage of Apart, or empty where that has no meaning

	Diversification string // the benefit in a sentence
	Findings        []Finding
	Table           Table

	// A result alone does not tell these, so only [OfRun] gives them.
	About  string  // the plugin and its options
	Losses *Losses // nil for a book without scenarios, and for a sum, whose capital is no point on one curve

	Holdings *Holdings // nil unless the run recorded them
}

func newMeasure(result *sdk.Result, firm *node, measure sdk.MeasureResult) Measure {
	format := Format{Scale: Scale(measure)}
	allocations := Allocations(result, measure.ID)
	apart := sum(result.Players, measure.Standalone)
	benefit := apart - measure.Total

	shown := Measure{
		ID:           measure.ID,
		Makeup:       Makeup(measure),
		Format:       format,
		Total:        format.cell(measure.Total),
		Apart:        format.cell(apart),
		Benefit:      format.cell(benefit),
		BenefitShare: benefitShare(benefit, apart),
		Findings:     findings(firm, measure, allocations, format),
		Table:        newTable(result, firm, measure, format),
	}

	shown.Diversification = "Diversification benefit: " + shown.Benefit.Text
	if shown.BenefitShare != "" {
		shown.Diversification += " (" + shown.BenefitShare + " of the stand-alone sum)"
	}
	shown.Diversification += "."
	return shown
}

// Allocations returns those of one measure.
func Allocations(result *sdk.Result, measure string) []sdk.AllocationResult {
	var found []sdk.AllocationResult
	for _, allocation := range result.Allocations {
		if allocation.Measure == measure {
			found = append(found, allocation)
		}
	}
	return found
}

// sum adds in the players' order, since a map's order would change the last bits from run to run.
func sum(players []string, values map[string]float64) float64 {
	total := 0.0
	for _, player := range players {
		total += values[player]
	}
	return total
}

func benefitShare(benefit, apart float64) string {
	// A share beyond this says only that the stand-alone costs nearly cancel.
	const largestShare = 100

	share := benefit / apart
	if apart > 0 && math.Abs(share) < largestShare {
		percent := math.Round(1000*share) / 10
		return fmt.Sprintf("%.1f%%", percent+0) // adding zero takes the sign from -0
	}
	return ""
}
