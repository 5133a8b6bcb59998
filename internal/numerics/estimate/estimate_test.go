package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
)

func goalOf(precision float64, seed int64) Goal {
	return Goal{Precision: precision, Seed: seed, MostOrders: 1e6, WorthOrders: 1e6}
}

func mustEstimate(t testing.TB, game Game, goal Goal) Result {
	t.Helper()
	result, err := Shares(t.Context(), game, goal)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Errors in units of the standard error should be standard normal: for the loosest
// precision, where the fewest orders are taken, and for one that decides when to stop.
func TestStandardErrorsAreCalibrated(t *testing.T) {
	for name, game := range hardGames(t) {
		t.Run(name, func(t *testing.T) {
			loosest := mustEstimate(t, game.Game, goalOf(0.9, 0)).Reached
			checkCalibration(t, game, 0.9)
			checkCalibration(t, game, loosest/1.5)
		})
	}
}

func checkCalibration(t *testing.T, game known, precision float64) {
	seeds := int(testbook.Seeds(40, 20))
	scores := make([][]float64, len(game.exact))

	for seed := range seeds {
		result := mustEstimate(t, game.Game, goalOf(precision, int64(seed+1)))
		if worst := slices.Max(result.StdErrors); !(worst <= precision*game.Scale) {
			t.Fatalf("a standard error of %v is above %v of %v", worst, precision, game.Scale)
		}
		if gap := floats.Sum(result.Shares) - floats.Sum(game.exact); !(math.Abs(gap) <= 1e-12*game.Scale) {
			t.Fatalf("the shares miss the total by %v", gap)
		}

		for i, share := range result.Shares {
			scores[i] = append(scores[i], (share-game.exact[i])/result.StdErrors[i])
		}
	}

	all := slices.Concat(scores...)
	size := floats.Norm(all, 2) / math.Sqrt(float64(len(all)))
	worst := floats.Norm(all, math.Inf(1))
	bias := 0.0
	for _, own := range scores {
		bias = max(bias, math.Abs(stat.Mean(own, nil)))
	}

	report := t.Logf
	if !(math.Abs(size-1) < 0.2 && worst < 5 && bias < 4/math.Sqrt(float64(seeds))) {
		report = t.Errorf
	}
	report("at %.2g the scores have the size %.2f and reach %.1f, and a player's mean is %.2f",
		precision, size, worst, bias)
}

func TestTheControlSavesOrders(t *testing.T) {
	game := drawBook(testbook.Desks).underShortfall(t).Game
	controlled := mustEstimate(t, game, goalOf(0.001, 1))

	game.Covariances = nil
	plain := mustEstimate(t, game, goalOf(0.001, 1))
	if plain.ControlOrders != 0 || plain.Orders < 5*controlled.Orders {
		t.Errorf("took %d orders with the control, and %d without", controlled.Orders, plain.Orders)
	}
}

func TestSureLossesHaveNoError(t *testing.T) {
	b := drawBook(testbook.Desks)
	clear(b.losses[0])
	b.losses[1] = slices.Repeat([]float64{2.5}, 400)

	result := mustEstimate(t, b.underShortfall(t).Game, goalOf(0.01, 1))
	isExact := floats.EqualApprox(result.Shares[:2], []float64{0, 2.5}, 1e-12)
	if !isExact || !slices.Equal(result.StdErrors[:2], []float64{0, 0}) {
		t.Errorf("got %v ± %v", result.Shares, result.StdErrors)
	}
}

func TestGamesThatNoOrderChangesStopAtOnce(t *testing.T) {
	for name, game := range map[string]known{
		"additive": drawBook(testbook.Desks).under(t, floats.Sum),
		"scale 0":  drawBook(testbook.Zeros).underShortfall(t),
	} {
		result := mustEstimate(t, game.Game, goalOf(1e-300, 1))
		if result.Reached != 0 || result.Orders > 150 || !floats.EqualApprox(result.Shares, game.exact, 1e-10) {
			t.Errorf("%s: got %+v, want %v", name, result, game.exact)
		}
	}
}

// In 50 orders most of 200 players have never made the majority, nor come first.
func TestWhatWasNotSeenIsNoErrorOfZero(t *testing.T) {
	for name, game := range map[string]known{"airport": airport(200), "majority": majority(200)} {
		result := mustEstimate(t, game.Game, Goal{Precision: 0.5, MostOrders: 50, WorthOrders: math.Inf(1)})
		if result.Steady {
			t.Errorf("%s: %d orders count as steady", name, result.Orders)
		}

		for i, share := range result.Shares {
			if !(math.Abs(share-game.exact[i]) < 4*result.StdErrors[i]) {
				t.Errorf("%s: got %v ± %v, want %v", name, share, result.StdErrors[i], game.exact[i])
			}
		}
	}
}

func TestLimits(t *testing.T) {
	game := drawBook(testbook.Desks).underShortfall(t).Game

	for _, most := range []int{2, 7, 8, 50, 1000} {
		result := mustEstimate(t, game, Goal{Precision: 1e-300, MostOrders: most, WorthOrders: math.Inf(1)})
		if result.Orders != most || !(result.Reached > 0 && result.Reached < 1) {
			t.Errorf("a limit of %d took %d orders and reached %v", most, result.Orders, result.Reached)
		}
	}

	asked := 0
	prefixes := game.Prefixes
	game.Prefixes = func(ctx context.Context, orders [][]int) ([][]float64, error) {
		asked += len(orders)
		return prefixes(ctx, orders)
	}

	_, err := Shares(t.Context(), game, goalOf(1e-7, 1))
	if far, ok := errors.AsType[*OutOfReach](err); !ok || far.Orders < 1e6 || asked > firstPilot {
		t.Errorf("got %v after %d orders", err, asked)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	game := drawBook(testbook.Desks).underShortfall(t).Game
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := mustEstimate(t, game, goalOf(0.001, 1))

	runtime.GOMAXPROCS(5)
	if got := mustEstimate(t, game, goalOf(0.001, 1)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestProgressRisesUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	var reports []float64
	ctx = parallel.WithProgress(ctx, func(fraction float64) {
		reports = append(reports, fraction)
		if len(reports) == 4 {
			cancel()
		}
	})

	_, err := Shares(ctx, drawBook(testbook.Desks).underShortfall(t).Game, goalOf(0.0002, 1))
	if !errors.Is(err, context.Canceled) || len(reports) != 4 || !slices.IsSorted(reports) || reports[3] >= 1 {
		t.Errorf("got %v after %v", err, reports)
	}
}

// BenchmarkShares also reports how many plain orders would reach the same largest standard error.
func BenchmarkShares(b *testing.B) {
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 2)), testbook.Desks, 200, 5000)
	shortfall := tail.Shortfall(0.975, 5000, nil)
	plain := chained(200, nil, func(order []int, costs []float64) { shortfall.Chain(losses, order, costs) })

	baseline := mustEstimate(b, plain, Goal{Precision: 1e-9, MostOrders: 1000, WorthOrders: math.Inf(1)})
	variance := baseline.Reached * baseline.Reached * 900 // the others were the pilot's

	for _, precision := range []float64{1e-2, 1e-4} {
		b.Run(fmt.Sprint(precision), func(b *testing.B) {
			var result Result
			for b.Loop() {
				result = mustEstimate(b, withScenarios(b, plain, losses, nil), goalOf(precision, 1))
			}

			b.ReportMetric(float64(result.Orders), "orders")
			b.ReportMetric(variance/result.Reached/result.Reached, "plain-orders")
		})
	}
}
