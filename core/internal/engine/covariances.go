package engine

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// covariancesWithFirm returns the covariance of each player's loss with the sum of all.
func covariancesWithFirm(book *sdk.Book) []float64 {
	covariances := make([]float64, len(book.Players))
	if book.Scenarios() < 2 {
		return covariances
	}

	weights := variation.NewWeights(book.Likelihoods(), book.Probabilities == nil)
	player := make([]float64, book.Scenarios())
	firm := make([]float64, book.Scenarios())
	firmNoise := 0.0
	means := lists.Map(book.Losses, weights.MeanOf)
	for i, losses := range book.Losses {
		weights.Deviate(player, losses, means[i])
		vectors.Add(firm, firm, player)
		firmNoise += means[i].Noise(player)
	}
	if variation.Deviation(firm) <= firmNoise {
		return covariances // the firm's loss is constant, up to rounding
	}

	for i, losses := range book.Losses {
		weights.Deviate(player, losses, means[i])
		covariances[i] = floats.Dot(player, firm)
	}
	return covariances
}

// covarianceMatrix returns the covariance of each player's loss with each player's, row after row.
func covarianceMatrix(ctx context.Context, book *sdk.Book) ([]float64, error) {
	if book.Scenarios() < 2 {
		return make([]float64, len(book.Players)*len(book.Players)), nil
	}
	return variation.NewWeights(book.Likelihoods(), book.Probabilities == nil).Matrix(ctx, book.Losses)
}
