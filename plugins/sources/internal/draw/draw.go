// Package draw is the random numbers of the sources that simulate.
package draw

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/limits"
)

// Options are those that the simulations share.
type Options struct {
	Scenarios int    `json:"scenarios" min:"1" doc:"How many to draw."`
	Seed      *int64 `json:"seed" doc:"The same seed gives the same scenarios. Default: the run's."`
}

// Check refuses a simulation that would not fit in a book.
func (o Options) Check(columns int) error {
	if o.Scenarios > limits.Cells/max(columns, 1) {
		return sdk.BadOption("scenarios", "%d scenarios of %d columns are past the limit of %d numbers; draw fewer", o.Scenarios, columns, limits.Cells)
	}
	return nil
}

func (o Options) seed(request sdk.Request) int64 {
	if o.Seed != nil {
		return *o.Seed
	}
	return request.Seed
}

// Stream returns the index-th independent stream of the seed. Hashing keeps the streams of neighbouring seeds apart.
func (o Options) Stream(request sdk.Request, index int) *rand.Rand {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d/%d", o.seed(request), index))
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}

// Table starts a table of zeros that says that it is generated.
func (o Options) Table(request sdk.Request, names []string) *sdk.Table {
	table := &sdk.Table{Origin: "the simulation", Inputs: []sdk.Input{{Name: fmt.Sprintf("generated with the seed %d", o.seed(request)), Rows: o.Scenarios}}}
	for _, name := range names {
		table.Columns = append(table.Columns, sdk.Column{Name: name, Values: make([]float64, o.Scenarios)})
	}
	return table
}

// Mixer draws the factor that turns a standard normal variate into a Student-t one of variance 1.
type Mixer struct{ d, c, numerator float64 }

// NewMixer takes degrees of freedom above 2.
func NewMixer(dof float64) Mixer {
	d := dof/2 - 1.0/3
	return Mixer{d: d, c: 1 / math.Sqrt(9*d), numerator: (dof - 2) / (2 * d)}
}

// Draw returns √((dof−2)/χ²), with χ²/2 drawn by the gamma method of Marsaglia and Tsang.
// gonum's Gamma sets up a generator for each draw, which a study cannot afford.
func (m Mixer) Draw(random *rand.Rand) float64 {
	for {
		x := random.NormFloat64()
		v := 1 + m.c*x
		if v <= 0 {
			continue
		}
		v, x = v*v*v, x*x
		if u := random.Float64(); u < 1-0.0331*x*x || math.Log(u) < x/2+m.d*(1-v+math.Log(v)) {
			return math.Sqrt(m.numerator / v)
		}
	}
}

// CheckDOF refuses degrees of freedom under which there is no standard deviation.
func CheckDOF(dof float64) error {
	if dof <= 2 {
		return sdk.BadOption("dof", "dof must be above 2, such as 5, for a standard deviation to exist")
	}
	return nil
}
