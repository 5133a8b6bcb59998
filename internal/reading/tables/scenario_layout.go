package tables

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// scenarioLayout is the columns of a table of profits or losses; -1 where there is none.
type scenarioLayout struct {
	date, label int
	counter     int // row numbers, which nothing should be joined on
	probability int
	frequency   int // the weight that a catastrophe model gives each period
	player      int // of a long table
	values      []int
}

func (r *reader) findScenarioLayout() (scenarioLayout, error) {
	f := fieldFinder{reader: r}
	l := scenarioLayout{counter: -1}
	l.label = f.optional(roleScenario, scenarioWords)
	l.probability = f.optional(roleProbability, probabilityWords)
	l.frequency = -1
	if l.probability < 0 {
		l.frequency = f.optional(roleWeight, frequencyWords)
	}
	if f.err != nil {
		return l, f.err
	}

	var err error
	l.date, err = r.findScenarioDates(l.label)
	if err != nil {
		return l, err
	}
	l.player, err = r.findLongPlayer()
	if err != nil {
		return l, err
	}

	if l.player >= 0 {
		r.layout = longLayout
		return l, r.findLongColumns(&l)
	}
	r.layout = wideLayout
	r.warnOfNumberedTrades()
	return l, r.findWideColumns(&l)
}

// findScenarioDates is findDates, but in a table that counts its scenarios a date is only that of an event.
func (r *reader) findScenarioDates(label int) (int, error) {
	if r.ScenarioCount > 0 {
		if r.DateColumn != "" && label < 0 {
			return -1, r.needsLabels()
		}
		return -1, nil
	}
	return r.findDates()
}

func (r *reader) needsLabels() error {
	return sdk.BadOption("scenario_count", "scenario_count needs a column that names the scenarios, and %s has %s; "+
		"head one \"scenario\" with the option rename", r.origin(), phrase.List(r.names, 12))
}

// findLongPlayer returns the column that names each row's player, or -1 in a wide table. A column headed
// desk or book may as well be one player's scenarios, so it must hold names or stand beside a column of values.
func (r *reader) findLongPlayer() (int, error) {
	hasValues := r.ValueColumn != "" || find(r.keys, profitWords) >= 0
	namesRows := func(column int) bool {
		return r.keys[column] == rolePlayer || r.holdsWords(column) || hasValues && r.holdsWholeNumbers(column)
	}

	player := r.headedIf(namesRows, playerWords)
	if player >= 0 && r.Player != "" {
		return -1, r.hasOwnPlayers(player)
	}
	if player >= 0 || !hasValues || r.Player != "" {
		return r.assign(player, rolePlayer, sdk.ByHeader), nil
	}
	return r.findOtherPlayer(namesRows)
}

func (r *reader) findLongColumns(l *scenarioLayout) error {
	value, err := r.claim(string(r.Kind), "value_column", r.ValueColumn, profitWords)
	if err != nil {
		return err
	}
	l.values = []int{value}

	if l.date < 0 && l.label < 0 && value >= 0 {
		if err := r.chooseLabel(l, r.keyColumns()); err != nil {
			return err
		}
	}
	if value < 0 || l.date < 0 && l.label < 0 {
		return r.errorAt(r.header, 0, "a table with a column %q also needs \"scenario\" (or \"date\") and \"value\", "+
			"and this one has %s; use the option rename, or value_column; if each row is a trade, name the "+
			"scenarios with the option columns, as FIRST..LAST", r.names[l.player], phrase.List(r.names, 20))
	}

	if len(r.seriesIn(r.names)) > 0 {
		r.hints = append(r.hints, "if each row is a trade, list "+strconv.Quote(r.names[value])+" under ignore")
	}
	return nil
}

// keyColumns returns the free columns that name rows, but for an index without a name.
func (r *reader) keyColumns() []int {
	var keys []int
	for column, key := range r.keys {
		if !r.isFree(column) || isUnnamed(key) || len(r.names) == 1 {
			continue
		}
		if _, isKey := r.keyBasis(column); isKey && !r.isListed(column) && !r.isFilter(column) {
			keys = append(keys, column)
		}
	}
	return keys
}

// chooseLabel makes the one key of a table without dates or scenario names the name of its scenarios.
func (r *reader) chooseLabel(l *scenarioLayout, keys []int) error {
	if len(keys) > 1 {
		names := make([]string, len(keys))
		for k, column := range keys {
			names[k] = strconv.Quote(r.names[column])
		}
		return r.errorAt(r.header, keys[0], "the columns %s all name rows, and none is known to name the scenario; "+
			"head that one \"scenario\" with the option rename, and any that names the player \"player\"",
			phrase.List(names, 12))
	}

	for _, column := range keys {
		by, _ := r.keyBasis(column)
		l.label = r.assign(column, roleScenario, by)
		if by == sdk.ByGuess && !r.counts(column, 4) && r.mostly(column, notation.IsNumber) {
			r.warn("index-column", "%s: the column %q was taken to number the scenarios; head it \"scenario\" "+
				"to confirm that, or list it under the option columns if it is a player", r.origin(), r.names[column])
		}
	}
	return nil
}

