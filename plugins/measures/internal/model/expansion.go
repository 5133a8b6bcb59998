package model

import (
	"fmt"
	"math"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/numerics/cornishfisher"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

// expansion is a Cornish-Fisher measure on the vectors of [Moments]. The third and fourth
// moments divide by n, also where the variance divides by n−1.
type expansion struct {
	level      cornishfisher.Level
	kind       sdk.TailKind
	correction float64   // n/(n−1) for a sample, else 1
	unweigh    []float64 // turns each weighted deviation into a plain one
}

// CornishFisher is the model of a quantile or a tail mean from the first four moments.
func CornishFisher(book *sdk.Book, kind sdk.TailKind, confidence float64) (sdk.Model, error) {
	vectors, err := centred(book)
	if err != nil {
		return sdk.Model{}, err
	}

	e := expansion{level: cornishfisher.At(confidence), kind: kind, correction: 1}
	if book.Probabilities == nil {
		e.correction = float64(book.Scenarios()) / float64(book.Scenarios()-1)
	}
	e.unweigh = lists.Map(book.Likelihoods(), func(p float64) float64 { return 1 / math.Sqrt(e.correction*p) })

	warnings := append(ConfidenceWarnings(confidence), e.doubts(book.Players, vectors)...)
	return sdk.Model{Vectors: vectors, Risk: e.risk, Gradient: e.gradient, Warnings: warnings}, nil
}

// shapeOf returns the shape of a coalition's P&L and its standard deviation, which is 0 where only rounding is left.
// Deviations are divided by it before they are raised to a power, which could overflow.
func (e expansion) shapeOf(sum []float64) (shape cornishfisher.Shape, sd float64) {
	deviations := sum[deviationsAt:]
	sd = variation.Deviation(deviations)
	if sd <= max(sum[noiseAt], 0x1p-1022) {
		return shape, 0
	}

	perDeviation := 1 / sd
	var third, fourth float64
	for s, deviation := range deviations {
		weighted := deviation * perDeviation
		plain := weighted * e.unweigh[s]
		cube := weighted * weighted * plain
		third += cube
		fourth += cube * plain
	}
	return cornishfisher.Shape{Skewness: -third / e.correction, Kurtosis: fourth/e.correction - 3}, sd
}

// multiple holds a tail mean at its quantile or above. Where the two meet it takes the mean of their slopes.
func (e expansion) multiple(shape cornishfisher.Shape) (m cornishfisher.Multiple, kinked bool) {
	quantile := e.level.Quantile(shape)
	if e.kind == sdk.Quantile {
		return quantile, false
	}

	m = e.level.TailMean(shape)
	if math.Abs(m.Value-quantile.Value) <= variation.Tolerance {
		m.BySkewness = (m.BySkewness + quantile.BySkewness) / 2
		m.ByKurtosis = (m.ByKurtosis + quantile.ByKurtosis) / 2
		return m, true
	}
	if m.Value < quantile.Value {
		return quantile, false
	}
	return m, false
}

func (e expansion) risk(sum []float64) float64 {
	shape, sd := e.shapeOf(sum)
	multiple, _ := e.multiple(shape)
	return sum[meanAt] + sd*multiple.Value
}

func (e expansion) gradient(sum []float64, _ float64) ([]float64, []sdk.Warning) {
	slopes := make([]float64, len(sum))
	slopes[meanAt] = 1

	shape, sd := e.shapeOf(sum)
	if sd == 0 {
		return slopes, []sdk.Warning{steady}
	}

	multiple, kinked := e.multiple(shape)
	for s, deviation := range sum[deviationsAt:] {
		weighted := deviation / sd
		plain := weighted * e.unweigh[s]

		// These are the derivatives of the shape, times sd.
		ofSkewness := -3 * weighted * (plain/e.correction + shape.Skewness)
		ofKurtosis := 4 * weighted * (plain*plain/e.correction - shape.Kurtosis - 3)
		throughShape := multiple.BySkewness*ofSkewness + multiple.ByKurtosis*ofKurtosis
		slopes[deviationsAt+s] = multiple.Value*weighted + throughShape
	}

	if kinked {
		return slopes, []sdk.Warning{sdk.Warnf("not-differentiable",
			"the expansion's tail mean equals its quantile, where the mean of their two gradients was taken")}
	}
	return slopes, nil
}

// doubts names those of the firm and its players for whom the expansion breaks down.
func (e expansion) doubts(players []string, vectors [][]float64) []sdk.Warning {
	var folded, raised []string
	examine := func(name string, vector []float64) {
		shape, _ := e.shapeOf(vector)
		name = fmt.Sprintf("%s (skewness %.3g, excess kurtosis %.3g)", name, shape.Skewness+0, shape.Kurtosis)

		if !e.level.IsMonotone(shape) {
			folded = append(folded, name)
		}
		if e.kind == sdk.TailMean && e.level.TailMean(shape).Value < e.level.Quantile(shape).Value {
			raised = append(raised, name)
		}
	}

	if len(players) > 1 {
		examine("the firm", sumOf(vectors))
	}
	for i, player := range players {
		examine(player, vectors[i])
	}

	return append(
		poorExpansion("is not monotone, and so describes no distribution,", folded),
		poorExpansion("puts ES below VaR, and VaR was taken for it,", raised)...)
}

func poorExpansion(fault string, names []string) []sdk.Warning {
	const mostNamed = 3
	if len(names) == 0 {
		return nil
	}

	return []sdk.Warning{sdk.Warnf("poor-expansion",
		"the Cornish-Fisher expansion %s for the P&L of %s; compare with method: historical",
		fault, phrase.List(names, mostNamed))}
}
