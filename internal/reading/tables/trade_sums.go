package tables

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/suggest"
)

// tradeSums is what the files of one source add up to.
type tradeSums struct {
	first  string // the file that set the scenarios
	layout *tradeLayout
	width  int
	slots  map[string]int // by a scenario's matcher

	accounts  [][]float64 // of the players, and of rows that wait to be judged
	players   []*tradePlayer
	byName    map[string]*tradePlayer
	constants map[string]sighting
	known     tradeSet
}

type tradePlayer struct {
	name     string // empty for the rows that have none
	isWanted bool
	label    totalLabel
	account  int
	trades   int
}

// joinSums starts the sums, or holds this file's scenarios against theirs.
func (t *Trades) joinSums() error {
	width := len(t.scenarios)
	if t.vector >= 0 {
		width = t.measureVectors()
	}
	if t.ScenarioCount > 0 && t.labels == nil {
		return sdk.BadOption("scenario_count", "scenario_count needs scenarios that are numbered in the header, "+
			"and %s has none; remove it", t.origin())
	}

	t.sums = t.stack.trades
	if t.sums != nil {
		return t.matchScenarios()
	}

	t.sums = &tradeSums{
		first: t.origin(), layout: t.tradeLayout, width: width,
		slots: map[string]int{}, byName: map[string]*tradePlayer{}, constants: map[string]sighting{},
	}
	for slot, matcher := range t.matchers {
		t.sums.slots[matcher] = slot
	}
	// A file without rows does not show how long the vectors are.
	if t.vector < 0 || len(t.body) > 0 {
		t.stack.trades = t.sums
	}
	return nil
}

func (t *Trades) matchScenarios() error {
	const advice = "give all files the same scenarios, or leave those that some lack out with the option ignore"

	first := t.sums.layout
	if (t.vector < 0) != (first.vector < 0) {
		return t.errorAt(t.header, 0, "of this file and %s, one has vectors and the other a column per scenario, "+
			"and nothing says which scenarios are the same; write both in one way", t.sums.first)
	}

	own := lists.Set(t.matchers...)
	for k, matcher := range t.matchers {
		if _, isKnown := t.sums.slots[matcher]; !isKnown {
			column := t.scenarios[k]
			return t.errorAt(t.header, column, "the scenario %q is not in %s; %s",
				t.names[column], t.sums.first, advice)
		}
	}
	for slot, matcher := range first.matchers {
		if own[matcher] {
			continue
		}
		if first.labels != nil {
			matcher = first.labels[slot]
		}
		return t.errorAt(t.header, 0, "the scenario %q of %s is missing here; %s", matcher, t.sums.first, advice)
	}
	return nil
}

func (s *tradeSums) openAccount() int {
	s.accounts = append(s.accounts, make([]float64, s.width))
	return len(s.accounts) - 1
}

// playerOf returns a row's player.
func (t *Trades) playerOf(row *tradeRow) (*tradePlayer, error) {
	cell := t.key(row, t.player)
	if player, isKnown := t.named[cell]; isKnown {
		return player, nil
	}

	name := tidy(t.Player)
	if t.player >= 0 {
		name = t.renamed(tidy(t.decoded(cell)))
	}

	switch sums := t.sums; {
	case isSheetError(cell):
		return nil, t.errorAt(row.record, t.player, "%s in the column %q is no name; correct it",
			quoteCell(cell), t.names[t.player])
	case t.player >= 0 && t.schema == nil && name == t.names[t.player]:
		return nil, t.errorAt(row.record, t.player, "this header differs from that on line %d; "+
			"keep each table in a file of its own, and name them all with a pattern", t.header.line)
	case sums.byName[name] != nil:
	case len(sums.players) >= MaxColumns || (len(sums.players)+1)*sums.width > limits.Cells:
		return nil, t.errorAt(row.record, max(t.player, 0), "the table is past the limit of %d players or %d numbers; "+
			"check that the right column is the player", MaxColumns, limits.Cells)
	default:
		sums.byName[name] = t.newPlayer(name)
		sums.players = append(sums.players, sums.byName[name])
	}

	if len(t.named) < mostRemembered {
		t.named[strings.Clone(cell)] = t.sums.byName[name]
	}
	return t.sums.byName[name], nil
}

func (t *Trades) newPlayer(name string) *tradePlayer {
	player := &tradePlayer{name: name, account: NoAccount}
	player.isWanted = t.Columns == nil || name == "" || slices.ContainsFunc(t.Columns, func(wanted string) bool {
		return locate([]string{name}, wanted, t.Rename) == 0
	})

	if player.isWanted {
		player.account = t.sums.openAccount()
	}
	if t.player >= 0 {
		player.label = labelIn(name)
	}
	return player
}

// fill gives a table the players' sums.
func (s *tradeSums) fill(table *sdk.Table, options Options) error {
	table.Dates = s.layout.dates
	table.Labels = s.layout.labels
	table.ScenarioCount = options.ScenarioCount
	if options.ScenarioCount > 0 && s.width > options.ScenarioCount {
		return sdk.BadOption("scenario_count", "scenario_count is %d, but %s has %d scenarios; correct it",
			options.ScenarioCount, table.Origin, s.width)
	}

	names := lists.Map(s.players, func(player *tradePlayer) string { return player.name })
	for _, name := range options.Columns {
		if !s.layout.isListed && locate(names, name, options.Rename) < 0 {
			return sdk.BadOption("columns", "%s has no rows for %q; %s", table.Origin, name, suggest.Hint(name, names))
		}
	}

	unit := codeOf(cmp.Or(s.constants[roleCurrency].value, s.constants["title"].value, s.constants["sign"].value))
	for _, player := range s.players {
		if player.trades == 0 {
			continue
		}

		values := s.accounts[player.account]
		if options.Scale != nil {
			floats.Scale(*options.Scale, values)
		}
		table.Columns = append(table.Columns,
			sdk.Column{Name: player.name, Values: values, Currency: unit, MayBeTotal: isTotal(player.name)})
	}
	return nil
}
