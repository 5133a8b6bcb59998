package tables

import (
	"slices"
	"strconv"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// The layouts and roles of a table with a row per trade.
const (
	tradesLayout  = "trades, a column per scenario"
	vectorsLayout = "trades, a vector in each row"

	roleTrade      = "trade"
	roleIdentifier = "identifier"
	roleVector     = "vector"
)

// tradeLayout is the columns of a table with a row per trade; -1 where there is none.
type tradeLayout struct {
	player, trade, vector int
	scenarios             []int // nil beside a vector
	isListed              bool  // the option columns names the scenarios, and so no players
	constants             []constantColumn

	// By scenario. Vectors have none.
	labels   []string
	dates    []sdk.Date
	matchers []string // what tells the scenarios apart, however a file writes them
}

// findTrades returns the layout if the rows are trades, and otherwise nil and a reader that is of no more use.
func (r *reader) findTrades() (*tradeLayout, error) {
	if !r.isScenarios() || len(r.records) == 0 {
		return nil, nil
	}

	rows := r.topRows()
	at := r.tradeHeader(rows)
	if at < 0 || at > 0 && r.schema != nil {
		return nil, nil
	}

	r.takeHeader(at)
	if !slices.ContainsFunc(r.keysOf(r.headers), isVectorKey) {
		r.makeRoomForRowNames(rows[at+1:])
	}
	r.leaveOutTitles(r.records[:at])
	r.body = r.body[:min(len(r.body), sampleRows)]
	if err := r.nameColumns(); err != nil {
		return nil, err
	}
	if r.staysLong() || r.staysWide() {
		return nil, nil
	}

	l := &tradeLayout{}
	if err := r.findScenarioColumns(l); err != nil || l.vector < 0 && l.scenarios == nil {
		return nil, err
	}
	return l, r.findIdentifiers(l)
}

// staysLong recognises a player, a value and a date or scenario, which make a long table whatever stands beside them.
func (r *reader) staysLong() bool {
	value := find(r.keys, profitWords)
	if r.ValueColumn != "" {
		value, _ = r.column("value_column", r.ValueColumn)
	}
	if value < 0 || r.mostly(value, isList) {
		return false
	}
	if find(r.keys, scenarioWords) >= 0 {
		return true
	}

	for column, key := range r.keys {
		isDated := (column <= r.firstColumn()+1 || dateWords.has(key)) && r.isFree(column) &&
			(r.holdsDates(column) || r.holdsNumericDates(column))
		if isDated || key == roleDate || r.DateColumn != "" {
			return find(r.keys, playerWords) >= 0
		}
	}
	return false
}

// staysWide recognises a table that can be read with a player in every column, one of them called desk or book.
func (r *reader) staysWide() bool {
	player := find(r.keys, playerWords)
	switch {
	case r.Player != "":
		return find(r.keys, scenarioWords, probabilityWords) >= 0 && find(r.keys, tradeWords) < 0
	case len(r.body) == 0, player >= 0 && (r.keys[player] == rolePlayer || r.holdsWords(player)):
		return false
	case r.listedScenarios(r.names) != nil:
		return true
	}

	for column, key := range r.keys {
		isLabel := scenarioWords.has(key) || remarkWords.has(key) || isUnnamed(key) || !r.isFree(column)
		if !isLabel && (r.holdsWords(column) || r.mostly(column, isList)) {
			return false
		}
	}
	return true
}

// warnOfNumberedTrades points to a wide table that may be one of trades whose desks are numbers.
func (r *reader) warnOfNumberedTrades() {
	player := r.headedIf(r.holdsWholeNumbers, slices.Concat(otherPlayerWords...), playerWords)
	if player >= 0 && r.Columns == nil && len(r.seriesIn(r.names)) > 0 {
		r.warn("index-column", "%s: each column is read as a player, %q too; if each row is a trade, "+
			"head that column \"player\" with the option rename", r.origin(), r.names[player])
	}
}

// findScenarioColumns finds the column of vectors or those of the scenarios, if there are any.
func (r *reader) findScenarioColumns(l *tradeLayout) error {
	headers := slices.Clone(r.names)
	var vectors []int
	for column, key := range r.keys {
		if !r.isFree(column) {
			headers[column] = ""
		} else if r.mayHoldVectors(key) && (isVectorKey(key) || r.mostly(column, isList)) {
			vectors = append(vectors, column)
		}
	}

	l.vector = -1
	series := r.seriesIn(headers)
	listed := slices.DeleteFunc(r.listedScenarios(r.names), func(column int) bool { return !r.isFree(column) })

	switch {
	case len(vectors) > 1:
		return r.errorAt(r.header, vectors[1], "%s could each hold the vectors; "+
			"choose one with the option value_column", r.quotedTitles(vectors))
	case len(vectors) == 1:
		r.layout = vectorsLayout
		l.vector = r.assign(vectors[0], roleVector, sdk.ByHeader)
		return nil
	case r.ValueColumn != "":
		return nil
	case len(listed) > 0:
		return r.takeListedScenarios(l, listed)
	case len(series) > 1:
		return r.errorAt(r.header, series[1].columns[0], "the scenarios could be the columns from %q on or those from "+
			"%q on; name them with the option columns, as FIRST..LAST",
			r.names[series[0].columns[0]], r.names[series[1].columns[0]])
	case len(series) == 1:
		return r.takeSeries(l, series[0], sdk.ByHeader)
	}
	return nil
}

func (r *reader) takeListedScenarios(l *tradeLayout, listed []int) error {
	l.isListed = true
	r.Columns = nil

	series := scenarioSeries{stem: "listed", ends: pick(r.names, listed)}
	if found := r.seriesIn(series.ends); len(found) == 1 && len(found[0].columns) == len(listed) {
		series = found[0]
	}
	series.columns = listed
	return r.takeSeries(l, series, sdk.ByOption)
}

func (r *reader) takeSeries(l *tradeLayout, series scenarioSeries, by sdk.Basis) error {
	r.layout = tradesLayout
	l.scenarios = series.columns
	l.labels = pick(r.names, l.scenarios)
	l.matchers = series.labels()
	if series.isDated || series.holdsSerialDays() {
		if err := r.dateScenarios(l, series.ends); err != nil {
			return err
		}
	}

	numbers, firsts := numbered(l.matchers)
	for k, column := range l.scenarios {
		if first := firsts[numbers[k]]; first != k {
			return r.errorAt(r.header, column, "%q is the scenario of column %d again; remove or rename one",
				r.names[column], l.scenarios[first]+1)
		}
		r.assign(column, string(r.Kind), by)
	}

	for column := l.scenarios[0]; column < l.scenarios[len(l.scenarios)-1] && by != sdk.ByOption; column++ {
		if r.isFree(column) && r.holdsOtherNumbers(column) {
			return r.errorAt(r.header, column, "%q stands among the scenarios and is not headed like them; "+
				"correct the header, or list the column under the option ignore", r.title(column))
		}
	}
	return nil
}

// dateScenarios reads the dates in the header as it would a column of them.
func (r *reader) dateScenarios(l *tradeLayout, written []string) error {
	across := &reader{Grid: r.Grid, Options: r.Options, table: r.table, names: []string{"header"}}
	for _, cell := range written {
		across.body = append(across.body, record{r.join([]string{cell}), r.header.line})
	}

	read, err := across.dates(0)
	if err != nil {
		return err
	}
	r.settings = append(r.settings, across.settings...)
	r.pin.DateFormat = across.pin.DateFormat

	l.dates = read.dates
	l.labels = nil
	l.matchers = lists.Map(l.dates, func(date sdk.Date) string { return string(date) })
	if slices.ContainsFunc(read.clocks, func(clock string) bool { return clock != read.clocks[0] }) {
		for k, clock := range read.clocks {
			l.matchers[k] += " " + clock
		}
		l.labels = l.matchers
	}
	return nil
}

// holdsOtherNumbers reports whether a column has numbers, and nothing says that they describe a trade.
func (r *reader) holdsOtherNumbers(column int) bool {
	key := r.keys[column]
	isKnown := attributeWords.mentionedIn(r.names[column]) || attributeWords.has(key) || tradeWords.has(key) ||
		namesPlayers([]string{key}) || r.isIndex(column) || isUnnamed(key) && column == r.firstColumn()
	return !isKnown && !r.isFilter(column) && (r.mostly(column, notation.IsNumber) || r.mostly(column, isList))
}

// findIdentifiers gives a role to each column that holds no scenario.
func (r *reader) findIdentifiers(l *tradeLayout) error {
	f := fieldFinder{reader: r}
	l.player = f.player()
	l.trade = f.optionalIf(roleTrade, always, tradeWords)
	l.constants = f.findConstants()
	if f.err != nil {
		return f.err
	}

	var unused []int
	for column, key := range r.keys {
		switch {
		case !r.isFree(column):
		case r.isFilter(column):
			r.assign(column, roleFilter, sdk.ByOption)
		case r.holdsOtherNumbers(column), groupWords.has(key):
			unused = append(unused, column)
		default:
			r.assign(column, roleIdentifier, sdk.ByHeader)
		}
	}

	if unused != nil {
		r.warn("ignored-column", "%s: what stands under %s is not used; the option ignore lists what is unused on "+
			"purpose, the option columns the scenarios, and the pipeline's key groups the groups",
			r.origin(), r.quotedTitles(unused))
	}
	return nil
}

func (r *reader) quotedTitles(columns []int) string {
	return phrase.List(lists.Map(columns, func(column int) string { return strconv.Quote(r.title(column)) }), 12)
}
