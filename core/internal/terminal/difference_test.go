package terminal

import (
	"io"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/jobs/review"
)

func TestDifference(t *testing.T) {
	difference := &review.Difference{
		From: review.Side{RunID: "a", Pipeline: "daily", AsOf: "2024-01-02"},
		To:   review.Side{RunID: "b", Pipeline: "daily", AsOf: "2024-01-03"},
		Totals: []review.Move{
			{Measure: "es", From: new(100.0), To: new(150.0), Change: new(50.0)},
			{Measure: "var", To: new(2.5)},
		},
		Moves: []review.Move{
			{Measure: "es", Allocator: "owen", Player: "old", From: new(-20_000.0)},
			{Measure: "es", Allocator: "beta", Player: "fx", From: new(3.0), To: new(1.0), Change: new(-2.0)},
			{Measure: "es", Allocator: "owen", Player: "new", To: new(7.0)},
		},
		Changed: review.Changed{Data: slices.Repeat([]string{"prices"}, 32)},
	}

	// The largest number of a measure sets the decimals of all its tables, and of no other's.
	expectInOrder(t, drawn(func(w io.Writer) { Difference(w, difference) }),
		"From a (daily, 2024-01-02) to b (daily, 2024-01-03)",
		"es, owen from to change", "old -20,000 - - new - 7 -", "Total 100 150 50",
		"es, beta from to change", "fx 3 1 -2", "Total 100 150 50",
		"var from to change", "Total - 2.50000 -",
		"Data changed prices", "prices and 2 more, which --format json lists Incentive check",
	)
}

func TestIncentiveFindings(t *testing.T) {
	rise := review.Move{Measure: "es", Allocator: "beta", Player: "fx", Change: new(12_000.0)}
	for want, check := range map[string]review.Incentive{
		"Not made: too many.":                             {Reason: "too many"},
		"Every player whose capital rose":                 {Checked: true},
		"fx pays 12,000 more under es, beta, though none": {Checked: true, Violations: []review.Move{rise}},
	} {
		expectInOrder(t, incentiveFindings(check)[0], want)
	}
}

func TestALongDifferenceKeepsTheLargestMovesInTheirOrder(t *testing.T) {
	move := func(name string, change float64) review.Move {
		return review.Move{Measure: "es", Player: name, From: new(1000.0), To: new(1000 + change), Change: &change}
	}

	difference := &review.Difference{
		Totals:     []review.Move{move("", 0)},
		Moves:      slices.Concat(slices.Repeat([]review.Move{move("calm", 1)}, 2), []review.Move{move("first", 5)}),
		GroupMoves: []review.Move{move("rates", 2)},
	}
	for range 29 {
		difference.Moves = append(difference.Moves, move("later", -9))
	}

	expectInOrder(t, drawn(func(w io.Writer) { Difference(w, difference) }),
		"change", "first", "later", "Group rates", "Total", "Not shown: 2 rows")
}
