package tables

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// readScenarios reads a table of profits or losses.
func (r *reader) readScenarios() error {
	l, err := r.findScenarioLayout()
	if err != nil {
		return err
	}
	if r.ScenarioCount > 0 && l.label < 0 {
		return r.needsLabels()
	}
	if err := r.trimScenarios(l); err != nil {
		return err
	}

	values, weights, err := r.scenarioNumbers(l)
	if err != nil {
		return err
	}
	if err := r.labelScenarios(l); err != nil {
		return err
	}
	r.table.Probabilities = weights

	if l.player >= 0 {
		r.warnOfUnusedColumns(nil, l.date, l.label, l.player)
		err = r.pivotScenarios(l, values[0])
	} else {
		err = r.takeWideScenarios(l, values)
	}
	if err != nil {
		return err
	}

	for k, column := range r.table.Columns {
		r.table.Columns[k].MayBeTotal = isTotal(column.Name)
	}
	return r.countScenarios(l)
}

func (r *reader) trimScenarios(l scenarioLayout) error {
	if err := r.trimMetadata(l.date, l.values); err != nil {
		return err
	}
	r.trimNotes(l.values)

	// Among dates or numbers, a word such as Average is no scenario.
	key := l.date
	if key < 0 && l.label >= 0 && r.mostly(l.label, notation.IsNumber) {
		key = l.label
	}
	return r.leaveOutSummaries(key)
}

// scenarioNumbers reads the values and any weights of the rows that are no totals.
func (r *reader) scenarioNumbers(l scenarioLayout) (values [][]float64, weights []float64, err error) {
	columns := slices.Clone(l.values)
	weight := max(l.probability, l.frequency)
	if weight >= 0 {
		columns = append(columns, weight)
	}
	values, err = r.numbers(columns)
	if err != nil {
		return nil, nil, err
	}

	if err := r.refuseMixedSigns(l.values); err != nil {
		return nil, nil, err
	}
	r.warnOfOppositeSign(l.values)
	r.warnOfTitledUnits(nil, l.values...)

	var samePlayer func(row int) string
	if l.player >= 0 {
		samePlayer = func(row int) string { return r.cell(r.body[row], l.player) }
	}
	r.leaveOutTotals(max(l.label, l.counter), samePlayer, values[:len(l.values)], values)

	for slot, column := range columns {
		if r.ScenarioCount > 0 && column != weight {
			r.fillBlanksWithZero(column, values[slot])
		}
		r.requireAll(column, values[slot])
		if column != weight {
			r.scale(column, values[slot])
		}
	}

	if weight < 0 {
		return values, nil, nil
	}
	return values[:len(l.values)], values[len(l.values)], r.refuseDamageIn(weight)
}

// warnOfOppositeSign points to a table whose one column of values is headed like the other kind.
func (r *reader) warnOfOppositeSign(values []int) {
	key := r.keys[values[0]]
	isOpposite := r.Kind == sdk.PnLTable && keyList("loss, losses").has(key) ||
		r.Kind == sdk.LossesTable && keyList("pnl, p&l, profit").has(key)
	if len(values) == 1 && isOpposite && r.Scale == nil {
		r.warn("suspect-sign", "%s: the column %q is read as %s; if its sign is the other way, change the kind, "+
			"and if not, rename it to value", r.origin(), r.names[values[0]], r.Kind)
	}
}

func (r *reader) fillBlanksWithZero(column int, values []float64) {
	for row, v := range values {
		if math.IsNaN(v) && slices.Contains([]string{"", "-"}, r.cell(r.body[row], column)) {
			values[row] = 0
		}
	}
}

func (r *reader) labelScenarios(l scenarioLayout) error {
	t := r.table
	t.Lines = r.lines()
	if l.label >= 0 && (l.player >= 0 && l.date < 0 || r.ScenarioCount > 0) {
		t.Labels = r.requiredTexts(l.label)
	} else if l.label >= 0 {
		t.Labels = r.texts(l.label)
	}
	if l.date < 0 {
		return nil
	}

	read, err := r.dates(l.date)
	if err != nil {
		return err
	}
	t.Dates = read.dates

	// Several scenarios of one date are told apart by their names, or else by their times.
	if t.Labels == nil && slices.ContainsFunc(read.clocks, func(clock string) bool { return clock != read.clocks[0] }) {
		t.Labels = read.clocks
	}
	for row, label := range t.Labels {
		t.Labels[row] = string(t.Dates[row]) + " " + label
	}
	return nil
}

func (r *reader) dateOfRow(row int) sdk.Date {
	if r.table.Dates == nil {
		return ""
	}
	return r.table.Dates[row]
}

