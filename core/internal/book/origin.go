package book

import (
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// origin is what a book was made from. An assembly has it only where [Data.KeepsOrigin] is set.
type origin struct {
	data      *Data
	portfolio *portfolio // nil for a book without positions
	moves     moves
	risks     []risk
	exposures []exposure
	whole     *sdk.Book // before a level merged its players
}

func (a *Assembly) keepPortfolio(p *portfolio, m moves) {
	if a.origin != nil {
		a.origin.portfolio = p
		a.origin.moves = m
	}
}

func (a *Assembly) keepExposures(risks []risk, exposures []exposure) {
	if a.origin != nil {
		a.origin.risks = risks
		a.origin.exposures = exposures
	}
}

// HasPositions reports whether the book is made from positions. The assembly must have kept its origin.
func (a *Assembly) HasPositions() bool { return a.origin.portfolio != nil }

// HasProfits reports whether tables of profits or losses went into the book. The assembly must have kept its origin.
func (a *Assembly) HasProfits() bool {
	return len(a.origin.data.ofKind(sdk.PnLTable, sdk.LossesTable)) > 0
}

// KeptNumbers is about the memory that the origin takes beside the tables, counted in numbers.
func (a *Assembly) KeptNumbers() int {
	const perRow = 6

	if a.origin == nil || a.origin.portfolio == nil {
		return 0
	}
	return len(a.origin.moves.returns)*a.origin.moves.count + perRow*len(a.origin.portfolio.positions.found)
}

// TablesOf returns what a source gave to the book. The assembly must have kept its origin.
func (a *Assembly) TablesOf(source string) []*Table {
	return slices.DeleteFunc(slices.Clone(a.origin.data.all), func(t *Table) bool { return t.Step != source })
}

// eachRow values the positions again, as the book did. Their doubts have been noted already.
func (a *Assembly) eachRow(use func(z *sizer, row *position, v *valued)) error {
	z := a.quietSizer()
	for row := range a.origin.portfolio.positions.all() {
		v, err := z.value(row)
		if err != nil {
			return err
		}
		use(z, row, &v)
	}
	return nil
}

func (a *Assembly) quietSizer() *sizer { return newSizer(&Assembly{AsOf: a.AsOf}, a.origin.portfolio) }
