package randomfirm

import (
	"math"
	"math/rand/v2"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	layers = 256
	places = 1 << 52 // across a layer, on each side of 0
)

// ziggurat draws Student-t variates by the method of Marsaglia and Tsang: the density is covered
// by layers of equal area, and nearly every draw is one random word and one comparison. A
// normal over a chi-square variate takes five times as long, and was a fifth of a study's work.
type ziggurat struct {
	dof     float64
	edge    float64             // where the tail starts
	widths  [layers + 1]float64 // from the bottom up; the first includes the tail's area
	heights [layers + 1]float64 // at which each layer starts

	steps [layers]float64 // from one place across a layer to the next
	inner [layers]int64   // the first place that is not under the layer above
	sags  [layers]float64 // how far the curve may be from its chord through a layer, in heights of that layer
}

// lastZiggurat spares a study, which draws thousands of firms, building the same layers again.
var lastZiggurat atomic.Pointer[ziggurat]

func studentT(dof float64) *ziggurat {
	// Beyond this the distribution is normal to within a billionth, and gonum's tail is imprecise.
	dof = min(dof, 1e9)
	if z := lastZiggurat.Load(); z != nil && z.dof == dof {
		return z
	}

	// Bisection finds the edge at which the top layer just reaches the peak.
	z := &ziggurat{dof: dof}
	low, high := 1.0, 1000.0
	for range 100 {
		middle := (low + high) / 2
		if z.stack(middle) {
			high = middle
		} else {
			low = middle
		}
	}

	z.stack(high)
	z.widths[layers] = 0
	z.heights[layers] = 1
	z.tabulate()

	lastZiggurat.Store(z)
	return z
}

// density is 1 at 0.
func (z *ziggurat) density(x float64) float64 {
	return math.Exp(-(z.dof + 1) / 2 * math.Log1p(x*x/z.dof))
}

// stack builds the layers on a tail that starts at edge, and reports whether they stay below the peak.
func (z *ziggurat) stack(edge float64) bool {
	t := distuv.StudentsT{Sigma: 1, Nu: z.dof}
	area := edge*z.density(edge) + t.Survival(edge)/t.Prob(0)

	z.edge = edge
	z.widths[0] = area / z.density(edge)
	z.widths[1] = edge
	z.heights[1] = z.density(edge)

	for i := 1; i < layers; i++ {
		z.heights[i+1] = z.heights[i] + area/z.widths[i]
		if z.heights[i+1] >= 1 {
			return false
		}

		// The inverse of density.
		z.widths[i+1] = math.Sqrt(z.dof * math.Expm1(-2/(z.dof+1)*math.Log(z.heights[i+1])))
	}
	return true
}

// tabulate prepares what spares most draws their arithmetic.
func (z *ziggurat) tabulate() {
	for layer := range uint64(layers) {
		step := z.widths[layer] / places
		z.steps[layer] = step

		isOuter := func(place int64) bool { return float64(place)*step >= z.widths[layer+1] }
		first := max(0, int64(z.widths[layer+1]/step)-2) // short of it by more than rounding
		for !isOuter(first) {
			first++
		}
		z.inner[layer] = first

		if layer > 0 {
			z.sags[layer] = z.sag(layer)
		}
	}
}

// chord is the part of a layer's height that lies, at x, under the line between the curve's ends in that layer.
func (z *ziggurat) chord(layer uint64, x float64) float64 {
	return (z.widths[layer] - x) / (z.widths[layer] - z.widths[layer+1])
}

// sag bounds the distance between curve and chord. The curve turns at most once, so a few points find
// most of it, and twice theirs is ample.
func (z *ziggurat) sag(layer uint64) float64 {
	const points, rounding = 8, 1e-9

	largest := 0.0
	for k := range points {
		x := z.widths[layer+1] + (z.widths[layer]-z.widths[layer+1])*float64(k)/points
		curve := (z.density(x) - z.heights[layer]) / (z.heights[layer+1] - z.heights[layer])
		largest = max(largest, math.Abs(curve-z.chord(layer, x)))
	}
	return 2*largest + rounding
}

// isOverCurve takes the point at x and that part of a layer's height. Few are so near the chord as to need the density.
func (z *ziggurat) isOverCurve(layer uint64, x, part float64) bool {
	if overChord := part - z.chord(layer, x); math.Abs(overChord) > z.sags[layer] {
		return overChord > 0
	}
	return z.heights[layer]+part*(z.heights[layer+1]-z.heights[layer]) >= z.density(x)
}

func (z *ziggurat) fill(values []float64, random *rand.Rand) {
	words := rand.NewPCG(random.Uint64(), random.Uint64()) // its calls inline
	for s := 0; s < len(values); {
		// The lowest 8 bits choose the layer, and the highest 53 a place from −1 to 1 across it.
		word := words.Uint64()
		layer := word % layers
		place := int64(word) >> 11
		x := float64(place) * z.steps[layer]

		switch {
		case -z.inner[layer] < place && place < z.inner[layer]: // under the layer above, and so under the curve
		case layer == 0:
			x = math.Copysign(z.tail(random), x)
		case z.isOverCurve(layer, math.Abs(x), random.Float64()):
			continue
		}

		values[s] = x
		s++
	}
}

// tail draws beyond the edge, by rejection from the density x·f(x), whose inverse is known.
func (z *ziggurat) tail(random *rand.Rand) float64 {
	for {
		growth := math.Expm1(2 * random.ExpFloat64() / (z.dof - 1))
		x := math.Sqrt(z.edge*z.edge + (z.dof+z.edge*z.edge)*growth)
		if random.Float64()*x < z.edge {
			return x
		}
	}
}
