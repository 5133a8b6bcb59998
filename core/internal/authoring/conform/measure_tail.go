package conform

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	tailScenarios = 100_000
	fewestInTail  = 50
	// oddsSlack lets any convention pass, and tells 0.99 from 0.995 and a quantile from its tail mean.
	oddsSlack = 1.5
)

// checkTail tests a claim to be a quantile or a tail mean on normal losses, where all methods agree.
func (s *subject) checkTail(ctx context.Context) error {
	if err := engine.CheckTail(s.traits); err != nil {
		return err
	}

	confidence := s.traits.GetConfidence()
	if min(confidence, 1-confidence)*tailScenarios < fewestInTail {
		return skipped{fmt.Errorf("%d scenarios are too few for the confidence %g", tailScenarios, confidence)}
	}

	book := s.bookOf(example{rows: [][]float64{evenNormals(tailScenarios)}})
	costs, err := s.costs(ctx, book, coalitionsQuery(1))
	if err != nil {
		return err
	}
	return judgeTail(sdk.TailKind(s.traits.GetTail()), confidence, costs[0])
}

// evenNormals steps through the quantiles by the golden ratio, so that any stretch of the losses is nearly
// standard normal too: a measure may weigh the latest most.
func evenNormals(count int) []float64 {
	losses := make([]float64, count)
	for k := range losses {
		_, level := math.Modf(0.5 + float64(k)*math.Phi)
		losses[k] = distuv.UnitNormal.Quantile(level)
	}
	return losses
}

// judgeTail takes a measure's value on standard normal losses.
func judgeTail(kind sdk.TailKind, confidence, value float64) error {
	atOdds := func(odds float64) float64 {
		z := distuv.UnitNormal.Quantile(odds / (1 + odds))
		if kind == sdk.Quantile {
			return z
		}
		return distuv.UnitNormal.Prob(z) * (1 + odds)
	}

	odds := confidence / (1 - confidence)
	if value < atOdds(odds/oddsSlack) || value > atOdds(odds*oddsSlack) {
		return fmt.Errorf("on standard normal losses it gives %.4g, but the %s at %g is %.4g",
			value, kind, confidence, atOdds(odds))
	}
	return nil
}
