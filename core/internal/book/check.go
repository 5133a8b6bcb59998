package book

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

// probabilitySlack is how far printed probabilities may miss a sum of 1.
const probabilitySlack = 1.000001e-6

// Check refuses a table that is malformed, whoever wrote its source. What only a broken
// plugin can produce is a plain error; what a user can cause is an input error. Values are
// judged later, and only those that a book uses.
func (t *Table) Check() error {
	for _, flaw := range t.Flaws {
		if flaw.Message == "" {
			return errors.New("the table has a flaw without a message")
		}
		if err := checkOptionalDate("a flaw", flaw.Date); err != nil {
			return err
		}
	}
	if t.ScenarioCount < 0 || t.ScenarioCount > 0 && familyOf(t.Kind) != sdk.PnLTable {
		return fmt.Errorf("a table of %s cannot have a scenario count of %d", t.Kind, t.ScenarioCount)
	}

	switch t.Kind {
	case sdk.PnLTable, sdk.LossesTable, sdk.PricesTable, sdk.ReturnsTable, sdk.LevelsTable:
		return t.checkColumns()
	case sdk.InstrumentsTable:
		return t.checkInstruments()
	case sdk.HierarchyTable:
		return t.checkPlacements()
	case sdk.PositionsTable, sdk.OptionsTable, sdk.AmountsTable, sdk.GameTable:
		return t.checkRecords()
	default:
		return fmt.Errorf("the plugin yields the unknown kind of table %q", t.Kind)
	}
}

func checkOptionalDate(what string, date sdk.Date) error {
	if date == "" {
		return nil
	}
	return checkDate(what, date)
}

func checkDate(what string, date sdk.Date) error {
	if _, err := date.Time(); err != nil {
		return fmt.Errorf("%s has the date %q, which is not YYYY-MM-DD", what, date)
	}
	return nil
}

func (t *Table) noRows() error {
	return sdk.BadInput("%s has no rows of %s; check that it is the right file", t.Origin, t.Kind)
}

func notANumber(place, what string, v float64) error {
	return fmt.Errorf("%s: the plugin returned %v for %s", place, v, what)
}

func (t *Table) checkColumns() error {
	rows := t.rows()
	if rows == 0 {
		return cmp.Or(firstError(t.Flaws), t.noRows())
	}
	for _, length := range []int{len(t.Dates), len(t.Labels), len(t.Lines), len(t.Probabilities)} {
		if length != 0 && length != rows {
			return fmt.Errorf("the table has %d rows, but %d dates, labels, lines or probabilities", rows, length)
		}
	}

	for _, date := range t.Dates {
		if err := checkDate("the table", date); err != nil {
			return err
		}
	}
	if (t.Kind == sdk.PricesTable || t.Kind == sdk.LevelsTable) && len(t.Dates) == 0 {
		return sdk.BadInput("%s has %s without dates; add a date column", t.Origin, t.Kind)
	}

	t.unusual = map[string]bool{}
	seen := map[string]bool{}
	for _, column := range t.Columns {
		if column.Name == "" || seen[column.Name] {
			return sdk.BadInput("%s has a column without a name, or two called %q; give each its own",
				t.Origin, column.Name)
		}
		seen[column.Name] = true

		if err := checkShape(column, rows); err != nil {
			return err
		}
		if err := t.checkNumbers(column); err != nil {
			return err
		}
	}
	return cmp.Or(t.checkScenarioCount(), t.checkProbabilities())
}

func checkShape(column sdk.Column, rows int) error {
	if len(column.Values) != rows || len(column.Closes) != 0 && len(column.Closes) != rows {
		return fmt.Errorf("column %q has %d values where the first has %d", column.Name, len(column.Values), rows)
	}

	previous := -1
	for _, r := range column.Unlisted {
		if r <= previous || r >= rows {
			return fmt.Errorf("column %q has the unlisted row %d, out of order or outside its %d rows",
				column.Name, r, rows)
		}
		if !math.IsNaN(column.Values[r]) {
			return fmt.Errorf("column %q has a value in its unlisted row %d", column.Name, r)
		}
		previous = r
	}

	for _, split := range column.Splits {
		if err := checkDate("a split of "+column.Name, split.Date); err != nil {
			return err
		}
		if split.Ratio <= 0 || !ordinary(split.Ratio) {
			return fmt.Errorf("a split of %s has the ratio %v, which is not a positive number",
				column.Name, split.Ratio)
		}
	}
	return nil
}

