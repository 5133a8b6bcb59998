package engine

import (
	"context"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

// covariancesWithFirm returns the covariance of each player's loss with the sum of all.
func covariancesWithFirm(book *sdk.Book) []float64 {
	if book.Scenarios() < 2 {
		return make([]float64, len(book.Players))
	}
	return weightsOf(book).WithSum(book.Losses)
}

// covarianceMatrix returns the covariance of each player's loss with each player's, row after row.
func covarianceMatrix(ctx context.Context, book *sdk.Book) ([]float64, error) {
	if book.Scenarios() < 2 {
		return make([]float64, len(book.Players)*len(book.Players)), nil
	}
	return weightsOf(book).Matrix(ctx, book.Losses)
}

func weightsOf(book *sdk.Book) variation.Weights {
	if book.Probabilities == nil {
		return variation.SampleWeights(book.Scenarios())
	}
	return variation.NewWeights(book.Likelihoods(), false)
}
