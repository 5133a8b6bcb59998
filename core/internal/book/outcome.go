package book

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// Outcome is what an evening's players lost on the next scenario date.
type Outcome struct {
	Losses   []float64 // by player of the evening's book
	Warnings []sdk.Warning
}

// Hypothetical returns the loss of the book's positions, as they were valued on its evening, under a move, with the
// move's row of each table of profits or losses. The assembly must have kept its origin.
func (a *Assembly) Hypothetical(m *Move) (*Outcome, error) {
	o := &Outcome{Losses: make([]float64, len(a.Book.Players)), Warnings: slices.Clone(m.warnings)}
	owners := a.origin.owners()

	if a.HasPositions() {
		losses, err := a.lossesIn(m)
		if err != nil {
			return nil, err
		}
		for i, name := range a.origin.whole.Players {
			o.Losses[owners[name]] += losses[i][0]
		}
	}

	later := m.data.ofKind(profitKinds...)
	for k, t := range a.origin.data.ofKind(profitKinds...) {
		if err := o.addRow(a, owners, t, later[k], m); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// lossesIn takes only the returns from a move. Its data may be a later file, which after a split has other prices
// for the evening, and must not value the positions.
func (a *Assembly) lossesIn(m *Move) ([][]float64, error) {
	from := a.origin
	hasSameName := func(x, y *series) bool { return x.name == y.name }
	if !slices.EqualFunc(from.portfolio.needed, m.portfolio.needed, hasSameName) {
		return nil, sdk.BadInput("the positions of %s move with other series in the data of %s than in their own; "+
			"give both dates the same instruments and exchange rates", a.AsOf, m.Date)
	}

	one := moves{count: 1, returns: map[*series][]float64{}}
	for k, s := range from.portfolio.needed {
		one.returns[s] = m.returns[k : k+1]
	}

	losses, err := lossesUnder(one, len(from.whole.Players), from.risks, from.exposures)
	if err != nil {
		return nil, err
	}
	return losses, checkLosses(&sdk.Book{Players: from.whole.Players, Losses: losses})
}

// addRow adds the move's row of a table of profits or losses. earlier is that table as the evening had it.
func (o *Outcome) addRow(a *Assembly, owners map[string]int, earlier, t *Table, m *Move) error {
	before, err := earlier.lossesOn(m.Previous)
	if err != nil {
		return err
	}
	losses, err := t.lossesOn(m.Date)
	if err != nil {
		return err
	}

	for _, column := range earlier.Columns {
		_, had := before[column.Name]
		_, has := losses[column.Name]
		if _, plays := owners[column.Name]; plays && had && !has {
			return t.lacks(m.Date, []string{column.Name})
		}
	}

	var untested []string
	for _, column := range t.Columns {
		_, had := before[column.Name]
		if i, plays := owners[column.Name]; plays {
			o.Losses[i] += losses[column.Name]
		} else if !had && losses[column.Name] != 0 { // one that the evening had, and left out, is a total
			untested = append(untested, column.Name)
		}
	}

	o.warnOfUntested(t, untested, a.AsOf, m.Date)
	return nil
}

// Actual returns the outcome of a book that a table of profits gives for a date. Where a level has made
// a group a player, the table may have that group, or else all the players in it. The assembly
// must have kept its origin.
func (a *Assembly) Actual(t *Table, date sdk.Date) (*Outcome, error) {
	losses, err := t.lossesOn(date)
	if err != nil {
		return nil, err
	}

	o := &Outcome{Losses: make([]float64, len(a.Book.Players))}
	members := a.members()
	isUsed := map[string]bool{}
	var lacking []string

	for i, player := range a.Book.Players {
		parts := members[i]
		for _, name := range parts {
			isUsed[name] = true
		}
		if _, isListed := losses[player]; isListed {
			parts = []string{player}
		}

		for _, name := range parts {
			loss, isListed := losses[name]
			if !isListed {
				lacking = append(lacking, name)
			}
			isUsed[name] = true
			o.Losses[i] += loss
		}
	}
	if len(lacking) > 0 {
		return nil, t.lacks(date, lacking)
	}

	reporting := &sdk.Book{Currency: a.Book.Currency}
	var untested []string
	for _, column := range t.Columns {
		if isUsed[column.Name] {
			if err := t.checkCurrency(column, reporting); err != nil {
				return nil, err
			}
		} else if loss := losses[column.Name]; loss != 0 && !(column.MayBeTotal && o.addsUpTo(loss)) {
			untested = append(untested, column.Name)
		}
	}

	o.warnOfUntested(t, untested, a.AsOf, date)
	t.warnOfRowsBetween(o, a.AsOf, date)
	return o, nil
}

// addsUpTo allows for figures that were each rounded to about three digits or better.
func (o *Outcome) addsUpTo(total float64) bool {
	return math.Abs(floats.Sum(o.Losses)-total) <= 0.005*floats.Norm(o.Losses, 1)
}

// warnOfRowsBetween tells of rows that no forecast is for, and of the flaws of the one that is used.
func (t *Table) warnOfRowsBetween(o *Outcome, evening, date sdk.Date) {
	noticed := &Assembly{}
	noticed.warnOfFlaws(t, t.flawsOn(date))

	order := t.order()
	for _, r := range order.rows[countUntil(order.days, dayOf(evening)):countUntil(order.days, dayOf(date)-1)] {
		if slices.ContainsFunc(t.Columns, func(column sdk.Column) bool { return math.Abs(column.Values[r]) > 0 }) {
			noticed.warnOfTable(t, "untested-pnl", "%s: %s is no scenario date of the pipeline, so no forecast is "+
				"for it and the row is left out; add it to the next date's if it should count", t.row(r), t.Dates[r])
		}
	}
	o.Warnings = append(o.Warnings, noticed.Warnings...)
}

func (o *Outcome) warnOfUntested(t *Table, names []string, evening, date sdk.Date) {
	if len(names) == 0 {
		return
	}

	warning := sdk.Warnf("untested-pnl", "%s has a profit or loss on %s for %s, which the run as of %s has no "+
		"player for; the firm's loss leaves it out", t.Origin, date, phrase.List(names, namedCases), evening)
	warning.Step = t.Step
	o.Warnings = append(o.Warnings, warning)
}

func (t *Table) lacks(date sdk.Date, players []string) error {
	// Zeros would be the wrong fix for a name that is spelt otherwise, or a table of the firm alone.
	listed := lists.Map(t.Columns, func(column sdk.Column) string { return column.Name })
	if !slices.Contains(listed, players[0]) {
		return sdk.BadInput("%s has no profit or loss on %s for %s, and its players are %s; "+
			"it needs each of the pipeline's, under the same name",
			t.Origin, date, phrase.List(players, namedCases), phrase.List(listed, namedCases))
	}

	return sdk.BadInput("%s has no profit or loss on %s for %s; add each, with 0 if zero is meant",
		t.Origin, date, phrase.List(players, namedCases))
}

func (t *Table) flawsOn(date sdk.Date) []sdk.Flaw {
	isOfOtherDate := func(flaw sdk.Flaw) bool { return flaw.Date != "" && flaw.Date != date }
	return slices.DeleteFunc(slices.Clone(t.Flaws), isOfOtherDate)
}

// lossesOn returns the one row of a date in a table of profits or losses, by column. Unlisted cells are absent.
func (t *Table) lossesOn(date sdk.Date) (map[string]float64, error) {
	if err := firstError(t.flawsOn(date)); err != nil {
		return nil, err
	}
	if len(t.Dates) == 0 {
		return nil, sdk.BadInput("%s has no dates, and a backtest needs each day's row; add a date column", t.Origin)
	}

	order := t.order()
	rows := order.rows[countUntil(order.days, dayOf(date)-1):countUntil(order.days, dayOf(date))]
	switch {
	case len(rows) == 0:
		return nil, sdk.BadInput("%s has no row for %s; add it, or choose a period that the table covers",
			t.Origin, date)
	case len(rows) > 1:
		return nil, sdk.BadInput("%s: %s is also at %s, and in a backtest a date has one outcome; keep one",
			t.row(rows[1]), date, t.row(rows[0]))
	}

	losses := make(map[string]float64, len(t.Columns))
	for _, column := range t.Columns {
		switch loss := column.Values[rows[0]]; {
		case ordinary(loss):
			losses[column.Name] = loss
		case !math.IsNaN(loss):
			return nil, tooLarge(t.row(rows[0]), "the size of "+column.Name, math.Abs(loss))
		}
	}
	return losses, nil
}

// members returns the players of the data that each of the book's stands for.
func (a *Assembly) members() [][]string {
	owners := a.origin.owners()
	members := make([][]string, len(a.Book.Players))
	for _, name := range a.origin.whole.Players {
		members[owners[name]] = append(members[owners[name]], name)
	}
	return members
}
