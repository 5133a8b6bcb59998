package book

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

var profitKinds = []sdk.TableKind{sdk.PnLTable, sdk.LossesTable}

// addProfits adds the tables of profits or losses that stand beside positions. Those have decided the scenarios.
func (d *Data) addProfits(a *Assembly, m moves) error {
	tables := d.ofKind(profitKinds...)
	if len(tables) == 0 {
		return nil
	}

	book := a.Book
	players := roster{}
	for _, player := range book.Players {
		players.index(player)
	}

	for _, t := range tables {
		c, err := t.cutBeside(a, m)
		if err != nil {
			return err
		}

		for _, column := range c.players {
			i := players.index(column.Name)
			if err := cmp.Or(t.checkCurrency(column, book), checkCells(i+1, m.count)); err != nil {
				return err
			}

			losses := lists.Picker[float64](c.used)(column.Values)
			if m.unscaled != nil {
				book.Unscaled = addToPlayer(book.Unscaled, i, losses)
			}
			if m.isScaled {
				losses, err = d.rescale(a, column.Name, losses)
				if err != nil {
					return err
				}
			}
			book.Losses = addToPlayer(book.Losses, i, losses)
		}
	}

	book.Players = players.names
	return checkLosses(book)
}

// addToPlayer adds losses to those of player i, who may be the next new one.
func addToPlayer(byPlayer [][]float64, i int, losses []float64) [][]float64 {
	if i == len(byPlayer) {
		byPlayer = append(byPlayer, make([]float64, len(losses)))
	}
	floats.Add(byPlayer[i], losses)
	return byPlayer
}

// checkCurrency refuses profits that are stated in another currency than the book's. A book without one takes theirs.
func (t *Table) checkCurrency(column sdk.Column, book *sdk.Book) error {
	stated := cmp.Or(column.Currency, t.AmountCurrency)
	book.Currency = cmp.Or(book.Currency, currency.Main(stated))
	if !sameUnit(stated, book.Currency) {
		return sdk.BadInput("%s gives the %s of %s in %s, but the reporting currency is %s; "+
			"convert them, or set scenarios.currency to match", t.Origin, t.Kind, column.Name, stated, book.Currency)
	}
	return nil
}

// cutBeside takes a row for each of the positions' scenarios. Nothing in the other rows counts.
func (t *Table) cutBeside(a *Assembly, m moves) (cut, error) {
	c := cut{Table: t}
	if t.ScenarioCount > 0 {
		return c, sdk.BadInput("%s has a scenario_count, but beside positions their window decides the scenarios; "+
			"remove the option, and list every scenario", t.Origin)
	}

	flaws := t.Flaws
	if a.Period != nil {
		flaws = slices.DeleteFunc(slices.Clone(flaws), func(flaw sdk.Flaw) bool {
			_, inWindow := slices.BinarySearch(a.Book.Labels, string(flaw.Date))
			return flaw.Date != "" && !inWindow
		})
	}
	if err := firstError(flaws); err != nil {
		return c, err
	}
	a.warnOfFlaws(t, flaws)

	var err error
	if a.Period != nil {
		c.used, err = t.rowsOn(a.Book.Labels)
	} else {
		c.used, err = t.rowsLike(m)
	}
	if err != nil {
		return c, err
	}

	err = c.findPlayers(a)
	return c, err
}

// rowsOn returns the table's row of each date.
func (t *Table) rowsOn(dates []string) ([]int, error) {
	switch {
	case len(t.Dates) == 0:
		return nil, sdk.BadInput("%s has no dates, and beside positions a table of %s is joined on the dates of "+
			"their scenarios; add a date column", t.Origin, t.Kind)
	case len(t.Probabilities) > 0:
		return nil, sdk.BadInput("%s has probabilities, but beside positions their window decides the scenarios; "+
			"remove the column, or weigh by scenarios.decay", t.Origin)
	}

	rows := slices.Repeat([]int{-1}, len(dates))
	for r, date := range t.Dates {
		s, used := slices.BinarySearch(dates, string(date))
		if !used {
			continue
		}
		if rows[s] >= 0 {
			return nil, sdk.BadInput("%s: %s is also at %s, and beside positions a date is one scenario; keep one",
				t.row(r), date, t.row(rows[s]))
		}
		rows[s] = r
	}

	var lacking []string
	for s, r := range rows {
		if r < 0 {
			lacking = append(lacking, dates[s])
		}
	}
	if len(lacking) > 0 {
		return nil, sdk.BadInput("%s has no row for %s, of the positions' scenarios from %s to %s; add each, "+
			"or choose a window or an as-of date that the table covers",
			t.Origin, phrase.List(lacking, namedCases), dates[0], dates[len(dates)-1])
	}
	return rows, nil
}

// rowsLike returns the table's row for each simulated scenario. Only labels can say that two rows are one scenario.
func (t *Table) rowsLike(m moves) ([]int, error) {
	if m.table == nil || len(m.table.Labels) == 0 || len(t.Labels) == 0 {
		return nil, sdk.BadInput("the positions' scenarios have no dates, so %s cannot be joined to them; "+
			"give the returns and it a date column, or a scenario column with the same labels", t.Origin)
	}

	const repeated = -1
	byLabel := make(map[string]int, len(t.Labels))
	for r, label := range t.Labels {
		if _, known := byLabel[label]; known {
			r = repeated
		}
		byLabel[label] = r
	}

	rows := make([]int, m.count)
	taken := make([]bool, t.rows())

	for s := range rows {
		label := m.table.Labels[m.first+s]
		r, found := byLabel[label]
		switch {
		case !found:
			return nil, sdk.BadInput("%s has no row for the scenario %q of %s; add it", t.Origin, label, m.table.Origin)
		case r == repeated:
			return nil, t.repeatedLabel(slices.Index(t.Labels, label))
		case taken[r]:
			return nil, m.table.repeatedLabel(m.first + s)
		case len(t.Probabilities) == 0:
		case m.probabilities == nil || math.Abs(m.probabilities[s]-t.Probabilities[r]) > sameProbability:
			return nil, sdk.BadInput("%s gives the scenarios other probabilities than %s; "+
				"keep the column in the returns only", t.Origin, m.table.Origin)
		}

		rows[s] = r
		taken[r] = true
	}
	return rows, nil
}
