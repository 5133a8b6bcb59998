package book

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/currency"
)

const defaultMaxAge = 7

// Data is the tables of a pipeline, from which the book of any date can be assembled, concurrently.
type Data struct {
	// KeepsOrigin lets an assembly be taken apart or revalued, at the price of holding on to the tables.
	KeepsOrigin bool
	// Carry, if set, gives every book the positions of another date.
	Carry *Carry

	pipeline *config.Pipeline
	rules    config.Scenarios

	all         []*Table
	tables      []*Table // those that the numbers come from
	hierarchies []*Table // the others

	namesInHierarchies func() (groups, ends []string)

	*seriesIndex
	memo *memo
}

// seriesIndex is what has been made of the tables of prices, returns and levels.
type seriesIndex struct {
	instruments []string
	columns     map[string][]tableColumn // by instrument
	spellings   map[string][]string      // the instruments, by their lower-case names

	mutex  sync.Mutex
	series map[string]*series
}

// Assembly is the book of one date, and what was noticed on the way.
type Assembly struct {
	Book     *sdk.Book
	AsOf     sdk.Date
	Period   *sdk.Period
	Warnings []sdk.Warning

	doubts []noted // those that are yet to become warnings
	origin *origin
}

// NewData takes checked tables. It shares with earlier data, which may be nil, what was made of the same ones.
func NewData(earlier *Data, pipeline *config.Pipeline, tables []*Table) *Data {
	d := &Data{pipeline: pipeline, rules: pipeline.Scenarios, all: tables, memo: &memo{}}
	for _, t := range tables {
		if t.Kind == sdk.HierarchyTable {
			d.hierarchies = append(d.hierarchies, t)
		} else {
			d.tables = append(d.tables, t)
		}
	}

	d.namesInHierarchies = sync.OnceValues(d.hierarchyNames)
	if earlier != nil {
		d.memo = earlier.memo
	}
	if earlier != nil && slices.Equal(earlier.hierarchies, d.hierarchies) {
		d.namesInHierarchies = earlier.namesInHierarchies
	}

	if earlier != nil && slices.Equal(earlier.histories(), d.histories()) {
		d.seriesIndex = earlier.seriesIndex
	} else {
		d.seriesIndex = &seriesIndex{series: map[string]*series{}}
		d.indexInstruments()
	}
	return d
}

// familyOf gives the same kind for all kinds of table that make a book together.
func familyOf(kind sdk.TableKind) sdk.TableKind {
	switch kind {
	case sdk.LossesTable:
		return sdk.PnLTable
	case sdk.PricesTable, sdk.ReturnsTable, sdk.LevelsTable, sdk.InstrumentsTable:
		return sdk.PositionsTable
	default:
		return kind
	}
}

// KindOf returns the kind of book that sources of these kinds make, or an input error at the source that does not fit.
func KindOf(pipeline *config.Pipeline, kinds []sdk.TableKind) (sdk.BookKind, error) {
	first := slices.IndexFunc(kinds, func(kind sdk.TableKind) bool { return kind != sdk.HierarchyTable })
	if first < 0 {
		return "", pipeline.ErrorAt([]string{"sources"},
			"a hierarchy does not say what the players hold; add a source of positions, pnl or losses")
	}

	family := familyOf(kinds[first])
	hasPositions := slices.Contains(kinds, sdk.PositionsTable)
	if hasPositions && family == sdk.PnLTable {
		family = sdk.PositionsTable
	}
	for i, kind := range kinds {
		isBeside := hasPositions && family == sdk.PositionsTable && familyOf(kind) == sdk.PnLTable
		if familyOf(kind) != family && !isBeside && kind != sdk.HierarchyTable {
			return "", pipeline.ErrorAt([]string{"sources", strconv.Itoa(i)},
				"a table of %s cannot be combined with one of %s; use two pipelines", kind, kinds[first])
		}
	}

	rules := pipeline.Scenarios
	priced := slices.ContainsFunc(kinds, func(kind sdk.TableKind) bool { return slices.Contains(historyKinds, kind) })
	profits := slices.IndexFunc(kinds, func(kind sdk.TableKind) bool { return familyOf(kind) == sdk.PnLTable })
	withoutScenarios := config.Scenarios{Currency: rules.Currency}
	if family != sdk.GameTable {
		withoutScenarios.MaxAge = rules.MaxAge
	}

	switch {
	case family == sdk.PositionsTable && !priced:
		return "", pipeline.ErrorAt([]string{"sources"},
			"positions need a history; add a source of prices or returns, or of levels")
	case family == sdk.PositionsTable && !hasPositions:
		return "", pipeline.ErrorAt([]string{"sources"},
			"prices and returns do not say who holds what; add a source of positions")
	case profits >= 0 && rules.Horizon > 1:
		return "", pipeline.ErrorAt([]string{"scenarios", "horizon"},
			"horizon applies to prices and returns, not to %s; give scenarios of the horizon you want", kinds[profits])
	case family == sdk.PositionsTable || family == sdk.PnLTable:
		return sdk.ScenarioBook, nil
	case rules != withoutScenarios:
		return "", pipeline.ErrorAt([]string{"scenarios"}, "a table of %s has no scenarios; remove these keys", family)
	default:
		return sdk.BookKind(family), nil
	}
}

