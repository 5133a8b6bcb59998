package tables

import (
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// findSensitivities takes such columns only if a row has one in place of a size, or beside
// that of a derivative, which is its value or notional. Otherwise they are a score or a report.
func (f *fieldFinder) findSensitivities(l *positionLayout) {
	sizes := slices.DeleteFunc([]int{l.amount, l.quantity}, func(column int) bool { return column < 0 })
	if len(sizes) == 0 && l.reportedValue >= 0 {
		sizes = []int{l.reportedValue}
	}

	replacesSize := func(column int) bool {
		return f.standsForZeros(column, sizes) || slices.ContainsFunc(f.body, func(row record) bool {
			hasSize := slices.ContainsFunc(sizes, func(size int) bool { return !notation.IsMissing(f.cell(row, size)) })
			return notation.IsNumber(f.cell(row, column)) &&
				(!hasSize || l.kind >= 0 && isDerivative(f.cell(row, l.kind)))
		})
	}

	l.sensitivity = f.assign(f.headedIf(replacesSize, sensitivityWords), roleSensitivity, sdk.ByHeader)
	isUsed := func(column int) bool { return l.sensitivity >= 0 || replacesSize(column) }
	l.curvature = f.assign(f.headedIf(isUsed, curvatureWords), roleCurvature, sdk.ByHeader)

	for _, column := range []int{l.sensitivity, l.curvature} {
		if column >= 0 && countOf(f.keys, f.keys[column]) > 1 {
			f.fail(f.twoAlike(column))
		}
	}
}

// standsForZeros reports whether a column has figures only where the sizes are zero, as where a system
// writes 0 for what does not apply.
func (f *fieldFinder) standsForZeros(column int, sizes []int) bool {
	found := false
	for _, row := range f.body {
		if !isFigure(roughNumber(f.cell(row, column))) {
			continue
		}
		if slices.ContainsFunc(sizes, func(size int) bool { return isFigure(roughNumber(f.cell(row, size))) }) {
			return false
		}
		found = true
	}
	return found
}

// isFigure reports whether a value is neither missing nor zero.
func isFigure(value float64) bool { return math.Abs(value) > 0 }

func holdsSomething(values [][]float64, row int) bool {
	return isFigure(values[amountSlot][row]) || isFigure(values[quantitySlot][row]) ||
		isFigure(values[reportedValueSlot][row])
}

func hasSize(values [][]float64, row int) bool {
	return !math.IsNaN(values[amountSlot][row]) || !math.IsNaN(values[quantitySlot][row])
}

func hasSensitivity(values [][]float64, row int) bool {
	return !math.IsNaN(values[sensitivitySlot][row]) || !math.IsNaN(values[curvatureSlot][row])
}

// settleSensitivities scales them, and holds a bad cell only against a row that has no size.
func (r *reader) settleSensitivities(l positionLayout, values [][]float64) {
	for slot, column := range map[int]int{sensitivitySlot: l.sensitivity, curvatureSlot: l.curvature} {
		if column >= 0 {
			r.scale(column, values[slot])
			r.forgetDamageIn(column, func(row int) bool { return hasSize(values, row) })
		}
	}

	if l.curvature < 0 {
		return
	}
	for row, line := range r.body {
		if !hasSize(values, row) && isSheetError(r.cell(line, l.curvature)) {
			r.damage(row, l.curvature, func() error { return r.notANumber(line, l.curvature) })
		}
	}
}

// shortenSensitivities makes a short's sensitivity negative. Where it had no sign, the row's figures
// are those of a long, so the curvature turns with it.
func (r *reader) shortenSensitivities(l positionLayout, values [][]float64) {
	if l.side < 0 || max(l.sensitivity, l.curvature) < 0 {
		return
	}

	for row, side := range r.texts(l.side) {
		first := &values[sensitivitySlot][row]
		second := &values[curvatureSlot][row]
		if !hasSize(values, row) && !isSide(side) && (isSheetError(side) || !notation.IsMissing(side)) {
			line := r.body[row]
			r.damage(row, l.side, func() error { return r.badCell(line, l.side, "is no side; write long or short") })
		}

		isUnsigned := *first > 0 || !(*first < 0) && *second > 0
		if !isUnsigned || sideOf(side) >= 0 {
			continue
		}

		*first = 0 - *first
		*second = 0 - *second
		r.warnOnce("suspect-side", "%s says %q, so its sensitivity and curvature change sign, as do any like it; "+
			"if they are the position's own, as that of a short bond to its yield is positive, leave the side blank",
			r.place(r.body[row]), side)
	}
}
