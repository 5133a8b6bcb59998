package sdk

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

const (
	// A relative step of 1e-6 leaves about 1e-10 of rounding in a central difference,
	// and a second difference of about 1e-12 where the measure is smooth.
	differenceStep = 1e-6
	kinkTolerance  = 1e-10
	// Below this, a remainder is the noise of the differences.
	remainderTolerance = 1e-7
)

// gradient differentiates the measure by the players' weights. It may overwrite sum.
func (e *evaluator) gradient(ctx context.Context, weights, sum []float64, value float64) ([]float64, []Warning) {
	if e.model.Gradient == nil {
		return e.differences(ctx, weights, sum, value)
	}

	// A player's rounding grows with its weight.
	tie := 0.0
	for i, part := range e.ties() {
		tie += math.Abs(weights[i]) * part
	}
	slopes, warnings := e.model.Gradient(sum, tie)

	// The chain rule: the sum moves with a weight by that player's vector.
	return vectors.Dots(slopes, e.game.Vectors), warnings
}

// differences takes central differences. At a kink they miss the slope along the ray
// through weights, which an allocation must match, so the remainder is spread over the
// players in proportion to how sharp the kink is for each.
func (e *evaluator) differences(ctx context.Context, weights, sum []float64, value float64) ([]float64, []Warning) {
	scratch := make([]float64, len(sum))
	central := func(direction []float64, step float64) (slope, bend float64) {
		above := e.model.Risk(floats.AddScaledTo(scratch, sum, step, direction))
		below := e.model.Risk(floats.AddScaledTo(scratch, sum, -step, direction))
		return (above - below) / (2 * step), math.Abs(above - 2*value + below)
	}

	// The step is relative to the largest weight, so that points near the origin are resolved as well.
	reach := floats.Norm(weights, math.Inf(1))
	if reach == 0 {
		reach = 1
	}

	gradient := make([]float64, len(weights))
	bends := make([]float64, len(weights))
	for i := 0; i < len(weights) && ctx.Err() == nil; i++ {
		gradient[i], bends[i] = central(e.game.Vectors[i], differenceStep*reach)
	}

	alongRay, _ := central(sum, differenceStep)
	remainder := alongRay - floats.Dot(weights, gradient)
	if spread := floats.Dot(weights, bends); spread != 0 {
		floats.AddScaled(gradient, remainder/spread, bends)
	}

	// Rounding is relative to the largest number that went into a difference.
	largestSum := floats.Norm(sum, math.Inf(1)) / reach
	scale := max(largestSum, floats.Max(e.sizes()), math.Abs(value)) * max(1, reach)
	isSmooth := floats.Max(bends) <= kinkTolerance*scale && math.Abs(remainder) <= remainderTolerance*scale
	if isSmooth {
		return gradient, nil
	}

	return gradient, []Warning{Warnf("not-differentiable",
		"the measure has a kink here: its numerical gradient averages the two sides, "+
			"and a remainder of %.3g was spread over the players", remainder/reach)}
}
