package evar

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/testbook"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

func bind(t testing.TB, confidence float64, losses, probabilities []float64) sdk.Model {
	t.Helper()
	book := &sdk.Book{Losses: [][]float64{losses}, Probabilities: probabilities}
	model, err := options{Confidence: confidence}.Bind(book)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// The figures are from SciPy's bounded minimiser on the definition, and its central differences.
func TestEntropicValueAtRisk(t *testing.T) {
	book := measuretest.Four()
	measuretest.Check(t, options{Confidence: 0.5}, book, measuretest.Want{
		Costs:    []float64{3.408462807, 4.3398328134, 4.6964650426},
		Gradient: []float64{0.596086107, 4.10037894},
	}, 1e-8)

	book.Probabilities = []float64{0.1, 0.2, 0.3, 0.4}
	measuretest.Check(t, options{Confidence: 0.5}, book, measuretest.Want{
		Costs:    []float64{2.625410395, 4.201997534, 4.5728244655},
		Gradient: []float64{0.784000989, 3.78882348},
	}, 1e-8)
}

func TestAWorstLossThatFillsTheTailIsTheMeasure(t *testing.T) {
	want := measuretest.Want{Costs: []float64{4, 5, 5}, Gradient: []float64{0, 5}}
	measuretest.Check(t, options{Confidence: 0.75}, measuretest.Four(), want, 0)

	want.Warnings = []string{"thin-tail"}
	measuretest.Check(t, options{Confidence: 0.95}, measuretest.Four(), want, 0)

	tied := measuretest.Book([]float64{8, 0, 0}, []float64{0, 8, 0}, []float64{0.25, 0.5, 0.25})
	want = measuretest.Want{Costs: []float64{8, 8, 8}, Gradient: []float64{8.0 / 3, 16.0 / 3}}
	want.Warnings = []string{"not-differentiable"}
	measuretest.Check(t, options{Confidence: 0.75}, tied, want, 1e-15)
}

// Ahmadi-Javid gives mean + sd·√(−2 ln α) for normal losses, which a fine grid of their density reproduces.
func TestNormalLosses(t *testing.T) {
	losses := floats.Span(make([]float64, 401), 3-2*20, 3+2*20)
	probabilities := make([]float64, len(losses))
	for s, loss := range losses {
		probabilities[s] = math.Exp(-(loss - 3) * (loss - 3) / 8)
	}
	floats.Scale(1/floats.Sum(probabilities), probabilities)

	for _, confidence := range []float64{1e-300, 1e-12, 0.5, 0.95, 1 - 1e-12} {
		want := 3 + 2*math.Sqrt(-2*math.Log1p(-confidence))
		if got := bind(t, confidence, losses, probabilities).Risk(slices.Clone(losses)); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("at %v: got %v, want %v", confidence, got, want)
		}
	}
}

// Probabilities of the right entropy whose mean loss is the value prove it, since they bound it from below.
func TestTheGradientIsTheDualSolution(t *testing.T) {
	for seed := range testbook.Seeds(600, 100) {
		random := rand.New(rand.NewPCG(seed, 0))
		scenarios := 2 + random.IntN(100)
		losses := testbook.Losses(random, testbook.Shapes[int(seed)%len(testbook.Shapes)], 1, scenarios)[0]
		unit := math.Pow(10, float64(random.IntN(200)-100))
		floats.Scale(unit, losses)

		// The worst loss has a part of the tail: next to none, some, or nearly all.
		tail := []float64{0.9, 0.3, 0.01, 1e-6}[random.IntN(4)]
		part := []float64{1e-310, 1e-20, 0.3, 1 - 1e-9}[random.IntN(4)]
		probabilities := testbook.Probabilities(random, scenarios)
		floats.Scale(1-part*tail, probabilities)
		probabilities = append(probabilities, part*tail)
		losses = append(losses, floats.Max(losses)+unit*math.Pow(10, float64(random.IntN(9)-6)))

		model := bind(t, 1-tail, losses, probabilities)
		value := model.Risk(slices.Clone(losses))
		tilted, _ := model.Gradient(slices.Clone(losses), 0)

		entropy := -stat.Entropy(tilted)
		for s, q := range tilted {
			entropy -= q * logOf(probabilities[s])
		}
		gap := (floats.Dot(tilted, losses) - value) / (floats.Max(losses) - floats.Min(losses))
		if !(math.Abs(gap) < 1e-12 && math.Abs(entropy+math.Log(tail)) < 1e-9) {
			t.Fatalf("seed %d, tail %g, part %g: the gap is %g, and the entropy %v", seed, tail, part, gap, entropy)
		}
	}
}

func TestAPercentageIsRefused(t *testing.T) {
	measuretest.Refused(t, options{Confidence: 99}.Validate(), "confidence", "write 0.99")
}

func BenchmarkRisk(b *testing.B) {
	losses := testbook.Losses(rand.New(rand.NewPCG(1, 0)), testbook.Desks, 1, 500)[0]
	model := bind(b, 0.95, losses, nil)

	for b.Loop() {
		model.Risk(slices.Clone(losses))
	}
}
