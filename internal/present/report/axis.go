package report

import (
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/internal/present/view"
)

// middle is where everything stands on an axis without length.
const middle = 50

// axis maps numbers to percentages of a chart's width.
type axis struct{ low, high float64 }

// including returns the axis, made long enough for a value.
func (a axis) including(value float64) axis {
	return axis{min(a.low, value), max(a.high, value)}
}

// at returns a value's place, to two decimals.
func (a axis) at(value float64) float64 {
	if a.high <= a.low {
		return middle
	}
	return math.Round(1e4*(value-a.low)/(a.high-a.low)) / 100
}

type tick struct {
	At    float64
	Label string
}

// ticks marks round numbers, about five of them.
func (a axis) ticks() []tick {
	// On a shorter axis the labels would read alike, and a step might be lost in rounding.
	const shortest = 1e-9

	largest := max(math.Abs(a.low), math.Abs(a.high))
	hasLength := a.high-a.low > shortest*largest
	if !hasLength {
		return []tick{{middle, view.Format{Scale: math.Abs(a.low)}.Text(a.low)}}
	}

	var marks []tick
	format := view.Format{Scale: largest}
	step := roundStep(a.high - a.low)
	for k := math.Ceil(a.low / step); k*step <= a.high; k++ {
		marks = append(marks, tick{a.at(k * step), trimZeros(format.Text(k * step))})
	}
	return marks
}

// ticksFromTop is ticks for an upright axis, with the digits that their labels need.
func (a axis) ticksFromTop() (marks []tick, width int) {
	for _, mark := range a.ticks() {
		marks = append(marks, tick{100 - mark.At, mark.Label})
		width = max(width, len(mark.Label))
	}
	return marks, width
}

// roundStep returns 1, 2 or 5 times a power of ten, which goes into length at most seven times.
func roundStep(length float64) float64 {
	const mostSteps = 7

	step := math.Pow(10, math.Floor(math.Log10(length/5)))
	for _, factor := range []float64{2, 2.5, 2} { // from 1 to 2, to 5, to 10
		if length/step > mostSteps {
			step *= factor
		}
	}
	return step
}

// trimZeros drops the decimals that a round number does not need.
func trimZeros(label string) string {
	if !strings.Contains(label, ".") || strings.Contains(label, "e") {
		return label
	}
	return strings.TrimSuffix(strings.TrimRight(label, "0"), ".")
}
