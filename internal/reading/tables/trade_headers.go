package tables

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

var (
	// scenarioStems stand before the number of a scenario: s0, Scenario 1, pnl_17, or nothing.
	scenarioStems = keyList(", s, sc, scn, scen, scenario, scenario #, scenario no, szenario, sim, simulation, " +
		"trial, path, pnl, p&l, pl, loss, vector, pnl vector")
	tradeWords = keyList("trade id, trade, deal id, deal, trade no, trade number, trade #, trade ref, " +
		"trade reference, trade key, deal no, deal number, deal ref, position id, transaction id, contract id, " +
		"policy id, ticket, ticket id, uti, id")
	// attributeWords describe a trade, so that a number under them is no scenario that went unrecognised.
	attributeWords = keyList("id, no, nr, num, number, ref, key, code, index, row, version, leg, level, trade, deal, " +
		"book, desk, portfolio, account, entity, counterparty, cpty, notional, nominal, principal, face, mtm, pv, " +
		"npv, mv, value, amount, price, quantity, qty, size, strike, rate, coupon, spread, date, maturity, expiry, " +
		"tenor, delta, gamma, vega, theta, dv, cs, cusip, isin")
)

// Under a stem that says nothing, fewer numbered columns are more likely Leg 1 and Leg 2.
const fewestOtherScenarios = 5

// scenarioSeries is the columns whose headers count or date scenarios in one way.
type scenarioSeries struct {
	stem    string
	isDated bool
	columns []int
	ends    []string // the number or the date in each header
}

// cutScenarioHeader splits a header such as "Scenario 12" or "PnL 2024-06-28". end is empty for any other.
func (o Options) cutScenarioHeader(header string) (stem, end string, isDated bool) {
	first := strings.IndexAny(header, "0123456789")
	if first < 0 {
		return "", "", false
	}

	for _, start := range []int{0, strings.IndexAny(header, " _") + 1, first} {
		end = strings.TrimRight(header[start:], ")]")
		if start <= first && (notation.IsDate(end) || len(end) == 8 && notation.IsCompactDate(end, o.DateFormat)) {
			return keyOf(header[:start]), end, true
		}
	}

	stem = keyOf(header[:first])
	suffix := strings.TrimLeft(header[first:], "0123456789")
	isNamed := suffix != "" && stem != "" && scenarioStems.has(stem) && !unicode.IsLetter(rune(suffix[0]))
	if suffix == "" || suffix == ".0" || isNamed {
		return stem, strings.TrimSuffix(header[first:], suffix), false
	}
	return "", "", false
}

// seriesIn returns each run of headers that can only be those of scenarios. It passes over blank ones.
func (o Options) seriesIn(headers []string) []scenarioSeries {
	type kind struct {
		stem    string
		isDated bool
	}
	var all []scenarioSeries
	places := map[kind]int{}

	for column, header := range headers {
		stem, end, isDated := o.cutScenarioHeader(header)
		if end == "" || isUnnamed(keyOf(header)) {
			continue
		}

		at, known := places[kind{stem, isDated}]
		if !known {
			at = len(all)
			places[kind{stem, isDated}] = at
			all = append(all, scenarioSeries{stem: stem, isDated: isDated})
		}
		all[at].columns = append(all[at].columns, column)
		all[at].ends = append(all[at].ends, end)
	}

	return slices.DeleteFunc(all, func(s scenarioSeries) bool {
		if s.isPlain() {
			return len(s.columns) < 2
		}
		return len(s.columns) < fewestOtherScenarios || attributeWords.has(s.stem)
	})
}

func (s scenarioSeries) isPlain() bool { return s.isDated || scenarioStems.has(s.stem) }

// holdsSerialDays tells a spreadsheet's day numbers from those of scenarios, which do not skip weekends.
func (s scenarioSeries) holdsSerialDays() bool {
	const fewest = 10
	isOther := func(end string) bool {
		written, isDate := notation.NumericDate(end, "")
		day, _ := written.As(notation.YearFirst)
		return len(end) != 5 || !isDate || day.Weekday() == time.Saturday || day.Weekday() == time.Sunday
	}
	return s.stem == "" && len(s.ends) >= fewest && !slices.ContainsFunc(s.ends, isOther)
}

// labels returns what the scenarios are matched by: s01 and S1 are one.
func (s scenarioSeries) labels() []string {
	labels := make([]string, len(s.ends))
	for k, end := range s.ends {
		labels[k] = end
		if number, err := strconv.Atoi(end); err == nil {
			labels[k] = strconv.Itoa(number)
		}
	}
	return labels
}