func (d *Data) ofKind(kinds ...sdk.TableKind) []*Table {
	return slices.DeleteFunc(slices.Clone(d.tables), func(t *Table) bool { return !slices.Contains(kinds, t.Kind) })
}

var historyKinds = []sdk.TableKind{sdk.PricesTable, sdk.ReturnsTable, sdk.LevelsTable}

func (d *Data) histories() []*Table { return d.ofKind(historyKinds...) }

// Inputs lists what the sources read.
func (d *Data) Inputs() []sdk.Input {
	inputs := []sdk.Input{}
	for _, t := range d.all {
		for _, input := range t.Inputs {
			input.Step, input.Kind = t.Step, t.Kind
			inputs = append(inputs, input)
		}
	}
	return inputs
}

// Assemble builds the book as of a date or, given none, as of the last usable date in the data.
func (d *Data) Assemble(asOf sdk.Date) (*Assembly, error) {
	a := &Assembly{AsOf: asOf, Book: &sdk.Book{Kind: sdk.ScenarioBook, Currency: currency.Main(d.rules.Currency)}}
	if d.KeepsOrigin {
		a.origin = &origin{data: d, whole: a.Book}
	}
	for _, t := range d.all {
		for _, warning := range t.Warnings {
			if warning.Code == "unordered-rows" && !d.goesByOrder() {
				continue // a source cannot know that
			}
			warning.Step = t.Step
			a.Warnings = append(a.Warnings, warning)
		}
	}

	kind := d.tables[0].Kind
	if len(d.ofKind(sdk.PositionsTable)) > 0 {
		kind = sdk.PositionsTable
	}

	var groups map[string]string
	var err error
	switch kind {
	case sdk.PnLTable, sdk.LossesTable:
		err = d.assembleScenarios(a)
	case sdk.OptionsTable:
		err = d.assembleOptions(a)
	case sdk.AmountsTable:
		err = d.assembleAmounts(a)
	case sdk.GameTable:
		err = d.assembleGame(a)
	default:
		groups, err = d.assemblePortfolio(a)
	}
	if err != nil {
		return nil, err
	}

	if err := d.checkOwnScenarios(a); err != nil {
		return nil, err
	}

	a.AsOf = cmp.Or(a.AsOf, Today())
	a.warnOfDoubts()
	a.warnOfSimilarPlayers()
	return a, d.arrange(a, groups)
}

func (a *Assembly) warnOfSimilarPlayers() {
	for first, second := range similarNames(a.Book.Players) {
		a.warn("similar-players", "%q and %q count as two players; if they are one, spell them alike", first, second)
	}
}

// similarNames yields the pairs that differ only in their letter case or in a point at the end.
func similarNames(names []string) iter.Seq2[string, string] {
	return func(yield func(first, second string) bool) {
		seen := map[string]string{}
		for _, name := range names {
			key := strings.TrimRight(strings.ToLower(name), ".")
			if other, ok := seen[key]; ok && !yield(other, name) {
				return
			}
			seen[key] = name
		}
	}
}

// Today is the date on this machine's clock.
func Today() sdk.Date { return sdk.DateOf(time.Now()) }

// IsWeekday reports whether a date is one from Monday to Friday.
func IsWeekday(date time.Time) bool {
	return date.Weekday() != time.Saturday && date.Weekday() != time.Sunday
}

// roster numbers names in the order of their first appearance.
type roster struct {
	names   []string
	numbers map[string]int
}

func rosterOf(names []string) roster {
	r := roster{numbers: make(map[string]int, len(names))}
	for _, name := range names {
		r.index(name)
	}
	return r
}

func (r *roster) index(name string) int {
	number, known := r.numbers[name]
	if !known {
		if r.numbers == nil {
			r.numbers = map[string]int{}
		}
		number = len(r.names)
		r.numbers[name] = number
		r.names = append(r.names, name)
	}
	return number
}

func (r *roster) has(name string) bool {
	_, known := r.numbers[name]
	return known
}
