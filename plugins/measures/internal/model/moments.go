package model

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/numerics/subsets"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

// Factoring a book takes players² × scenarios steps, which chains repay up to about this many players.
const mostFactored = 300

// A player's vector is its mean, its rounding noise, and then its deviations. Players are centred
// before they are added, because a sum with a large mean has no digits left for a small deviation.
const (
	meanAt = iota
	noiseAt
	deviationsAt
)

// moments is the measure meanWeight·mean + sdWeight·sd. The variance divides by n−1
// where scenarios carry no probabilities, and is the plain weighted one where they do.
type moments struct {
	meanWeight, sdWeight float64
	vectors              [][]float64
}

// Moments is the model of meanWeight·mean + sdWeight·sd.
func Moments(book *sdk.Book, meanWeight, sdWeight float64) (sdk.Model, error) {
	vectors, err := centred(book)
	if err != nil {
		return sdk.Model{}, err
	}

	m := moments{meanWeight: meanWeight, sdWeight: sdWeight, vectors: vectors}
	factored := sync.OnceValue(m.factor)
	model := sdk.Model{Vectors: vectors, Risk: m.risk, Gradient: m.gradient}
	model.Table = func(ctx context.Context, start uint64, costs []float64) error {
		return factored().Table(ctx, start, costs)
	}
	if len(book.Players) <= mostFactored {
		model.Chain = func(order []int, costs []float64) { factored().Chain(order, costs) }
	}
	return model, nil
}

// centred returns each player's vector.
func centred(book *sdk.Book) ([][]float64, error) {
	sample := book.Probabilities == nil
	if sample && book.Scenarios() < 2 {
		return nil, sdk.BadInput("a standard deviation needs at least 2 scenarios, and there is 1; add data")
	}

	weights := variation.NewWeights(book.Likelihoods(), sample)
	length := deviationsAt + book.Scenarios()
	vectors := slices.Collect(slices.Chunk(memory.Make[float64](len(book.Losses)*length), length))
	for i, vector := range vectors {
		vector[meanAt], vector[noiseAt] = weights.Centre(vector[deviationsAt:], book.Losses[i])
	}
	return vectors, nil
}

var steady = sdk.Warnf("not-differentiable",
	"the firm's loss does not vary, so its standard deviation has no gradient; 0 was taken for it")

func (m moments) risk(sum []float64) float64 {
	return m.meanWeight*sum[meanAt] + m.sdWeight*variation.Deviation(sum[deviationsAt:])
}

// gradient has no use for the SDK's tie, which grows with the means.
func (m moments) gradient(sum []float64, _ float64) ([]float64, []sdk.Warning) {
	slopes := make([]float64, len(sum))
	slopes[meanAt] = m.meanWeight

	sd := variation.Deviation(sum[deviationsAt:])
	if sd > max(sum[noiseAt], 0) {
		for s := deviationsAt; s < len(sum); s++ {
			slopes[s] = m.sdWeight * (sum[s] / sd)
		}
		return slopes, nil
	}

	// The shares must add up, so rounding that shows beside the players' own risk goes to those that cause it.
	if sd > 1e-7*m.largestDeviation() {
		slopes[noiseAt] = m.sdWeight * (sd / sum[noiseAt])
	}
	return slopes, []sdk.Warning{steady}
}

func (m moments) largestDeviation() float64 {
	largest := 0.0
	for _, vector := range m.vectors {
		largest = max(largest, variation.Deviation(vector[deviationsAt:]))
	}
	return largest
}

// factor replaces each player's deviations by a row of the book's LQ factor, so a coalition
// costs a few operations per player. Unlike sums of covariances, this keeps
// its precision where players hedge each other.
func (m moments) factor() subsets.Game {
	n := len(m.vectors)
	length := len(m.vectors[0])
	rank := min(n, length-deviationsAt)
	rows := slices.Concat(m.vectors...)[deviationsAt:]

	// With the least workspace LAPACK takes its unblocked path, which uses no threads.
	deviations := blas64.General{Rows: n, Cols: length - deviationsAt, Stride: length, Data: rows}
	lapack64.Gelqf(deviations, make([]float64, rank), make([]float64, n), n)

	// Tables need no noise, and are quicker without it.
	vectors := make([][]float64, n)
	for i := range vectors {
		vectors[i] = make([]float64, 1+rank)
		vectors[i][0] = m.vectors[i][meanAt]
		copy(vectors[i][1:], rows[i*length:][:min(i+1, rank)])
	}
	return subsets.Game{Vectors: vectors, Risk: func(sum []float64) float64 {
		return m.meanWeight*sum[0] + m.sdWeight*variation.Deviation(sum[1:])
	}}
}