func isVectorKey(key string) bool {
	return strings.HasSuffix(key, "vector") || strings.HasSuffix(key, "vectors")
}

// isList recognises several numbers in one cell.
func isList(cell string) bool {
	if !strings.ContainsAny(cell, ";|,[{ ") || notation.IsNumber(cell) || notation.IsDate(cell) {
		return false
	}

	bare := bareVector(cell) // before the closing bracket is cut off
	first, _, isSeveral := strings.Cut(plainVector(bare[:min(len(bare), 200)], separatorOf(cell)), ";")
	return isSeveral && notation.IsNumber(first)
}

func namesPlayers(keys []string) bool {
	return find(keys, playerWords) >= 0 || find(keys, otherPlayerWords...) >= 0
}

// mayHoldVectors reports whether lists under a header would be those of the scenarios.
func (o Options) mayHoldVectors(key string) bool {
	if o.ValueColumn != "" {
		return key == o.keysOf([]string{o.ValueColumn})[0]
	}
	return isVectorKey(key) || profitWords.has(key) || keyList("values, pnls, scenarios, scenario pnl").has(key)
}

// listedScenarios returns the columns that the option columns names, each alone or as FIRST..LAST.
// It returns nil if the option names anything else: players, that is.
func (o Options) listedScenarios(headers []string) []int {
	var columns []int
	for _, name := range o.Columns {
		first := locate(headers, name, o.Rename)
		last := first
		if from, to, isRange := strings.Cut(name, ".."); isRange && first < 0 {
			first = locate(headers, from, o.Rename)
			last = locate(headers, to, o.Rename)
		}
		if first < 0 || last < first {
			return nil
		}

		for column := first; column <= last; column++ {
			columns = append(columns, column)
		}
	}

	slices.Sort(columns)
	return slices.Compact(columns)
}

// MayListTrades reports whether a table with these headers could have a row per trade.
func (o Options) MayListTrades(headers []string) bool {
	return o.isScenarios() && (o.Player != "" || namesPlayers(o.keysOf(headers)))
}

// IsScenarioHeader reports whether a header numbers or dates a scenario beyond doubt.
func (o Options) IsScenarioHeader(header string) bool {
	stem, end, isDated := o.cutScenarioHeader(header)
	return end != "" && (isDated || scenarioStems.has(stem))
}

// headsTrades reports whether a row is the header of a table with a row per trade.
func (o Options) headsTrades(cells []string, below [][]string) bool {
	keys := make([]string, len(cells))
	for column, cell := range cells {
		// Most rows that are asked hold numbers, whose keys would take long and say nothing.
		if cell != "" && cell[0] > '9' && len(cell) < 100 || o.Rename[cell] != "" {
			keys[column] = o.keysOf([]string{cell})[0]
		}
	}
	hasPlayers := namesPlayers(keys)
	if !hasPlayers && o.Player == "" {
		return false
	}

	for column, key := range keys {
		holdsList := func(row []string) bool { return column < len(row) && isList(row[column]) }
		if hasPlayers && isVectorKey(key) || o.mayHoldVectors(key) && slices.ContainsFunc(below, holdsList) {
			return true
		}
	}

	series := o.seriesIn(cells)
	if hasPlayers || find(keys, tradeWords) >= 0 {
		return len(series) > 0 || len(o.listedScenarios(cells)) > 1
	}

	// Without a word to go by, numbers are data, and so are dates that have dates below them.
	return len(below) > 0 && slices.ContainsFunc(series, func(s scenarioSeries) bool {
		last := s.columns[len(s.columns)-1]
		isOverNumbers := last < len(below[0]) && notation.IsNumber(below[0][last]) && !isDateKey(below[0][last])
		return s.isPlain() && isOverNumbers && (s.isDated || s.stem != "")
	})
}

// tradeHeader returns the row that heads trades, or -1. A title may pass for one, but is narrower.
func (o Options) tradeHeader(rows [][]string) int {
	const mostRowsOfData = 10

	best := -1
	data := 0
	for at, cells := range rows {
		isWider := best < 0 || len(cells) > len(rows[best]) && !slices.ContainsFunc(cells, isList)
		if isWider && o.headsTrades(cells, rows[at+1:]) {
			best = at
		}

		if len(cells) > 2 && isData(cells) {
			data++
		}
		if data > mostRowsOfData {
			break
		}
	}
	return best
}
