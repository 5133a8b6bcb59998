package orders

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/numerics/estimate"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
)

const (
	// mostCosts bounds the coalitions that precision samples, unless samples sets another limit.
	mostCosts = 1 << 28
	// tableSpeed is about how many coalitions of a table take as long as one of an order.
	tableSpeed = 4
	// So many coalitions are never sampled. Without scenarios a cost is quick, and a table of costs may hide anything.
	alwaysExact                 = 1 << 12
	alwaysExactWithoutScenarios = 1 << 24
)

type precisionDetails struct {
	Precision      float64 `json:"precision"`
	Scale          float64 `json:"scale"`
	Reached        float64 `json:"reached"`
	Exact          bool    `json:"exact"`
	Samples        int     `json:"samples"`
	ControlSamples int     `json:"control_samples"`
	Seed           int64   `json:"seed"`
}

// toPrecision samples until every standard error is small enough, or gives the exact value where that is quicker.
func (s Sampling) toPrecision(ctx context.Context, game *sdk.Game, tree *arrivals.Tree) (sdk.Allocation, error) {
	details := precisionDetails{Precision: *s.Precision, Scale: scaleOf(game), Seed: s.seed(game)}
	if isSmall(game, tree) {
		return exactly(ctx, game, tree, details)
	}

	sampled, err := describe(ctx, game, tree, details.Seed)
	if err != nil {
		return sdk.Allocation{}, err
	}
	details.Scale = sampled.Scale

	goal, mayBeExact := s.goal(game, tree)
	result, err := estimate.Shares(ctx, sampled, goal)
	if far, ok := errors.AsType[*estimate.OutOfReach](err); ok {
		if mayBeExact {
			return exactly(ctx, game, tree, details)
		}
		return sdk.Allocation{}, refusal(goal, far)
	}
	if err != nil {
		return sdk.Allocation{}, err
	}

	details.Reached = result.Reached
	details.Samples = result.Orders
	details.ControlSamples = result.ControlOrders
	return sdk.Allocation{
		Capital:  Tidy(result.Shares, game.Scale),
		StdError: result.StdErrors,
		Details:  details,
		Warnings: shortfall(goal, result),
	}, nil
}

// scaleOf is the game's scale as it is without a table, so that no other rule in the pipeline changes the result.
func scaleOf(game *sdk.Game) float64 {
	return max(math.Abs(game.Total), lists.Largest(game.Standalone))
}

// exactWork is the time of the exact value, in orders.
func exactWork(game *sdk.Game, tree *arrivals.Tree) float64 {
	return tree.Coalitions() / tableSpeed / float64(len(game.Players))
}

func isSmall(game *sdk.Game, tree *arrivals.Tree) bool {
	if game.ScenarioCount == 0 && tree.Coalitions() <= alwaysExactWithoutScenarios {
		return true
	}
	return math.Ldexp(1, len(game.Players)) <= alwaysExact || exactWork(game, tree) <= estimate.FewestOrders
}

// goal also reports whether it gives up in favour of the exact value.
func (s Sampling) goal(game *sdk.Game, tree *arrivals.Tree) (goal estimate.Goal, mayBeExact bool) {
	goal = estimate.Goal{Precision: *s.Precision, Seed: s.seed(game), MostOrders: s.Samples, WorthOrders: math.Inf(1)}
	if s.Samples == 0 {
		goal.MostOrders = max(estimate.FewestOrders, mostCosts/len(game.Players))
		goal.WorthOrders = float64(goal.MostOrders)
	}

	exact := exactWork(game, tree)
	mayBeExact = tree.Coalitions() <= 1<<limits.DeskBits && (s.Samples == 0 || exact <= float64(s.Samples))
	if mayBeExact {
		goal.WorthOrders = exact
	}
	return goal, mayBeExact
}

func exactly(
	ctx context.Context, game *sdk.Game, tree *arrivals.Tree, details precisionDetails,
) (sdk.Allocation, error) {
	capital, err := Exact(ctx, game, tree)
	details.Exact = true
	return sdk.Allocation{Capital: capital, StdError: make([]float64, len(capital)), Details: details}, err
}

// describe asks the game for all that an estimate needs before it starts.
func describe(ctx context.Context, game *sdk.Game, tree *arrivals.Tree, seed int64) (estimate.Game, error) {
	described := estimate.Game{
		Draw:      tree.Draw,
		Prefixes:  game.Prefixes,
		First:     game.Standalone,
		Scale:     scaleOf(game),
		Scenarios: game.ScenarioCount,
	}

	var err error
	described.Last, err = addedLast(ctx, game)
	if err == nil && described.Scale == 0 {
		described.Scale, err = largestSampledCost(ctx, game, tree, seed)
	}
	if err == nil && game.ScenarioCount > 0 {
		described.Covariances, described.Riskless, err = covariances(ctx, game)
	}

	described.Rounding = variation.Tolerance * cmp.Or(scaleOf(game), described.Scale)
	return described, err
}

// addedLast returns what each player adds to all the others.
func addedLast(ctx context.Context, game *sdk.Game) ([]float64, error) {
	everyone := make([]int, len(game.Players))
	for i := range everyone {
		everyone[i] = i
	}

	without, err := game.Neighbours(ctx, everyone, everyone)
	return lists.Map(without, func(cost float64) float64 { return game.Total - cost }), err
}

// largestSampledCost is the scale of a game in which the firm and each player alone cost nothing.
func largestSampledCost(ctx context.Context, game *sdk.Game, tree *arrivals.Tree, seed int64) (float64, error) {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	orders := make([][]int, estimate.FewestOrders)
	for k := range orders {
		orders[k] = tree.Draw(random)
	}

	prefixes, err := game.Prefixes(ctx, orders)
	return lists.Largest(lists.Map(prefixes, lists.Largest)), err
}

// covariances returns no matrix for too many players. One that does not move with the firm then counts as riskless.
func covariances(ctx context.Context, game *sdk.Game) (matrix [][]float64, riskless []bool, err error) {
	if len(game.Players) > limits.MatrixPlayers {
		withFirm, err := game.Covariances(ctx)
		return nil, lists.Map(withFirm, func(covariance float64) bool { return covariance == 0 }), err
	}

	matrix, err = game.CovarianceMatrix(ctx)
	for i, row := range matrix {
		riskless = append(riskless, row[i] == 0)
	}
	return matrix, riskless, err
}

func refusal(goal estimate.Goal, far *estimate.OutOfReach) error {
	// The error falls with the root of the work. A quarter more allows for the pilot's own.
	within := 1.25 * goal.Precision * math.Sqrt(far.Orders/goal.WorthOrders)
	return sdk.BadOption("precision",
		"a precision of %g would take about %.1e orders, and the limit for this many players is %d. "+
			"Ask for %.1e or more, or set samples to a limit of your own",
		goal.Precision, far.Orders, goal.MostOrders, within)
}

// shortfall warns of a sample that its limit cut short.
func shortfall(goal estimate.Goal, result estimate.Result) []sdk.Warning {
	switch {
	case result.Reached > goal.Precision:
		return []sdk.Warning{sdk.Warnf("short-sample",
			"sampling stopped at its limit of %d orders, with a standard error of %.2g of the scale where precision "+
				"asks for %g; raise samples or precision", goal.MostOrders, result.Reached, goal.Precision)}
	case !result.Steady:
		return []sdk.Warning{sdk.Warnf("short-sample",
			"sampling stopped at its limit of %d orders, too few to be sure of the standard errors; raise samples",
			goal.MostOrders)}
	}
	return nil
}
