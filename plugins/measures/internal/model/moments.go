package model

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/subsets"
)

// Factoring a book takes players² × scenarios steps, which chains repay up to about this many players.
const mostFactored = 300

// moments is the measure meanWeight·mean + sdWeight·sd. The variance divides by n−1
// where scenarios carry no probabilities, and is the plain weighted one where they do.
type moments struct {
	meanWeight, sdWeight float64
	probabilities        []float64
	varianceWeights      []float64
}

// Moments is the model of meanWeight·mean + sdWeight·sd.
func Moments(book *sdk.Book, meanWeight, sdWeight float64) (sdk.Model, error) {
	m := &moments{meanWeight: meanWeight, sdWeight: sdWeight, probabilities: book.Likelihoods(), varianceWeights: book.Likelihoods()}
	if count := float64(book.Scenarios()); book.Probabilities == nil {
		if count < 2 {
			return sdk.Model{}, sdk.BadInput("a standard deviation needs at least 2 scenarios, and there is 1; add data")
		}
		floats.Scale(count/(count-1), m.varianceWeights)
	}
	factored := sync.OnceValue(func() subsets.Game { return m.factor(book.Losses) })
	model := sdk.Model{Risk: m.risk, Gradient: m.gradient, Table: func(ctx context.Context, start uint64, costs []float64) error {
		return factored().Table(ctx, start, costs)
	}}
	if len(book.Players) <= mostFactored {
		model.Chain = func(order []int, costs []float64) { factored().Chain(order, costs) }
	}
	return model, nil
}

// centre subtracts the mean from losses.
func (m *moments) centre(losses []float64) (mean, sd float64) {
	// Measuring from the first loss keeps a constant's deviation exactly zero.
	origin := losses[0]
	floats.AddConst(-origin, losses)
	mean = floats.Dot(m.probabilities, losses)
	variance := 0.0
	for s, weight := range m.varianceWeights {
		losses[s] -= mean
		variance += weight * losses[s] * losses[s]
	}
	return origin + mean, math.Sqrt(variance)
}

func (m *moments) risk(losses []float64) float64 {
	mean, sd := m.centre(losses)
	return m.meanWeight*mean + m.sdWeight*sd
}

func (m *moments) gradient(losses []float64, tie float64) ([]float64, []sdk.Warning) {
	slopes := floats.ScaleTo(make([]float64, len(losses)), m.meanWeight, m.probabilities)
	_, sd := m.centre(losses)
	if sd <= tie {
		return slopes, []sdk.Warning{sdk.Warnf("not-differentiable", "the firm's loss does not vary, so its standard deviation has no gradient; 0 was taken for it")}
	}
	floats.Mul(losses, m.varianceWeights)
	floats.AddScaled(slopes, m.sdWeight/sd, losses)
	return slopes, nil
}

// factor replaces each player's scenarios by its mean and a row of the book's LQ factor, so a
// coalition costs a few operations per player. Unlike sums of covariances, this keeps
// its precision where players hedge each other.
func (m *moments) factor(losses [][]float64) subsets.Game {
	n, count := len(losses), len(m.probabilities)
	deviations := blas64.General{Rows: n, Cols: count, Stride: count, Data: slices.Concat(losses...)}
	vectors, rank := make([][]float64, n), min(n, count)
	for i := range vectors {
		row := deviations.Data[i*count:][:count]
		vectors[i] = make([]float64, 1+rank)
		vectors[i][0], _ = m.centre(row)
		for s, weight := range m.varianceWeights {
			row[s] *= math.Sqrt(weight)
		}
	}
	// With the least workspace LAPACK takes its unblocked path, which uses no threads.
	lapack64.Gelqf(deviations, make([]float64, rank), make([]float64, n), n)
	for i, vector := range vectors {
		copy(vector[1:], deviations.Data[i*count:][:min(i+1, rank)])
	}
	return subsets.Game{Vectors: vectors, Risk: func(sum []float64) float64 {
		return m.meanWeight*sum[0] + m.sdWeight*math.Sqrt(floats.Dot(sum[1:], sum[1:]))
	}}
}
