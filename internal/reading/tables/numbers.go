package tables

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// numbers reads columns of numbers. A missing value is NaN, and so is a damaged one.
func (r *reader) numbers(columns []int) ([][]float64, error) {
	if len(columns)*len(r.body) > limits.Cells {
		return nil, sdk.BadInput("%s has %d rows of %d numbers, past the limit of %d numbers; "+
			"keep fewer with the option columns", r.origin(), len(r.body), len(columns), limits.Cells)
	}

	mark := cmp.Or(r.mark(), r.likelyMark(columns))
	scanned, err := r.scan(columns, mark)
	if err != nil {
		return nil, err
	}
	for _, row := range scanned.ragged {
		line := r.body[row]
		r.damage(row, wholeRow, func() error { return r.raggedRow(line) })
		for _, values := range scanned.values {
			values[row] = math.NaN()
		}
	}

	care := carefulReading{reader: r, columns: columns, scanned: scanned, styles: make([]*style, len(columns))}
	for slot, e := range scanned.shown {
		settled := e&leavesOpen == 0 || e&confirmsMark != 0 && !r.typed || r.mark() != 0
		if e&needsCare != 0 || !settled {
			care.styles[slot] = newStyle()
			care.slots = append(care.slots, slot)
		} else if e&confirmsMark != 0 {
			care.confirmed |= notation.MarksOf(mark)
		}
	}
	if len(care.slots) > 0 {
		err = care.read()
	}

	r.marks |= care.confirmed
	return scanned.values, err
}

// optionalNumbers is numbers for columns that may be -1, which read as missing. A row may stop after its last value.
func (r *reader) optionalNumbers(columns ...int) ([][]float64, error) {
	r.shortRows = true
	read, err := r.numbers(slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return column < 0 }))
	if err != nil {
		return nil, err
	}

	var blank []float64
	values := make([][]float64, len(columns))
	for slot, column := range columns {
		if column >= 0 {
			values[slot] = read[0]
			read = read[1:]
			continue
		}
		if blank == nil {
			blank = blanks(len(r.body))
		}
		values[slot] = blank
	}
	return values, nil
}

func blanks(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }

// scale applies the option scale to a column's values.
func (r *reader) scale(column int, values []float64) {
	// Percent signs have done what scale: 0.01 asks for.
	if r.Scale != nil && (*r.Scale != 0.01 || !r.inPercent[column]) {
		floats.Scale(*r.Scale, values)
	}
}

// likelyMark guesses from the first row which mark the quick scan should try. A wrong guess costs only time.
func (r *reader) likelyMark(columns []int) byte {
	if r.delimiter == ',' || r.typed {
		return '.'
	}

	cells := r.fullRow(r.body[0])
	for _, column := range columns {
		if n, ok := notation.ParseNumber(cells[column]); ok && n.Readings == notation.Comma {
			return ','
		}
	}
	return '.'
}

func (r *reader) raggedRow(row record) error {
	count := len(r.cells(row))
	if count > len(r.names) {
		return r.errorAt(row, len(r.names), "the row has %d cells and the header %d; quote any cell that holds "+
			"the delimiter, such as a number with a comma, or set the option delimiter", count, len(r.names))
	}

	count = min(len(r.split(row.text, nil)), len(r.names)-1)
	return r.errorAt(row, count, "the row ends before the column %q, with %d cells where the header has %d; "+
		"the file may be cut short", r.names[count], count, len(r.names))
}

func (r *reader) notANumber(row record, column int) error {
	complaint := "is not a number; correct it"
	switch {
	case r.layout == longLayout || r.isRecords():
	case r.isScenarios():
		complaint += ", or if the column holds names, use the option rename to head it \"scenario\" or \"player\", " +
			"or list it under ignore"
	default:
		complaint += ", leave it blank if it is missing, or list the column under the option ignore"
	}
	return r.badCell(row, column, complaint)
}

// requireAll marks each missing value as damage, in a column where every one counts.
func (r *reader) requireAll(column int, values []float64) {
	if !math.IsNaN(lists.Largest(values)) {
		return
	}

	for row, v := range values {
		if !math.IsNaN(v) || len(r.damages) > mostDamages || !notation.IsMissing(r.cell(r.body[row], column)) {
			continue
		}

		line := r.body[row]
		r.damage(row, column, func() error {
			what := "blank"
			if cell := r.cell(line, column); cell != "" {
				what = quoteCell(cell) + ", a missing value"
			}
			return r.errorAt(line, column, "the column %q is %s here; fill it in, with 0 if zero is meant",
				r.names[column], what)
		})
	}
}

// roundingUnit returns the unit of the last digit with which the values were printed.
func roundingUnit(values []float64) float64 {
	decimals := 0
	for _, v := range values {
		for decimals < len(powersOfTen)-1 {
			scaled := v * powersOfTen[decimals]
			if !(math.Abs(scaled-math.Round(scaled)) > 1e-12*math.Abs(scaled)) {
				break
			}
			decimals++
		}
	}
	return 1 / powersOfTen[decimals]
}

func (r *reader) noteDecimalMark() {
	setting := sdk.Setting{Name: "decimal", Value: ".", By: sdk.ByGuess}
	switch {
	case r.mark() != 0:
		setting.Value = string(rune(r.mark()))
		setting.By = sdk.ByOption
	case r.typed && r.marks&notation.Comma == 0 && !r.assumedMark:
		return // the numbers are stored as numbers
	case r.marks == notation.EitherMark && !r.typed:
		setting.Value = "a point in some columns, a comma in others"
	case r.marks&notation.Comma != 0:
		setting.Value = ","
	}

	if setting.By == sdk.ByGuess && len(setting.Value) == 1 {
		r.pin.Decimal = setting.Value
	}
	r.settings = append(r.settings, setting)
}
