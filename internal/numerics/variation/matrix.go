package variation

import (
	"context"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// scenariosPerPass keeps the deviations of a few hundred players in the cache.
const scenariosPerPass = 256

// Matrix returns the covariance of each player's loss with each player's, row after row.
func (w Weights) Matrix(ctx context.Context, losses [][]float64) ([]float64, error) {
	players := len(losses)
	centres := w.centresOf(losses)
	matrix := make([]float64, players*players)
	buffer := make([]float64, players*scenariosPerPass)
	deviations := make([][]float64, players)

	for from := 0; from < len(w.roots); from += scenariosPerPass {
		to := min(from+scenariosPerPass, len(w.roots))
		for i, c := range centres {
			deviations[i] = buffer[i*scenariosPerPass:][:to-from]
			vectors.WeighDistances(deviations[i], w.roots[from:to], losses[i][from:to], c.origin, c.offset)
		}

		addRow := func(i int) { vectors.AddDots(matrix[i*players:], deviations[i], deviations[:i+1]) }
		if err := parallel.For(ctx, players, func() func(int) { return addRow }); err != nil {
			return nil, err
		}
	}

	for i := range players {
		for j := range i {
			matrix[j*players+i] = matrix[i*players+j]
		}
	}
	return matrix, nil
}