func (r *reader) takeWideScenarios(l scenarioLayout, values [][]float64) error {
	// Every column is a player, so a cell matters to every book from its date on.
	err := r.reportDamage(func(row, _ int) (sdk.Date, string) { return r.dateOfRow(row), "" })
	if err != nil {
		return err
	}

	for slot, column := range l.values {
		name := cmp.Or(r.Player, r.names[column])
		r.table.Columns = append(r.table.Columns, sdk.Column{Name: name, Values: values[slot]})
	}

	first := l.values[0]
	if r.Columns == nil && first == r.firstColumn() && r.counts(first, 10) {
		r.warn("index-column", "%s: the player %q counts up by one; if it numbers the rows, head it \"scenario\"",
			r.origin(), r.names[first])
	}
	if l.date < 0 && l.label < 0 && l.counter < 0 {
		r.warnOfEmptyRows()
		r.warnOfUnlabelledTotal(values)
	}

	if r.ScenarioCount > 0 {
		return r.addUpScenarios(l)
	}
	if l.date < 0 && l.label >= 0 {
		r.warnOfRepeatedLabels()
	}
	return nil
}

// warnOfEmptyRows points to a row that is blank throughout, in a table where nothing else would show
// that it is missing.
func (r *reader) warnOfEmptyRows() {
	var empty []int
	for row := 1; row < len(r.body); row++ {
		above := r.body[row-1]
		isBlank := !r.body[row].follows(above) && rowAt(r.records, above.line+1) < 0
		if isBlank && (r.typed || len(r.names) == 1 || slices.Contains(r.hollowLines, above.line+1)) {
			empty = append(empty, above.line+1)
		}
	}

	isDoubleSpaced := len(empty) > 1 && len(empty) == len(r.body)-1
	if len(empty) > 0 && !isDoubleSpaced {
		r.warn(rowsSkipped, "%s:%d is empty and is no scenario (%d such rows); fill it in, or remove it",
			r.origin(), empty[0], len(empty))
	}
}

func (r *reader) warnOfRepeatedLabels() {
	labels := r.table.Labels
	scenarios, firstRows := numbered(labels)
	for row, scenario := range scenarios {
		if first := firstRows[scenario]; first != row {
			r.warn("repeated-scenario", "%s: %q also stands on line %d, and each row counts as a scenario; "+
				"if they are events of one scenario, set the option scenario_count, and they add up",
				r.place(r.body[row]), labels[row], r.body[first].line)
			return
		}
	}
}

// countScenarios checks the number of scenarios against the option scenario_count, the weights and the labels.
func (r *reader) countScenarios(l scenarioLayout) error {
	t := r.table
	listed := len(t.Lines)
	if r.ScenarioCount > 0 && listed > r.ScenarioCount {
		return sdk.BadOption("scenario_count", "scenario_count is %d, but %s has %d scenarios; correct it",
			r.ScenarioCount, r.origin(), listed)
	}
	t.ScenarioCount = r.ScenarioCount

	if l.frequency >= 0 && slices.Min(t.Probabilities) == slices.Max(t.Probabilities) {
		return r.checkFrequency(l.frequency, cmp.Or(r.ScenarioCount, listed))
	}
	if r.ScenarioCount == 0 && t.Probabilities == nil && l.date < 0 && l.label >= 0 && !r.stack.isMany {
		r.warnOfAbsentScenarios(l.label)
	}
	return nil
}

// checkFrequency holds the one weight of all scenarios against their number. They are then equally likely.
func (r *reader) checkFrequency(column, count int) error {
	weight := r.table.Probabilities[0]
	r.table.Probabilities = nil

	// A weight such as 0.000033 is rounded; one such as 0.05 is as it stands.
	rounding := min(roundingUnit([]float64{weight})/2, weight/50)
	if weight == 1 || math.Abs(weight-1/float64(count)) <= max(rounding, 1e-6*weight) {
		return nil
	}
	return r.errorAt(r.body[0], column, "each scenario has the weight %v, which makes %.0f of them, but there are %d; "+
		"if those without a loss are not listed, set the option scenario_count to their true number",
		weight, 1/max(weight, 1e-18), count)
}

var numberedScenarioWords = slices.Concat(scenarioWords, keyList("year, yr, period, trial, sim, simulation, iteration"))

// warnOfAbsentScenarios notices years or trials whose numbers have gaps.
func (r *reader) warnOfAbsentScenarios(label int) {
	if !numberedScenarioWords.mentionedIn(r.names[label]) {
		return
	}

	numbers := make([]int, len(r.table.Labels))
	for row, text := range r.table.Labels {
		var err error
		numbers[row], err = strconv.Atoi(text)
		if err != nil {
			return
		}
	}
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)

	first := numbers[0]
	last := numbers[len(numbers)-1]
	if last-first >= len(numbers) {
		r.warn("absent-scenarios", "%s: %q runs from %d to %d but lists only %d; if the others had no loss, "+
			"set the option scenario_count to the true number, or every probability is too high",
			r.origin(), r.headers[label], first, last, len(numbers))
	}
}
