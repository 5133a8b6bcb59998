package estimate

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// rowsAtOnce is how many vectors.AddAll takes in one pass.
const rowsAtOnce = 4

// volatility is the control: the game in which a coalition costs the standard deviation of its loss.
// From the covariances, an order takes n² additions however many scenarios there are.
type volatility struct {
	covariances [][]float64 // in units of the largest variance
	withFirm    []float64
	variance    float64 // of the firm
	risky       int     // the players whose variance is not 0
}

// newVolatility returns nil if nobody's loss varies.
func newVolatility(covariances [][]float64) *volatility {
	v := &volatility{withFirm: make([]float64, len(covariances))}

	unit := 0.0
	for i, row := range covariances {
		unit = max(unit, row[i])
	}
	if unit == 0 {
		return nil
	}

	for i, row := range covariances {
		scaled := slices.Clone(row)
		for j := range scaled {
			scaled[j] /= unit
			v.withFirm[i] += scaled[j]
		}

		v.covariances = append(v.covariances, scaled)
		v.variance += v.withFirm[i]
		if scaled[i] > 0 {
			v.risky++
		}
	}
	return v
}

// walk sets forward to what each player adds in an order, and backward to what it adds in the reverse.
// All three slices have a place for each player, and withEarlier is scratch space.
func (v *volatility) walk(order []int, forward, backward, withEarlier []float64) {
	clear(withEarlier)
	whole := root(v.variance)
	left := v.risky

	// The variance and the standard deviation of those who have arrived, and of those who have not.
	arrived, arrivedDeviation := 0.0, 0.0
	waiting, waitingDeviation := v.variance, whole

	for position, i := range order {
		// Adding several rows at once is far quicker, so withEarlier lacks those of the last few players.
		lacking := order[position-position%rowsAtOnce : position]
		if len(lacking) == 0 && position > 0 {
			vectors.AddAll(withEarlier, v.covariances, order[position-rowsAtOnce:position])
		}

		own := v.covariances[i][i]
		if own == 0 {
			forward[i] = 0
			backward[i] = 0
			continue
		}

		withArrived := withEarlier[i]
		for _, j := range lacking {
			withArrived += v.covariances[j][i]
		}
		arrived += 2*withArrived + own
		waiting -= 2*(v.withFirm[i]-withArrived) - own

		// A root magnifies rounding near 0, so the ends are pinned: every order must add up to the same.
		left--
		if left == 0 {
			arrived = v.variance
			waiting = 0
		}

		forward[i] = root(arrived) - arrivedDeviation
		backward[i] = waitingDeviation - root(waiting)
		arrivedDeviation += forward[i]
		waitingDeviation -= backward[i]
	}
}

// ends returns what a player adds when it arrives first, and when it arrives last.
func (v *volatility) ends(i int) (first, last float64) {
	own := v.covariances[i][i]
	return root(own), root(v.variance) - root(v.variance-2*v.withFirm[i]+own)
}

// root is the standard deviation for a variance that rounding may have made negative.
func root(variance float64) float64 {
	if variance <= 0 {
		return 0
	}
	return math.Sqrt(variance)
}