// checkNumbers refuses an infinity, and a profit or loss that is NaN for no stated reason.
func (t *Table) checkNumbers(column sdk.Column) error {
	if ordinary(lists.Largest(column.Values)) && ordinary(lists.Largest(column.Closes)) {
		return nil
	}
	t.unusual[column.Name] = true

	for _, values := range [][]float64{column.Values, column.Closes} {
		if r := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); r >= 0 {
			return notANumber(t.row(r), column.Name, values[r])
		}
	}
	if familyOf(t.Kind) != sdk.PnLTable {
		return nil
	}

	listed := listedRows(column)
	since, flawed := t.flawedSince(column.Name)
	for r, v := range column.Values {
		if !math.IsNaN(v) {
			continue
		}
		explained := flawed && (len(t.Dates) == 0 || since <= t.Dates[r])
		if listed[r] && !explained {
			return notANumber(t.row(r), column.Name, v)
		}
		if !listed[r] && t.ScenarioCount > 0 {
			column.Values[r] = 0
		}
	}
	return nil
}

func (t *Table) checkScenarioCount() error {
	count := t.ScenarioCount
	switch {
	case count == 0:
		return nil
	case len(t.Labels) == 0 || len(t.Dates) > 0:
		return errors.New("a table with a scenario count must have labels and no dates")
	case t.rows() > count:
		return sdk.BadInput("%s lists %d scenarios, more than its scenario_count of %d; raise it",
			t.Origin, t.rows(), count)
	case count > limits.Cells:
		return sdk.BadInput("%s: a scenario_count of %d is past the limit of %d numbers in a book",
			t.Origin, count, limits.Cells)
	default:
		return nil
	}
}

// checkProbabilities looks at the whole table, since they are the probabilities of all its rows.
func (t *Table) checkProbabilities() error {
	sum := 0.0
	for r, p := range t.Probabilities {
		if math.IsNaN(p) && firstError(t.Flaws) != nil {
			return firstError(t.Flaws)
		}
		if !(p >= 0) {
			return sdk.BadInput("%s: the probability is %g; it must be 0 or more", t.row(r), p)
		}
		sum += p
	}

	restIsAbsent := sum < 1 && t.rows() < t.ScenarioCount
	if len(t.Probabilities) == 0 || restIsAbsent || math.Abs(sum-1) <= probabilitySlack {
		return nil
	}

	advice := "make them sum to 1, or remove the column if scenarios are equally likely"
	if sum < 1 && t.ScenarioCount == 0 && len(t.Dates) == 0 && familyOf(t.Kind) == sdk.PnLTable {
		advice += "; if scenarios without a loss are not listed, set the option scenario_count"
	}
	return sdk.BadInput("%s: the probabilities sum to %.10g; %s", t.Origin, sum, advice)
}

func (t *Table) checkInstruments() error {
	for i := range t.Instruments {
		if err := checkOptionalDate("a row of instruments", t.Instruments[i].Date); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) checkRecords() error {
	count := t.records()
	if count == 0 && len(t.Flaws) == 0 {
		return t.noRows()
	}

	for i := range count {
		r := t.record(i)
		for _, v := range r.numbers {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return notANumber(t.line(r.line), "a number of "+r.player, v)
			}
		}

		if err := checkOptionalDate("a row of "+string(t.Kind), r.date); err != nil {
			return err
		}
		if (r.date == "") != (t.record(0).date == "") {
			return sdk.BadInput("%s: some %s have a date and some have none; date all or none", t.line(r.line), t.Kind)
		}
	}
	return nil
}
