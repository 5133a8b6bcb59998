package conform

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

var (
	// rareEvents are probabilities just under the usual tails, of which two together pass them.
	rareEvents = []float64{0.0008, 0.004, 0.008, 0.02, 0.04, 0.08, 0.15, 0.2}

	// units keep most examples small, and let some show a fault that needs large losses.
	units = []float64{1, 1, 1, 1, 1e3, 1e6}
)

func (s *subject) searchMeasure(ctx context.Context) {
	if s.bookKind() == sdk.GameBook {
		return // its costs are data
	}

	s.search(ctx, s.twoLosses, func(e example) (verdicts, error) { return s.testMeasure(ctx, e) })
}

// twoLosses draws X and Y: a few rare scenarios and a usual one, or equally likely ones that are mostly zero.
func (s *subject) twoLosses(trial int) example {
	random := s.random(trial)
	events := 2 + random.IntN(3)
	rare := rareEvents[random.IntN(len(rareEvents))]

	var drawn example
	scenarios := events + 1
	if equallyLikely := trial%4 == 3; equallyLikely {
		scenarios = max(events, min(int(1/rare), 250))
	} else {
		drawn.probabilities = append(slices.Repeat([]float64{rare}, events), 1-rare*float64(events))
	}

	unit := units[trial%len(units)]
	for range 2 {
		row := make([]float64, scenarios)
		for scenario := range min(events+1, scenarios) {
			happens := random.IntN(2)
			size := random.IntN(13) - 3
			row[scenario] = unit * float64(happens*size)
		}
		drawn.rows = append(drawn.rows, row)
	}
	return drawn
}

// A measure is asked for these mixes of the players X, Y, |Y| and a sure loss of 1.
const (
	atX = iota
	atY
	atSum
	atMean
	atDouble
	atRaised
	atShifted
)

var mixes = [][]float64{
	atX:       {1, 0, 0, 0},
	atY:       {0, 1, 0, 0},
	atSum:     {1, 1, 0, 0},
	atMean:    {0.5, 0.5, 0, 0},
	atDouble:  {2, 0, 0, 0},
	atRaised:  {1, 0, 1, 0},
	atShifted: {1, 0, 0, 1},
}

func (s *subject) testMeasure(ctx context.Context, e example) (verdicts, error) {
	x, y := e.rows[0], e.rows[1]
	sureLoss := slices.Repeat([]float64{1}, len(x))
	book := s.bookOf(example{[][]float64{x, y, lists.Map(y, math.Abs), sureLoss}, e.probabilities})

	got, err := s.atPoints(ctx, book, false, mixes)
	if err != nil {
		return nil, err
	}

	outcome := judgeRisks(got.values, book.Kind)
	for property, fault := range outcome {
		if fault != "" {
			outcome[property] = describeGiven(book, e, property) + ": " + fault
		}
	}
	return outcome, nil
}

// judgeRisks takes the measure's value at each of the mixes.
func judgeRisks(risks []float64, kind sdk.BookKind) verdicts {
	slack := tolerance * max(lists.Largest(risks), 1)
	x, y := risks[atX], risks[atY]

	outcome := verdicts{
		sdk.Subadditive: faultIf(risks[atSum] > x+y+slack,
			"ρ(X+Y) = %.6g is more than ρ(X) + ρ(Y) = %.6g + %.6g", risks[atSum], x, y),
		sdk.Additive: faultIf(math.Abs(risks[atSum]-x-y) > slack,
			"ρ(X+Y) = %.9g is not ρ(X) + ρ(Y) = %.9g + %.9g", risks[atSum], x, y),
		sdk.Convex: faultIf(risks[atMean] > (x+y)/2+slack,
			"ρ((X+Y)/2) = %.6g is more than the mean of ρ(X) = %.6g and ρ(Y) = %.6g", risks[atMean], x, y),
		sdk.Homogeneous: faultIf(math.Abs(risks[atDouble]-2*x) > slack,
			"ρ(2X) = %.9g, but ρ(X) = %.9g", risks[atDouble], x),
	}

	// Larger losses and sure ones have a meaning only in scenarios.
	if kind == sdk.ScenarioBook {
		outcome[sdk.Monotone] = faultIf(risks[atRaised] < x-slack,
			"ρ(X+|Y|) = %.6g is less than ρ(X) = %.6g", risks[atRaised], x)
		outcome[sdk.TranslationInvariant] = faultIf(math.Abs(risks[atShifted]-x-1) > slack,
			"ρ(X+1) = %.9g, but ρ(X) = %.9g", risks[atShifted], x)
	}
	return outcome
}

// describeGiven says what X and Y are in a counterexample to a property.
func describeGiven(book *sdk.Book, e example, property sdk.Property) string {
	switch {
	case book.Kind == sdk.AmountsBook:
		return fmt.Sprintf("the amounts X = %g, Y = %g", book.Amounts[0], book.Amounts[1])
	case book.Kind == sdk.OptionsBook:
		return fmt.Sprintf("X = %g, Y = %g calls at 10, 20 and so on, covered at the next strike",
			callQuantities(e.rows[0]), callQuantities(e.rows[1]))
	case property == sdk.Homogeneous || property == sdk.TranslationInvariant:
		return describe(e.rows[:1], []string{"X"}, e.probabilities)
	}
	return describe(e.rows, []string{"X", "Y"}, e.probabilities)
}
