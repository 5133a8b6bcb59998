// Package montecarlo is the source montecarlo.
package montecarlo

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/plugins/internal/correlation"
	"github.com/riskpipe/riskpipe/plugins/sources/internal/draw"
)

// Plugin is the source montecarlo.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "montecarlo", Version: version.Number,
	Summary: "Generates correlated returns, normal or Student-t.",
	Doc: "Student-t returns share one mixing variable, so their extremes come together, " +
		"and are scaled to have the standard deviations given.",
	Examples: []string{`{"instruments": ["A", "B"], "sd": 0.01, "correlation": 0.5}`},
}, options{Mean: sdk.Numbers{0}, Distribution: "normal", Options: draw.Options{Scenarios: 10_000}})

const (
	maxInstruments = 2000
	// Each block of scenarios has a random stream of its own, so threads change nothing.
	blockSize = 1024
)

type options struct {
	Instruments  []string           `json:"instruments" required:"true" doc:"Their names."`
	Mean         sdk.Numbers        `json:"mean" doc:"The mean return: one for all, or one each."`
	SD           sdk.Numbers        `json:"sd" required:"true" doc:"The standard deviation: one for all, or one each."`
	Correlation  correlation.Matrix `json:"correlation" doc:"A matrix as a list of rows, or one number for every pair. Default: 0."`
	Distribution string             `json:"distribution" enum:"normal,student-t" doc:"The joint distribution."`
	DOF          float64            `json:"dof" doc:"The degrees of freedom of student-t, above 2."`
	draw.Options
}

func (o options) Validate() error {
	n := len(o.Instruments)
	distinct := len(slices.Compact(slices.Sorted(slices.Values(o.Instruments))))

	switch {
	case n == 0 || n > maxInstruments || distinct != n:
		return sdk.BadOption("instruments", "list from 1 to %d instruments, each once", maxInstruments)
	case len(o.Mean) != 1 && len(o.Mean) != n:
		return sdk.BadOption("mean", "mean has %d numbers for %d instruments; give one, or one each", len(o.Mean), n)
	case len(o.SD) != 1 && len(o.SD) != n:
		return sdk.BadOption("sd", "sd has %d numbers for %d instruments; give one, or one each", len(o.SD), n)
	case slices.Min(o.SD) < 0:
		return sdk.BadOption("sd", "a standard deviation cannot be negative")
	case o.Distribution == "normal" && o.DOF != 0:
		return sdk.BadOption("dof", "dof has no effect on normal returns; set distribution: student-t, or remove it")
	case o.Distribution != "normal" && draw.CheckDOF(o.DOF) != nil:
		return draw.CheckDOF(o.DOF)
	}

	if err := o.Check(n); err != nil {
		return err
	}
	_, err := o.Correlation.Factor("instrument", o.Instruments)
	return err
}

func (options) Traits() sdk.SourceTraits { return sdk.SourceTraits{Yields: sdk.ReturnsTable} }

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	factor, err := o.Correlation.Factor("instrument", o.Instruments)
	if err != nil {
		return nil, err
	}

	table := o.Table(request, o.Instruments)
	blocks := (o.Scenarios + blockSize - 1) / blockSize
	return table, parallel.For(ctx, blocks, func() func(int) {
		shocks := make([]float64, len(factor))
		return func(block int) {
			random := o.Stream(request, block)
			end := min(o.Scenarios, (block+1)*blockSize)

			for scenario := block * blockSize; scenario < end; scenario++ {
				o.drawShocks(shocks, random)
				for i, column := range table.Columns {
					mean := o.Mean[i%len(o.Mean)] // one for all, or one each
					sd := o.SD[i%len(o.SD)]
					column.Values[scenario] = mean + sd*floats.Dot(factor[i], shocks)
				}
			}
		}
	})
}

// drawShocks draws uncorrelated variates of mean 0 and variance 1.
func (o options) drawShocks(shocks []float64, random *rand.Rand) {
	for k := range shocks {
		shocks[k] = random.NormFloat64()
	}

	// A normal times √(ν/χ²) is Student-t with the variance ν/(ν−2), so ν−2 takes the place of ν.
	if o.Distribution != "normal" {
		chiSquare := distuv.ChiSquared{K: o.DOF, Src: random}.Rand()
		floats.Scale(math.Sqrt((o.DOF-2)/chiSquare), shocks)
	}
}
