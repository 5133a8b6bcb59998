package view

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/tail"
)

// Losses is the distribution of the firm's loss. Measures may share its slices: do not change them.
type Losses struct {
	Firm          []float64 // by scenario
	Probabilities []float64 // by scenario, or nil if all are equally likely

	TailShare string  // how likely the measure's tail is, as a percentage
	TailStart float64 // the smallest loss in it
	Worst     float64
}

// Probability returns that of one scenario.
func (l *Losses) Probability(scenario int) float64 {
	if len(l.Probabilities) == 0 {
		return 1 / float64(len(l.Firm))
	}
	return l.Probabilities[scenario]
}

// firmLosses adds up the players, or returns nil if there are no scenarios.
func firmLosses(book *sdk.Book) []float64 {
	if book == nil || book.Scenarios() == 0 {
		return nil
	}

	firm := make([]float64, book.Scenarios())
	for _, losses := range book.Losses {
		floats.Add(firm, losses)
	}
	return firm
}

func newLosses(firm, probabilities []float64, confidence float64) *Losses {
	quantile, _ := tail.Quantile("upper", confidence, len(firm), probabilities) // "upper" takes any probabilities
	return &Losses{
		Firm:          firm,
		Probabilities: probabilities,
		TailShare:     fmt.Sprintf("%.4g%%", 100*(1-confidence)),
		TailStart:     quantile.Of(firm),
		Worst:         floats.Max(firm),
	}
}
