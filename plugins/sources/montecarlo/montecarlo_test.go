package montecarlo

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/internal/correlation"
	"github.com/riskpipe/riskpipe/plugins/sources/internal/draw"
)

func twoInstruments(scenarios int) options {
	return options{
		Instruments:  []string{"A", "B"},
		Mean:         sdk.Numbers{0.01},
		SD:           sdk.Numbers{0.02, 0.05},
		Correlation:  correlation.Common(-0.6),
		Distribution: "normal",
		Options:      draw.Options{Scenarios: scenarios},
	}
}

func simulate(t *testing.T, o options, seed int64) (a, b []float64) {
	t.Helper()
	if err := o.Validate(); err != nil {
		t.Fatal(err)
	}

	table, err := o.Read(t.Context(), sdk.Request{Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return table.Columns[0].Values, table.Columns[1].Values
}

func TestValidateNamesTheOptionAtFault(t *testing.T) {
	for i, c := range []struct {
		option string
		spoil  func(*options)
	}{
		{"instruments", func(o *options) { o.Instruments = nil }},
		{"instruments", func(o *options) { o.Instruments = []string{"A", "B", "A"} }},
		{"mean", func(o *options) { o.Mean = sdk.Numbers{0, 0, 0} }},
		{"sd", func(o *options) { o.SD = nil }},
		{"sd", func(o *options) { o.SD[1] = -0.1 }},
		{"dof", func(o *options) { o.DOF = 5 }},
		{"dof", func(o *options) { o.Distribution = "student-t" }},
		{"scenarios", func(o *options) { o.Scenarios = math.MaxInt }},
		{"correlation", func(o *options) { o.Correlation = correlation.Common(2) }},
	} {
		o := twoInstruments(10)
		c.spoil(&o)

		err := o.Validate()
		if input, ok := errors.AsType[*sdk.InputError](err); !ok || input.Option != c.option {
			t.Errorf("case %d: got %v, want an error about %s", i, err, c.option)
		}
	}
}

// Each tolerance is about four standard errors.
func TestReturnsHaveTheMomentsAndTheTailAskedFor(t *testing.T) {
	const scenarios = 100_000
	for _, c := range []struct {
		distribution string
		dof          float64
		quantile     float64 // at 99.9%, from printed tables, in standard deviations
	}{
		{"normal", 0, 3.0902},
		{"student-t", 8, 4.5008 * math.Sqrt(6.0/8)},
	} {
		o := twoInstruments(scenarios)
		o.Distribution, o.DOF = c.distribution, c.dof
		a, b := simulate(t, o, 1)
		beyond := floats.Count(func(x float64) bool { return math.Abs(x-0.01) > 0.05*c.quantile }, b)

		for what, m := range map[string]struct{ got, want, tolerance float64 }{
			"mean of B":          {stat.Mean(b, nil), 0.01, 0.0007},
			"sd of A":            {stat.StdDev(a, nil), 0.02, 0.00025},
			"sd of B":            {stat.StdDev(b, nil), 0.05, 0.0006},
			"correlation":        {stat.Correlation(a, b, nil), -0.6, 0.01},
			"count in the tails": {float64(beyond), 0.002 * scenarios, 57},
		} {
			if !(math.Abs(m.got-m.want) <= m.tolerance) {
				t.Errorf("%s: the %s is %v, want %v", c.distribution, what, m.got, m.want)
			}
		}
	}
}

func TestScenariosDependOnTheSeedAndNotOnThreadsOrTheirNumber(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	few, _ := simulate(t, twoInstruments(2*blockSize+1), 1)

	runtime.GOMAXPROCS(4)
	many, _ := simulate(t, twoInstruments(5*blockSize), 1)
	if !slices.Equal(few, many[:len(few)]) {
		t.Error("more scenarios on more threads start differently")
	}

	other, _ := simulate(t, twoInstruments(1), 2)
	if other[0] == few[0] || few[blockSize] == few[0] {
		t.Error("another seed or another block repeats the first scenario")
	}
}
