package view

import (
	"fmt"
	"math"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// Format gives numbers that are read together the same decimals.
type Format struct {
	Scale float64 // the largest of them, without its sign
}

// Scale returns the largest of a measure's total and stand-alone costs, without its sign.
func Scale(measure sdk.MeasureResult) float64 {
	largest := math.Abs(measure.Total)
	for _, alone := range measure.Standalone {
		largest = max(largest, math.Abs(alone))
	}
	return largest
}

// Text writes a number.
func (f Format) Text(value float64) string { return phrase.Amounts(f.Scale)(value) }

// excess writes an overcharge like the other numbers, unless it would then read as zero.
func (f Format) excess(value float64) string {
	if text := f.Text(value); strings.ContainsAny(text, "123456789") {
		return text
	}
	return fmt.Sprintf("%.2g", value)
}

// Cell is a number or a word, as it is written.
type Cell struct {
	Text     string // with the standard error, if there is one
	IsNumber bool
	Value    float64  // unrounded
	StdError *float64 // nil unless the number was estimated by sampling
	Breached bool     // it is over a limit
}

func (f Format) cell(value float64) Cell {
	return Cell{Text: f.Text(value), IsNumber: true, Value: value}
}

// Estimate writes a number with its standard error, if it has one.
func (f Format) Estimate(value float64, stdError *float64) string {
	if stdError == nil {
		return f.Text(value)
	}
	return f.Text(value) + " ±" + f.Text(*stdError)
}

func (f Format) estimate(value, stdError float64) Cell {
	cell := f.cell(value)
	cell.Text = f.Estimate(value, &stdError)
	cell.StdError = &stdError
	return cell
}
