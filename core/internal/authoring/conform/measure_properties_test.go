package conform

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// broken lists the properties that have a fault, in alphabetical order.
func (v verdicts) broken() string {
	var names []string
	for property, fault := range v {
		if fault != "" {
			names = append(names, string(property))
		}
	}

	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestJudgingAMeasure(t *testing.T) {
	// Those of the worst loss, with X = (4, 0) and Y = (0, 2).
	coherent := []float64{atX: 4, atY: 2, atSum: 4, atMean: 2, atDouble: 8, atRaised: 4, atShifted: 5}

	for _, test := range []struct {
		mix  int
		risk float64
		want string
	}{
		{atSum, 6 + 1e-9, ""}, // rounding
		{atSum, 6.001, "subadditive"},
		{atMean, 3, ""},
		{atMean, 3.001, "convex"},
		{atDouble, 7.999, "homogeneous"},
		{atDouble, 8.001, "homogeneous"},
		{atRaised, 3.999, "monotone"},
		{atShifted, 4.999, "translation-invariant"},
	} {
		risks := slices.Clone(coherent)
		risks[test.mix] = test.risk

		outcome := judgeRisks(risks, sdk.ScenarioBook)
		if isAdditive := outcome[sdk.Additive] == ""; isAdditive != (risks[atSum] == 6+1e-9) {
			t.Errorf("%v counts as additive: %t", risks, isAdditive)
		}

		delete(outcome, sdk.Additive)
		if got := outcome.broken(); got != test.want {
			t.Errorf("%v breaks %q, want %q", risks, got, test.want)
		}
	}

	if tested := judgeRisks(coherent, sdk.AmountsBook); len(tested) != 4 {
		t.Errorf("amounts have no scenarios, but test %v", tested)
	}
}

func TestTwoLossesHaveADistribution(t *testing.T) {
	s := &subject{Settings: Settings{Seed: 7}}

	for trial := range 300 {
		drawn := s.twoLosses(trial)
		if len(drawn.rows) != 2 || len(drawn.rows[0]) < 2 || len(drawn.rows[0]) != len(drawn.rows[1]) {
			t.Fatalf("trial %d has the losses %v", trial, drawn.rows)
		}

		given := drawn.probabilities
		if given == nil {
			continue
		}
		if len(given) != len(drawn.rows[0]) || slices.Min(given) <= 0 || math.Abs(floats.Sum(given)-1) > 1e-15 {
			t.Fatalf("trial %d has the probabilities %v", trial, given)
		}
	}
}
