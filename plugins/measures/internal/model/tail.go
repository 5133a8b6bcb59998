// Package model holds the models and checks that several built-in measures share.
package model

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
)

// Coherent lists what a coherent measure claims.
var Coherent = []sdk.Property{sdk.Monotone, sdk.TranslationInvariant, sdk.Homogeneous, sdk.Convex, sdk.Subadditive}

// Linear lists what the mean claims.
var Linear = slices.Concat(Coherent, []sdk.Property{sdk.Additive})

// ConvexRisk lists what a convex risk measure claims, which need not be homogeneous.
var ConvexRisk = []sdk.Property{sdk.Monotone, sdk.TranslationInvariant, sdk.Convex}

// CheckConfidence refuses a level that is no probability.
func CheckConfidence(confidence float64) error {
	const rule = "confidence is a probability strictly between 0 and 1, such as 0.95"
	switch {
	case confidence > 0 && confidence < 1:
		return nil
	case confidence > 1 && confidence < 100 && confidence != 95: // the rule has answered that one
		return sdk.BadOption("confidence", rule+"; for %g%% write %.10g", confidence, confidence/100)
	}
	return sdk.BadOption("confidence", rule+", not %g", confidence)
}

// CheckLevel refuses an option that is not from least to 1, both included.
func CheckLevel(option string, level, least float64) error {
	const rule = "%s is a level from %g to 1, such as 0.95"
	switch {
	case level >= least && level <= 1:
		return nil
	case level > max(1, 100*least) && level <= 100:
		return sdk.BadOption(option, rule+"; for %g%% write %.10g", option, least, level, level/100)
	}
	return sdk.BadOption(option, rule+", not %g", option, least, level)
}

// ConfidenceWarnings points out a level that looks like a tail probability.
func ConfidenceWarnings(confidence float64) []sdk.Warning {
	if confidence >= 0.5 {
		return nil
	}
	return []sdk.Warning{sdk.Warnf("low-confidence",
		"confidence is %g; if that is the tail probability, write %.10g", confidence, 1-confidence)}
}

// Quantile returns the value at risk of a book's scenarios under a convention.
func Quantile(book *sdk.Book, convention string, confidence float64) (*tail.Statistic, error) {
	statistic, err := quantile(book, convention, confidence)
	if errors.Is(err, tail.ErrUnequal) {
		return nil, sdk.BadOption("quantile",
			"the quantile %s needs equally likely scenarios, and these have probabilities; use lower or upper",
			convention)
	}
	return statistic, err
}

func quantile(book *sdk.Book, convention string, confidence float64) (*tail.Statistic, error) {
	if convention == "harrell-davis" {
		return tail.HarrellDavis(confidence, book.Scenarios(), book.Probabilities)
	}
	return tail.Quantile(convention, confidence, book.Scenarios(), book.Probabilities)
}

// Tail is the model of a tail statistic. Its gradient carries the given warnings.
func Tail(book *sdk.Book, statistic *tail.Statistic, onGradient ...sdk.Warning) sdk.Model {
	small := joinSmall(book, statistic)
	return sdk.Model{
		Risk: statistic.Of,
		Table: func(ctx context.Context, start uint64, costs []float64) error {
			if small != nil {
				copy(costs, small.table(statistic, book.Losses)[start:])
				return nil
			}
			return statistic.Table(ctx, book.Losses, start, costs)
		},
		Chain: func(order []int, costs []float64) { statistic.Chain(book.Losses, order, costs) },
		Gradient: func(losses []float64, tie float64) ([]float64, []sdk.Warning) {
			slopes, kinked := statistic.Gradient(losses, tie)
			if kinked {
				return slopes, append(slices.Clip(onGradient), Tied)
			}
			return slopes, onGradient
		},
	}
}

// Tied is the warning for a gradient taken where scenarios tie.
var Tied = sdk.Warnf("not-differentiable", "scenarios tie where their rank decides their weight, "+
	"so the measure has no gradient; they share it in proportion to their probability")

// TailWarnings points out a level that looks mistyped, or that the scenarios are too few for.
func TailWarnings(book *sdk.Book, statistic *tail.Statistic, confidence float64) []sdk.Warning {
	return append(ConfidenceWarnings(confidence), ThinWarnings(book, statistic, confidence)...)
}

// ThinWarnings points out a level that the scenarios are too few for.
func ThinWarnings(book *sdk.Book, statistic *tail.Statistic, confidence float64) []sdk.Warning {
	if !statistic.Thin(func() []float64 { return sumOf(book.Losses) }) {
		return nil
	}

	return []sdk.Warning{sdk.Warnf("thin-tail",
		"the tail beyond %g holds less than one of the %d scenarios, "+
			"so the measure is close to the worst loss; add scenarios or lower confidence",
		confidence, book.Scenarios())}
}

// OnWorst is the gradient of the worst loss: it shares 1 among the worst scenarios in proportion to their probability.
func OnWorst(losses, probabilities []float64, tie float64) ([]float64, []sdk.Warning) {
	worst := floats.Max(losses)
	slopes := make([]float64, len(losses))
	tied := 0
	for s, loss := range losses {
		if loss >= worst-tie {
			slopes[s] = probabilities[s]
			tied++
		}
	}

	Normalise(slopes)
	if tied > 1 {
		return slopes, []sdk.Warning{Tied}
	}
	return slopes, nil
}

// sumOf returns the firm's vector from the players'.
func sumOf(vectors [][]float64) []float64 {
	sum := make([]float64, len(vectors[0]))
	for _, vector := range vectors {
		floats.Add(sum, vector)
	}
	return sum
}
