package book

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
)

// cut is the part of a table of profits or losses that counts on the as-of date.
type cut struct {
	*Table
	used    []int // the rows, from oldest to newest
	players []sdk.Column
}

// assembleScenarios builds the book from tables of profits or losses.
func (d *Data) assembleScenarios(a *Assembly) error {
	cuts := make([]cut, len(d.tables))
	for k, t := range d.tables {
		var err error
		cuts[k], err = t.cutAt(a)
		if err != nil {
			return err
		}
	}

	err := namePlayers(a.Book, cuts)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(cuts, func(c cut) bool { return c.ScenarioCount > 0 }) {
		err = d.joinCounted(a, cuts)
	} else {
		err = d.joinListed(a, cuts)
	}
	if err != nil {
		return err
	}

	for _, c := range cuts {
		a.warnOfFlaws(c.Table, c.flawsUntil(a.AsOf))
	}
	return d.scalePlayers(a)
}

// cutAt takes the rows up to the as-of date, checks their values, and finds the players among the columns.
func (t *Table) cutAt(a *Assembly) (cut, error) {
	if err := firstError(t.flawsUntil(a.AsOf)); err != nil {
		return cut{}, err
	}

	c := cut{Table: t, used: t.rowsUntil(a.AsOf)}
	if len(c.used) == 0 {
		return cut{}, sdk.BadInput("%s has no scenario on or before %s; its first is of %s",
			t.Origin, a.AsOf, slices.Min(t.Dates))
	}

	err := c.findPlayers(a)
	return c, err
}

func (c *cut) findPlayers(a *Assembly) error {
	for _, column := range c.Columns {
		if !c.hasBegun(column) {
			continue
		}
		if err := c.checkValues(column); err != nil {
			return err
		}
		c.players = append(c.players, column)
	}
	if len(c.players) == 0 {
		return sdk.BadInput("%s has no row of any player in the scenarios up to the as-of date", c.Origin)
	}

	c.leaveOutTotals(a)
	return nil
}

// hasBegun reports whether any of the rows used is the column's own.
func (c cut) hasBegun(column sdk.Column) bool {
	if len(column.Unlisted) == 0 || c.ScenarioCount > 0 {
		return true
	}
	listed := listedRows(column)
	return slices.ContainsFunc(c.used, func(r int) bool { return listed[r] })
}

// checkValues comes after the flaws, so the only NaN that is left stands for an unlisted cell.
func (c cut) checkValues(column sdk.Column) error {
	if !c.unusual[column.Name] {
		return nil
	}

	for _, r := range c.used {
		v := column.Values[r]
		if math.IsNaN(v) {
			return sdk.BadInput("%s: the scenario %q has no row for the player %q; "+
				"add one, with 0 if zero is meant, or set the option scenario_count", c.row(r), c.label(r), column.Name)
		}
		if !ordinary(v) {
			return tooLarge(c.row(r), "the size of "+column.Name, math.Abs(v))
		}
	}
	return nil
}

func namePlayers(book *sdk.Book, cuts []cut) error {
	origins := map[string]string{}
	for _, c := range cuts {
		for _, column := range c.players {
			if other, repeated := origins[column.Name]; repeated {
				return sdk.BadInput("the player %q is in both %s and %s; keep it in one, or use the option rename",
					column.Name, other, c.Origin)
			}
			origins[column.Name] = c.Origin
			book.Players = append(book.Players, column.Name)
		}
	}
	return nil
}

// joinListed fills the book from tables that each list every scenario.
func (d *Data) joinListed(a *Assembly, cuts []cut) error {
	first := cuts[0]
	var days []day
	if len(first.Dates) > 0 {
		days = first.order().days[:len(first.used)]
		last := days[len(days)-1]
		a.AsOf = cmp.Or(a.AsOf, last.date())
		if err := d.checkAge(first.Origin, last, dayOf(a.AsOf)); err != nil {
			return err
		}
	}

	for k := 1; k < len(cuts); k++ {
		var err error
		cuts[k].used, err = match(first.Table, first.used, cuts[k].Table, cuts[k].used)
		if err != nil {
			return err
		}
	}

	from, end, err := d.choose(a, supply{count: len(first.used), days: days})
	if err != nil {
		return err
	}
	if days != nil {
		days = days[from:end]
		a.labelDays(days)
	} else if len(first.Labels) > 0 {
		a.Book.Labels = lists.Picker[string](first.used[from:end])(first.Labels)
	}

	var probabilities []float64
	for _, c := range cuts {
		pick := lists.Picker[float64](c.used[from:end])
		for _, column := range c.players {
			a.Book.Losses = append(a.Book.Losses, pick(column.Values))
		}
		if len(c.Probabilities) == 0 {
			continue
		}

		own := pick(c.Probabilities)
		if probabilities != nil && floats.Distance(own, probabilities, math.Inf(1)) > sameProbability {
			return c.otherProbabilities()
		}
		probabilities = own
	}
	return d.weigh(a.Book, probabilities, days)
}

// sameProbability is how far two tables may differ on a scenario's probability.
const sameProbability = 1e-9

func (t *Table) otherProbabilities() error {
	return sdk.BadInput("%s gives the scenarios other probabilities than an earlier table; "+
		"keep the column in one of them", t.Origin)
}

// TurnToLosses negates a table of profits in place, so that books can share its memory.
func (t *Table) TurnToLosses() {
	if t.Kind != sdk.PnLTable {
		return
	}
	for _, column := range t.Columns {
		vectors.Negate(column.Values)
	}
}
