// Package split finds into how many equal entities a firm should divide itself, when each has a cost.
package split

import (
	"context"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

const (
	maxEntities = 1 << 40
	// One of countless entities stands for a firm without positions.
	countless = 1 << 60
)

// These are relative to the capital and the cost together.
const (
	originTolerance = 1e-7  // how far from 0 a firm without positions may be
	leastCost       = 1e-13 // below which rounding would decide
	tieTolerance    = 4e-16 // the last bit or two: a step that breaks even is taken
)

// Split is the best number of equal entities for a firm under one measure.
type Split struct {
	Measure  string  `json:"measure"`
	Entities int64   `json:"entities"`
	Capital  float64 `json:"capital"` // of them all, without their cost
	Unsplit  float64 `json:"unsplit"` // the capital of the firm as one
}

// Report is the outcome of the command split.
type Report struct {
	Splits   []Split       `json:"splits"`
	Warnings []sdk.Warning `json:"warnings"`
}

// Run finds, for each measure, the largest k such that going from k−1 to k equal entities
// does not raise k·ρ(L/k) + k·cost (Tsanakas, section 4.3).
func Run(ctx context.Context, e *engine.Engine, job engine.Job, cost float64) (*Report, error) {
	plan, assembly, err := e.Assemble(ctx, job, nil)
	if err != nil {
		return nil, err
	}
	session := plan.Open(assembly.Book)
	defer session.Close()

	report := &Report{Warnings: append([]sdk.Warning{}, assembly.Warnings...)}
	for _, game := range session.Games() {
		best, err := splitGame(ctx, game, assembly.Book, cost)
		if err != nil {
			return nil, err
		}
		report.Splits = append(report.Splits, best)
		report.Warnings = append(report.Warnings, game.Warnings()...)
	}

	if err := plan.Warnings.Check(report.Warnings); err != nil {
		return nil, err
	}
	return report, nil
}

func splitGame(ctx context.Context, game *engine.Game, book *sdk.Book, cost float64) (Split, error) {
	traits := game.MeasureTraits()
	if book.Kind != sdk.ScenarioBook || traits.NoGradient {
		return Split{}, game.Blame(sdk.BadInput(
			"split divides a firm's scenarios, and this measure has none; remove it from the pipeline"))
	}

	// The search needs each further entity to save less than the last, and such a term may undo that.
	for _, term := range game.Subtracted() {
		if !slices.Contains(term.MeasureTraits().Claims, sdk.Homogeneous) {
			return Split{}, game.Blame(sdk.BadInput("it subtracts %s, which is not homogeneous, "+
				"so split cannot be sure of the best number; remove the sum from the pipeline", term))
		}
	}

	capitals := func(counts ...int64) ([]float64, error) {
		fractions := lists.Map(counts, func(count int64) []float64 {
			return slices.Repeat([]float64{1 / float64(count)}, len(book.Players))
		})
		values, err := game.Values(ctx, fractions)
		if err != nil {
			return nil, err
		}

		for i, count := range counts {
			values[i] *= float64(count)
		}
		return values, nil
	}

	best, err := search(capitals, traits, cost)
	best.Measure = game.ID
	if engine.IsBadInput(err) {
		err = game.Blame(err)
	}
	return best, err
}

// capitalsFunc returns, for each count, what that many equal entities need together.
type capitalsFunc func(counts ...int64) ([]float64, error)

func search(capitals capitalsFunc, traits sdk.MeasureTraits, cost float64) (Split, error) {
	ends, err := capitals(1, countless)
	if err != nil {
		return Split{}, err
	}
	unsplit := ends[0]
	origin := ends[1] / countless
	scale := math.Abs(unsplit) + cost

	best := Split{Entities: 1, Capital: unsplit, Unsplit: unsplit}
	switch {
	case slices.Contains(traits.Claims, sdk.Homogeneous):
		return best, nil // splitting saves nothing
	case traits.NonzeroOrigin || math.Abs(origin) > originTolerance*scale:
		return best, sdk.BadInput("it gives %.6g, not 0, for a firm without positions, "+
			"so splitting has no meaning; use a measure that gives 0", origin)
	case cost < leastCost*scale:
		return best, sdk.BadInput(
			"a cost of %g is lost in the rounding of a capital of %g; give a larger one", cost, unsplit)
	}

	// For a convex measure each further entity saves less, so doubling and then halving finds the last that pays.
	var tooMany int64 // 0 until a count has been found that does not pay
	for tooMany != best.Entities+1 {
		count := 2 * best.Entities
		if tooMany > 0 {
			count = (best.Entities + tooMany) / 2
		}
		if count > maxEntities {
			return best, sdk.BadInput("splitting still pays at %d entities; give a larger cost", best.Entities)
		}

		values, err := capitals(count-1, count)
		if err != nil {
			return best, err
		}

		before, after := values[0], values[1]
		if after+cost <= before+tieTolerance*scale {
			best.Entities = count
			best.Capital = after
		} else {
			tooMany = count
		}
	}

	return best, nil
}
