package conform

import (
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestATailIsToldFromItsNeighbours(t *testing.T) {
	for _, test := range []struct {
		name       string
		kind       sdk.TailKind
		confidence float64
		value      float64
		holds      bool
	}{
		{"the quantile", sdk.Quantile, 0.99, 2.326, true},
		{"the median", sdk.Quantile, 0.5, 0, true},
		{"the tail mean", sdk.TailMean, 0.975, 2.338, true},
		{"the quantile at 0.995", sdk.Quantile, 0.99, 2.576, false},
		{"the other tail", sdk.Quantile, 0.01, 2.326, false},
		{"a tail mean for a quantile", sdk.Quantile, 0.975, 2.338, false},
		{"a quantile for a tail mean", sdk.TailMean, 0.975, 1.96, false},
	} {
		if err := judgeTail(test.kind, test.confidence, test.value); (err == nil) != test.holds {
			t.Errorf("%s: got %v", test.name, err)
		}
	}
}
