package explain

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// mostNamed is how many names a note lists before it counts the rest.
const mostNamed = 5

// The four books of a change, by whose positions and whose market they have.
const (
	oldInOld = iota
	newInNew
	newInOld
	oldInNew
	corners
)

// square is the capital of the four books.
type square struct {
	results [corners]*sdk.Result // a mixed one is nil if it cannot be made
	names   [corners]string
	unsplit string // why a mixed book cannot be made
}

func (x *explainer) addChanges(ctx context.Context, now priced, since sdk.Date) error {
	before, err := x.price(ctx, x.job.On(since))
	if err != nil {
		return fmt.Errorf("as of --since %s: %w", since, err)
	}

	report := x.report
	report.Since = since
	report.Before = before.result
	report.addWarningsOf(before.result)

	var s square
	books := [corners][2]priced{
		oldInOld: {before, before}, newInNew: {now, now}, newInOld: {now, before}, oldInNew: {before, now},
	}
	for corner, pair := range books {
		held, market := pair[0], pair[1]
		s.names[corner] = fmt.Sprintf("the positions of %s in the market of %s", held.result.AsOf, market.result.AsOf)

		s.results[corner], err = x.priceIn(ctx, held, market)
		if engine.IsBadInput(err) {
			s.unsplit = fmt.Sprintf("%s have no capital: %v", s.names[corner], x.engine.Redact(err))
			break
		}
		if err != nil {
			return fmt.Errorf("with %s: %w", s.names[corner], err)
		}
		report.warnOnce("with "+s.names[corner], withoutStaleness(warnings.Of(s.results[corner])))
	}

	for k := range report.Measures {
		report.Measures[k].Change = new(s.ofTotal(k))
	}
	for k := range report.Allocations {
		s.fill(&report.Allocations[k], k)
	}
	report.noteOnChanges(now, s.unsplit)
	return nil
}

// addWarningsOf adds all those of the earlier date that the later does not have word for word.
func (r *Report) addWarningsOf(before *sdk.Result) {
	for _, warning := range warnings.Of(before) {
		if !slices.Contains(r.Warnings, warning) {
			warning.Message = fmt.Sprintf("as of %s: %s", before.AsOf, warning.Message)
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

// withoutStaleness leaves out that positions are of another date than their market, which is the point of a mixed book.
func withoutStaleness(all []sdk.Warning) []sdk.Warning {
	return slices.DeleteFunc(slices.Clone(all), func(w sdk.Warning) bool { return w.Code == "stale-positions" })
}

// priceIn computes the positions of one book in the market of another.
func (x *explainer) priceIn(ctx context.Context, held, market priced) (*sdk.Result, error) {
	if held.assembly == market.assembly {
		return held.result, nil
	}

	mixed, err := x.engine.Revalue(ctx, x.job, held.assembly, market.assembly)
	switch {
	case err != nil:
		return nil, err
	case mixed == held.assembly:
		return held.result, nil
	case mixed == market.assembly:
		return market.result, nil
	}

	plan, err := x.engine.PrepareBare(ctx, x.job.On(market.result.AsOf))
	if err != nil {
		return nil, err
	}
	mixed.Book = plan.Slim(mixed.Book)
	return plan.Compute(ctx, mixed)
}

// changeOf gives the positions the mean of their effect in the old market and in the new, and the market the rest.
func changeOf(k [corners]float64, isSplit bool) Change {
	change := Change{Before: k[oldInOld], After: k[newInNew]}
	if isSplit {
		// The market's part is written alike, so that each is exactly 0 where its books are the same.
		change.Positions = new(((k[newInOld] - k[oldInOld]) + (k[newInNew] - k[oldInNew])) / 2)
		change.Market = new(((k[oldInNew] - k[oldInOld]) + (k[newInNew] - k[newInOld])) / 2)
	}
	return change
}

func (s *square) ofTotal(measure int) Change {
	var totals [corners]float64
	for corner, result := range s.results {
		if result != nil {
			totals[corner] = result.Measures[measure].Total
		}
	}
	return changeOf(totals, s.unsplit == "")
}

// fill gives the at-th allocation its changes, as far as the rule is defined.
func (s *square) fill(a *Allocation, at int) {
	a.NoChange = s.unsplit

	var players, groups [corners]map[string]float64
	for corner, result := range s.results {
		if result == nil {
			break
		}

		found := result.Allocations[at]
		if found.Status != sdk.StatusOK {
			a.NoChange = fmt.Sprintf("the rule is undefined for %s: %s", s.names[corner], found.Reason)
			if corner == oldInOld || corner == newInNew {
				return
			}
			break
		}
		players[corner] = found.Capital
		groups[corner] = found.Groups
	}

	a.Change = changesOf(players, a.NoChange == "")
	a.GroupChange = changesOf(groups, a.NoChange == "")
}

// changesOf takes a name that a book lacks to have 0 there.
func changesOf(capital [corners]map[string]float64, isSplit bool) map[string]Change {
	changes := map[string]Change{}
	for _, named := range capital {
		for name := range named {
			var k [corners]float64
			for corner := range k {
				k[corner] = capital[corner][name]
			}
			changes[name] = changeOf(k, isSplit)
		}
	}
	return changes
}

func (r *Report) noteOnChanges(now priced, unsplit string) {
	if unsplit != "" && len(r.Allocations) == 0 {
		r.note("The change is not split, since %s.", unsplit)
	}

	r.note("A player's positions part includes the effect of other desks' trades, " +
		"since its share depends on what the rest of the firm holds.")
	if moved := r.moved(); len(moved) > 0 {
		r.note("The tree has changed around %s. A group's figures are those of its members on each date, "+
			"and a move counts as positions.", phrase.List(moved, mostNamed))
	}

	switch {
	case now.result.ScenarioCount == 0:
		r.note("This book has no prices or scenarios, so all of its change counts as positions.")
	case now.assembly.HasProfits():
		r.note("A P&L table does not tell trades from the market: all of its change counts as market.")
	}
}

// moved names the players and groups of both dates whose parent differs.
func (r *Report) moved() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.Tree)), func(name string) bool {
		now := r.Tree[name]
		before, wasThere := r.Before.Tree[name]
		return !wasThere || before == now || before != nil && now != nil && *before == *now
	})
}