func (r *reader) findWideColumns(l *scenarioLayout) error {
	if r.Player != "" && r.ValueColumn != "" {
		r.Columns = []string{r.ValueColumn}
	} else if r.ValueColumn != "" {
		return sdk.BadOption("value_column", "value_column is for a table with a column \"player\"; "+
			"choose among the columns of %s with the option columns", r.origin())
	}

	r.claimUnnamedIndex(l)
	keys := r.keyColumns()
	if l.date < 0 && l.label < 0 && (r.Columns == nil || len(keys) == 1) {
		if err := r.chooseLabel(l, keys); err != nil {
			return err
		}
	}
	if r.Player == "" && r.ScenarioCount == 0 || len(keys) > 1 {
		if err := r.refuseUnknownKeys(max(l.label, l.date), rolePlayer, profitWords); err != nil {
			return err
		}
	}
	if err := r.refuseEventRates(l.label); err != nil {
		return err
	}
	r.setKeysAside(keys)

	var err error
	l.values, err = r.valueColumns(string(r.Kind))
	if err == nil && r.Player != "" && len(l.values) > 1 {
		return sdk.BadOption("player", "player names the one column of values, and %s has %s; "+
			"choose one with the option value_column", r.origin(), phrase.List(pick(r.names, l.values), 12))
	}
	if err == nil && l.probability < 0 && l.frequency < 0 {
		r.claimWeights(l)
	}
	return err
}

// claimUnnamedIndex takes the first column of pandas or R, which has no header, for names or row numbers.
func (r *reader) claimUnnamedIndex(l *scenarioLayout) {
	for column, key := range r.keys {
		isIndex := r.isIndex(column) || column == r.firstColumn() && column < len(r.names)-1
		switch {
		case !isUnnamed(key) || !isIndex || !r.isFree(column):
		case l.label < 0 && r.holdsWords(column):
			l.label = r.assign(column, roleScenario, sdk.ByGuess)
		case key != "" || r.holdsWholeNumbers(column) || r.isIndex(column):
			l.counter = r.assign(column, roleRowNumber, sdk.ByGuess)
		}
	}
}

// refuseEventRates stops at an event loss table. Its events may all happen in one year, so they are no scenarios.
func (r *reader) refuseEventRates(label int) error {
	rate := r.headedIf(always, keyList("rate, annual rate, frequency, freq"))
	if rate < 0 || label < 0 || r.Columns != nil || !strings.HasPrefix(r.keys[label], "event") {
		return nil
	}
	return r.errorAt(r.header, rate, "%q beside %q makes this a table of events and their yearly rates, not of "+
		"scenarios; simulate years from it, or list the players under the option columns",
		r.names[rate], r.names[label])
}

// setKeysAside keeps further keys from becoming players. One that only counts the rows is missed by nobody.
func (r *reader) setKeysAside(keys []int) {
	var unused []string
	for _, column := range keys {
		switch {
		case !r.isFree(column) || r.Columns != nil:
		case column == r.firstColumn() && r.counts(column, 4):
			r.assign(column, roleRowNumber, sdk.ByGuess)
		default:
			r.assign(column, sdk.RoleUnused, sdk.ByGuess)
			unused = append(unused, strconv.Quote(r.names[column]))
		}
	}

	if unused != nil {
		r.warn("ignored-column", "%s: what stands under %s names rows, and is not used; list it under the option "+
			"ignore, or under columns if it holds values", r.origin(), phrase.List(unused, 12))
	}
}

// claimWeights takes a column headed weight or p for the probabilities, if it sums to 1.
func (r *reader) claimWeights(l *scenarioLayout) {
	weight := find(r.keys, weightWords)
	if len(l.values) < 2 || !slices.Contains(l.values, weight) || !r.sumsToOne(weight) {
		return
	}

	r.warn("probability-column", "%s: the column %q sums to 1 and was read as the probabilities; "+
		"head it \"probability\" to confirm that", r.origin(), r.names[weight])
	l.probability = r.assign(weight, roleProbability, sdk.ByGuess)
	l.values = slices.DeleteFunc(l.values, func(column int) bool { return column == weight })
}

func (r *reader) sumsToOne(column int) bool {
	sum := 0.0
	for _, row := range r.body {
		value := roughNumber(r.cell(row, column))
		if value < 0 {
			return false
		}
		// A note is passed over here, and damage is reported when the column is read.
		if !math.IsNaN(value) {
			sum += value
		}
	}
	return sum >= 1-1e-6 && sum <= 1+1e-6
}
