package tables

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// A total is compared with the runs of rows that end at this many other totals on either side.
const mostNestedTotals = 100

// totalLabels returns, for a column of labels, the rows that may be totals. A word such as "all" or
// "portfolio" is as likely part of a name, so it counts only by itself, or on the last row if no other has one.
func totalLabels(labels []string) (rows []int) {
	type verdict struct{ isSum, mayBeSum bool }
	known := map[string]verdict{}

	vague := 0
	var last verdict

	for row, label := range labels {
		var ok bool
		last, ok = known[label]
		if !ok && !notation.AllDigits(label) {
			last = verdict{
				sumWords.mentionedIn(label) || otherSumWords.has(keyOf(label)),
				otherSumWords.mentionedIn(label),
			}
			known[label] = last
		}

		if last.isSum {
			rows = append(rows, row)
		} else if last.mayBeSum {
			vague++
		}
	}

	if !last.isSum && last.mayBeSum && vague == 1 {
		rows = append(rows, len(labels)-1)
	}
	return rows
}

// sumsOthers returns those of the candidate rows whose values, in every column, are the sum of other
// rows of their group: of all, or of a run just above or below. groupOf may be nil. Without a label
// that says total, one equal row is no evidence, so fewest is then 2.
func sumsOthers(candidates []int, groupOf func(row int) string, values [][]float64, fewest int) map[int]bool {
	totals := map[int]bool{}
	if len(candidates) == 0 {
		return totals
	}

	groups := map[string][]int{}
	for row := range values[0] {
		group := ""
		if groupOf != nil {
			group = groupOf(row)
		}
		groups[group] = append(groups[group], row)
	}

	precisions := make([]precision, len(values))
	for slot, column := range values {
		precisions[slot] = precisionOf(column)
	}
	for _, rows := range groups {
		cuts := cutAtCandidates(rows, candidates, values)
		for k := 1; k < len(cuts)-1; k++ {
			if isSumOfRun(cuts, k, values, precisions, fewest) {
				totals[cuts[k].row] = true
			}
		}
	}
	return totals
}

// cut is a place among a group's rows, with the sums of the ordinary rows above it.
type cut struct {
	row   int
	count int
	sums  []float64
}

// cutAtCandidates returns a cut before the first row, at each candidate, and after the last row.
func cutAtCandidates(rows, candidates []int, values [][]float64) []cut {
	running := cut{sums: make([]float64, len(values))}
	cuts := []cut{{sums: slices.Clone(running.sums)}}
	for _, row := range rows {
		if _, isCandidate := slices.BinarySearch(candidates, row); isCandidate {
			cuts = append(cuts, cut{row, running.count, slices.Clone(running.sums)})
			continue
		}

		running.count++
		for slot, column := range values {
			if !math.IsNaN(column[row]) {
				running.sums[slot] += column[row]
			}
		}
	}
	return append(cuts, running)
}

func isSumOfRun(cuts []cut, k int, values [][]float64, precisions []precision, fewest int) bool {
	matches := func(from, to cut) bool {
		for slot, column := range values {
			if !precisions[slot].agrees(to.sums[slot]-from.sums[slot], column[cuts[k].row], to.count-from.count) {
				return false
			}
		}
		return to.count-from.count >= fewest
	}

	last := len(cuts) - 1
	if matches(cuts[0], cuts[last]) || matches(cuts[0], cuts[k]) {
		return true
	}
	for other := max(0, k-mostNestedTotals); other <= min(last, k+mostNestedTotals); other++ {
		if matches(cuts[min(k, other)], cuts[max(k, other)]) {
			return true
		}
	}
	return false
}

// precision is how exactly a column was printed.
type precision struct{ unit, largest float64 }

func precisionOf(values []float64) precision {
	p := precision{unit: roundingUnit(values)}
	for _, v := range values {
		if math.Abs(v) > p.largest {
			p.largest = math.Abs(v)
		}
	}
	return p
}

// agrees allows each printed number to be off by half a unit, unless the numbers are too small to tell.
func (p precision) agrees(sum, total float64, count int) bool {
	rounding := min(p.unit*float64(count+1)/2, max(p.unit/2, p.largest/20))
	return math.Abs(sum-total) <= max(rounding*(1+1e-9), 1e-5*math.Abs(sum))
}

const sumsOtherRows = "a total of other rows"

// leaveOutTotals drops the rows that are labelled as totals and sum others, and warns of one that does not.
func (r *reader) leaveOutTotals(labelColumn int, groupOf func(row int) string, compared, beside [][]float64) {
	if labelColumn < 0 || len(r.body) < 2 {
		return
	}

	labels := r.texts(labelColumn)
	candidates := totalLabels(labels)
	if last := len(labels) - 1; last > 1 && slices.Index(labels, "") == last {
		candidates = append(candidates, last)
	}

	totals := sumsOthers(candidates, groupOf, compared, 1)
	for _, row := range candidates {
		if !totals[row] && labels[row] != "" && (row == len(labels)-1 || endsInTotal(labels[row])) {
			r.warnOnce(suspectTotal,
				"%s is labelled like a total but is not the sum of other rows, so it counts as data",
				r.place(r.body[row]))
		}
	}
	r.leaveOut(func(row int) bool { return totals[row] }, sumsOtherRows, totalRow, beside)
}

// warnOfUnlabelledTotal points to a last row that is the sum of all above it, in a table that has no labels to tell.
func (r *reader) warnOfUnlabelledTotal(values [][]float64) {
	const fewestRows = 4
	last := len(r.body) - 1
	if last < fewestRows {
		return
	}

	for _, column := range values {
		sum := floats.Sum(column[:last])
		if !(math.Abs(sum-column[last]) < 1e-4*math.Abs(sum)) {
			return
		}
	}
	r.warn(suspectTotal, "%s is the sum of the rows above it, and counts as a scenario; if it is a total, remove it",
		r.place(r.body[last]))
}

func isSummary(label string) bool { return isTotal(label) || summaryWords.has(keyOf(label)) }

// leaveOutSummaries drops the rows that are labelled as totals or statistics in a column where no name could be data.
func (r *reader) leaveOutSummaries(keyColumn int) error {
	if keyColumn < 0 {
		return nil
	}

	r.leaveOut(func(row int) bool {
		cell := r.cell(r.body[row], keyColumn)
		endsInDigit := cell != "" && notation.AllDigits(cell[:1]) && notation.AllDigits(cell[len(cell)-1:])
		return !endsInDigit && isSummary(cell)
	}, "a total or a statistic of other rows", totalRow)
	return r.requireRows()
}
