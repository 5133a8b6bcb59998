// Package estimate finds what players add to a cost, on average over random orders, to a given standard error.
//
// With X what a player adds in the game and Y what it adds to the standard deviation, the estimate is the mean of
// X − βY over a few orders plus β times the mean of Y over many others, which are cheap. That is unbiased for any β
// that is fitted on other orders, here a pilot's. All players have the same β, so the shares add up to the total.
package estimate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
)

// Game is what the estimate needs to know of one.
type Game struct {
	// Draw returns a random order of all the players. It is called concurrently.
	Draw func(*rand.Rand) []int
	// Prefixes returns, for each order, the cost of its first player, of its first two, and so on.
	Prefixes func(context.Context, [][]int) ([][]float64, error)
	// First and Last are what each player adds when it arrives first, and last.
	First, Last []float64
	Scale       float64 // the unit of a precision
	Rounding    float64 // costs that differ by no more are the same

	Scenarios   int
	Covariances [][]float64 // of the players' losses; without them there is no control
	Riskless    []bool      // by player, whether its loss is sure; nil if that is not known
}

// Goal says when to stop.
type Goal struct {
	Precision float64 // the largest standard error, as a fraction of the scale
	Seed      int64
	// MostOrders ends the sampling short of the precision. It is at least 2.
	MostOrders int
	// WorthOrders is the work past which the caller would rather have an [OutOfReach] error, if that shows early.
	WorthOrders float64
}

// Result is an estimate.
type Result struct {
	Shares, StdErrors []float64
	Orders            int     // of the game, the pilot's among them
	ControlOrders     int     // of the volatility game alone, each walked both ways
	Reached           float64 // the largest standard error, as a fraction of the scale
	// Steady says that the orders were enough for the standard errors themselves to be trusted.
	Steady bool
}

// OutOfReach is the error for a precision that takes more work than it is worth.
type OutOfReach struct {
	Orders float64 // about how many it would take
}

func (e *OutOfReach) Error() string {
	return fmt.Sprintf("the precision takes about %.2g orders", e.Orders)
}

// FewestOrders is what any estimate takes, unless its goal allows fewer.
const FewestOrders = firstPilot + fewestKept

// Shares samples orders until the goal is met. The result depends on the seed, and not on the threads.
func Shares(ctx context.Context, game Game, goal Goal) (Result, error) {
	s := newSampler(game, goal)

	next, err := s.runPilot(ctx)
	if err != nil {
		return Result{}, err
	}

	for {
		if err := s.sampleUpTo(ctx, next); err != nil {
			return Result{}, err
		}

		result := s.result()
		if result.Steady && result.Reached <= goal.Precision {
			return result, nil
		}

		next, err = s.afford(s.replan())
		if err != nil {
			return Result{}, err
		}
		if int(next.orders) <= s.residuals.count && int(next.controls) <= s.controls.count {
			return result, nil
		}
	}
}

func (s *sampler) result() Result {
	players := len(s.game.First)
	result := Result{
		Shares:    make([]float64, players),
		StdErrors: make([]float64, players),
		Orders:    s.pilotOrders + s.residuals.count,
	}

	steady := s.steadyEffort()
	result.Steady = float64(s.residuals.count) >= steady.orders
	if s.beta != 0 {
		result.ControlOrders = s.controls.count
		result.Steady = result.Steady && float64(s.controls.count) >= steady.controls
	}

	for i := range players {
		share := s.residuals.mean(i)
		variance := s.residualVariance(i) / float64(s.residuals.count)
		if s.beta != 0 {
			share += s.beta * s.controls.mean(i)
			variance += s.controlVariance(i) / float64(s.controls.count)
		}

		stdError := math.Sqrt(variance)
		result.Shares[i] = s.unit * share
		result.StdErrors[i] = s.unit * stdError
		result.Reached = max(result.Reached, stdError)
	}
	return result
}

// residualVariance is that of a player's X − βY in one order. A sample can miss what is rare and large, so it
// counts one more observation than it has: the player's arrival at an end of the order, where it adds most or
// least. If even that shows no change, and the player may have risk, it is the largest change of any player.
func (s *sampler) residualVariance(i int) float64 {
	first := s.game.First[i] / s.unit
	last := s.game.Last[i] / s.unit
	if s.beta != 0 {
		controlFirst, controlLast := s.control.ends(i)
		first -= s.beta * controlFirst
		last -= s.beta * controlLast
	}

	count := float64(s.residuals.count)
	mean := s.residuals.mean(i)
	unseen := max(math.Abs(first-mean), math.Abs(last-mean))
	variance := s.denoise(s.residuals.variance(i) + unseen*unseen/count)

	isRiskless := s.game.Riskless != nil && s.game.Riskless[i]
	if variance == 0 && s.controlVariance(i) == 0 && !isRiskless {
		return s.denoise(s.residuals.swing * s.residuals.swing / count)
	}
	return variance
}

// controlVariance is that of a player's βY in one order and its reverse.
func (s *sampler) controlVariance(i int) float64 {
	if s.beta == 0 {
		return 0
	}
	return s.denoise(s.beta * s.beta * s.controls.variance(i))
}

func (s *sampler) denoise(variance float64) float64 {
	if variance <= s.noise {
		return 0
	}
	return variance
}
