package model

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

// expanded is a Cornish-Fisher measure at 90%.
type expanded struct{ kind sdk.TailKind }

func (expanded) Traits() sdk.MeasureTraits { return sdk.MeasureTraits{} }

func (e expanded) Bind(book *sdk.Book) (sdk.Model, error) { return CornishFisher(book, e.kind, 0.9) }

// The figures are from the formulas in NumPy, and its central differences.
// Four scenarios are too flat for the expansion.
func TestCornishFisher(t *testing.T) {
	book := measuretest.Four()
	measuretest.Check(t, expanded{sdk.Quantile}, book, measuretest.Want{
		Costs:    []float64{4.6978181714, 5.4720995119, 5.985147864},
		Gradient: []float64{2.4098608, 3.57528706},
		Warnings: []string{"poor-expansion"},
	}, 1e-8)

	// The firm's tail mean is held at its quantile, and the players' are not.
	measuretest.Check(t, expanded{sdk.TailMean}, book, measuretest.Want{
		Costs:    []float64{4.9800912011, 5.8527212601, 5.985147864},
		Gradient: []float64{2.4098608, 3.57528706},
		Warnings: []string{"poor-expansion", "poor-expansion"},
	}, 1e-8)

	book.Probabilities = []float64{0.1, 0.2, 0.3, 0.4}
	measuretest.Check(t, expanded{sdk.Quantile}, book, measuretest.Want{
		Costs:    []float64{3.1510446626, 4.3489105985, 5.4253640543},
		Gradient: []float64{2.15181882, 3.27354523},
		Warnings: []string{"poor-expansion"},
	}, 1e-8)
}

// Losses of −√3, 0 and √3 with the probabilities 1, 4 and 1 in 6 have the first four moments of a standard normal.
func TestNormalMomentsGiveTheNormalMeasuresInAnyUnit(t *testing.T) {
	z := distuv.UnitNormal.Quantile(0.9)

	for kind, want := range map[sdk.TailKind]float64{sdk.Quantile: z, sdk.TailMean: distuv.UnitNormal.Prob(z) / 0.1} {
		for _, unit := range []float64{1, 1e99, 1e-200} {
			losses := []float64{-math.Sqrt(3) * unit, 0, math.Sqrt(3) * unit}
			book := measuretest.Book(losses, []float64{0, 0, 0}, []float64{1.0 / 6, 4.0 / 6, 1.0 / 6})
			model, err := expanded{kind}.Bind(book)
			if err != nil {
				t.Fatal(err)
			}

			slopes, _ := model.Gradient(model.Vectors[0], 0)
			got := []float64{model.Risk(model.Vectors[0]) / unit, floats.Dot(slopes, model.Vectors[0]) / unit}
			if !floats.EqualApprox(got, []float64{want, want}, 1e-14) || len(model.Warnings) > 0 {
				t.Errorf("the %s in units of %g: got %v and %v, want %v", kind, unit, got, model.Warnings, want)
			}
		}
	}
}

func TestAPerfectHedgeHasNoShape(t *testing.T) {
	book := measuretest.Book([]float64{1000.1, 1000.2, 1000.7}, []float64{-0.1, -0.2, -0.7}, nil)
	model, err := expanded{sdk.TailMean}.Bind(book)
	if err != nil {
		t.Fatal(err)
	}

	firm := sumOf(model.Vectors)
	slopes, warnings := model.Gradient(firm, 0)
	if model.Risk(firm) != firm[meanAt] || floats.Norm(slopes, 1) != 1 || len(warnings) != 1 {
		t.Errorf("got %v with the slopes %v and %v", model.Risk(firm), slopes, warnings)
	}

	doubt := model.Warnings[0].Message
	if strings.Contains(doubt, "the firm") || !strings.Contains(doubt, "b (skewness") {
		t.Errorf("the players alone should be doubted: %s", doubt)
	}
}
