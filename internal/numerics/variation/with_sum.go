package variation

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// rooms are reused, since two fresh vectors cost a small book as much as its arithmetic.
var rooms = sync.Pool{New: func() any { return new([]float64) }}

// WithSum returns the covariance of each player's loss with the sum of all.
// They are 0 where that sum is constant, up to rounding.
func (w Weights) WithSum(losses [][]float64) []float64 {
	room := rooms.Get().(*[]float64)
	defer rooms.Put(room)

	scenarios := len(w.roots)
	*room = slices.Grow((*room)[:0], 2*scenarios)
	player := (*room)[:scenarios]
	sum := (*room)[scenarios : 2*scenarios]
	clear(sum)

	centres := w.centresOf(losses)
	noise := 0.0
	for i, c := range centres {
		w.deviate(player, losses[i], c)
		vectors.Add(sum, sum, player)
		noise += c.noise(player)
	}

	covariances := make([]float64, len(losses))
	if Deviation(sum) <= noise {
		return covariances
	}

	for i, c := range centres {
		w.deviate(player, losses[i], c)
		covariances[i] = floats.Dot(player, sum)
	}
	return covariances
}
