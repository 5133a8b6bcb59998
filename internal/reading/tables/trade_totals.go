package tables

import (
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// totalLabel is how strongly a row's identifiers suggest that it is a total.
type totalLabel int

const (
	noLabel    totalLabel = iota
	hintsTotal            // "Firm", or a name with the word total in it
	lacksTrade            // its trade or its player is blank, as in a roll-up
	saysTotal
)

const (
	// A row is compared with sums of others in this many scenarios, from all over the table.
	probeCount = 16
	// Rows that may be totals of rows still to come wait in this many numbers.
	mostHeldNumbers = 1 << 21
	mostHeldRows    = 1 << 14
)

func labelIn(cell string) totalLabel {
	if notation.AllDigits(strings.TrimLeft(cell[min(len(cell), 1):], "-_")) && len(cell) != len("Σ") {
		return noLabel // as most trades' numbers are
	}

	words := wordsOf(cell)
	switch at := slices.IndexFunc(words, sumWords.has); {
	case at < 0 && len(words) == 1 && otherSumWords.has(keyOf(cell)):
		return hintsTotal
	case at < 0, at+1 < len(words) && words[at+1] == "return":
		return noLabel
	case at == len(words)-1, at == 0 && len(words) == 2:
		return saysTotal
	}
	return hintsTotal
}

// labelOf looks beyond the player only on a row without a trade's number, since a counterparty may be called Total.
func (t *Trades) labelOf(row *tradeRow, player *tradePlayer) totalLabel {
	label := player.label
	if player.name == "" {
		label = lacksTrade
	}

	trade := t.key(row, t.trade)
	switch {
	case trade != "" && label == hintsTotal:
		return labelIn(trade)
	case trade != "":
		return max(label, labelIn(trade))
	case t.trade >= 0:
		label = max(label, lacksTrade)
	}

	for k, cell := range row.keys {
		if t.keyColumns[k] != t.player {
			label = max(label, labelIn(cell))
		}
	}
	return label
}

// isStatistic recognises a row such as Average, which has a label in place of both the trade and the player.
func (t *Trades) isStatistic(row *tradeRow, player *tradePlayer) bool {
	trade := t.key(row, t.trade)
	if t.trade < 0 || trade != "" && player.name != "" && t.player >= 0 {
		return false
	}
	return summaryWords.has(keyOf(t.key(row, t.player) + trade))
}

// totalledPlayer returns the player whose rows a total may sum: rates, for "Total rates".
func (t *Trades) totalledPlayer(row *tradeRow, player *tradePlayer) *tradePlayer {
	for _, label := range []string{player.name, t.key(row, t.trade)} {
		words := slices.DeleteFunc(strings.Fields(label), sumWords.mentionedIn)
		if named := t.sums.byName[strings.Join(words, " ")]; named != nil && named.name != "" {
			return named
		}
	}
	return player
}

type probes [probeCount]float64

// tally is a sum of rows in the scenarios that are probed.
type tally struct {
	sums probes
	rows int
}

func (t *tally) add(p *probes) {
	for k, value := range p {
		t.sums[k] += value
	}
	t.rows++
}

// mark is a place in a file, with the sums of the trades above it, and of those and the rows that wait.
type mark struct{ trades, all tally }

// heldRow is a row that may be the total of rows below it.
type heldRow struct {
	line, account    int
	label            totalLabel
	player, totalled *tradePlayer
	probes           probes
	cut              int
}

// totalFinder tells the totals in one file from its trades, without keeping the trades.
type totalFinder struct {
	slots    []int
	running  mark
	cuts     []mark // at each total, and at each row that waits
	byPlayer map[*tradePlayer]*tally
	held     []heldRow
	scratch  probes
}

func (f *totalFinder) start(width int) {
	count := min(width, probeCount)
	for k := range count {
		f.slots = append(f.slots, k*width/count)
	}
	f.cuts = []mark{{}}
	f.byPlayer = map[*tradePlayer]*tally{}
}

func (f *totalFinder) probe(value func(slot int) float64) *probes {
	for k, slot := range f.slots {
		f.scratch[k] = value(slot)
	}
	return &f.scratch
}

func (f *totalFinder) count(p *probes, player *tradePlayer) {
	f.running.trades.add(p)
	f.running.all.add(p)
	if f.byPlayer[player] == nil {
		f.byPlayer[player] = &tally{}
	}
	f.byPlayer[player].add(p)
}

func (f *totalFinder) cut() {
	// Only the cuts near a row that waits, and the last few, are looked at again.
	needed := 1
	if len(f.held) > 0 {
		needed = f.held[len(f.held)-1].cut + mostNestedTotals
	}
	if len(f.cuts) > needed+2*mostNestedTotals {
		f.cuts = slices.Delete(f.cuts, needed, needed+mostNestedTotals)
	}
	f.cuts = append(f.cuts, f.running)
}

func (f *totalFinder) hasRoom(width int) bool {
	return len(f.held) < mostHeldRows && len(f.held)*width < mostHeldNumbers
}

// matcher returns a test of whether a row is the sum of at least fewest between two tallies.
func (p *probes) matcher(label totalLabel) func(from, to *tally, fewest int) bool {
	printed := precisionOf(p[:])
	return func(from, to *tally, fewest int) bool {
		rows := to.rows - from.rows
		if rows < fewest || label == hintsTotal && rows < 2 || label != saysTotal && printed.largest == 0 {
			return false
		}

		for k, value := range p {
			if !printed.agrees(to.sums[k]-from.sums[k], value, rows) {
				return false
			}
		}
		return true
	}
}

func (f *totalFinder) sumsRowsAbove(p *probes, label totalLabel, player *tradePlayer) bool {
	matches := p.matcher(label)
	if own := f.byPlayer[player]; own != nil && matches(&tally{}, own, 1) {
		return true
	}

	// Two trades may be alike, so one row that waits is no sum.
	sumsFrom := func(from mark) bool {
		return matches(&from.trades, &f.running.trades, 1) || matches(&from.all, &f.running.all, 2)
	}
	return sumsFrom(mark{}) || slices.ContainsFunc(f.cuts[max(0, len(f.cuts)-mostNestedTotals):], sumsFrom)
}

func (f *totalFinder) sumsRowsBelow(row heldRow) bool {
	matches := row.probes.matcher(row.label)
	own := f.byPlayer[row.totalled]
	if own != nil && matches(&tally{}, own, 1) || matches(&tally{}, &f.running.trades, 1) {
		return true
	}

	from := &f.cuts[row.cut].trades
	below := f.cuts[row.cut:min(len(f.cuts), row.cut+mostNestedTotals)]
	return slices.ContainsFunc(below, func(to mark) bool { return matches(from, &to.trades, 1) })
}

// hold gives a row an account of its own, until the end of the file shows what it is.
func (t *Trades) hold(row *tradeRow, player *tradePlayer, p *probes, label totalLabel) int {
	f := &t.totals
	f.running.all.add(p)
	f.cut()

	held := heldRow{
		line: row.line, account: t.sums.openAccount(), label: label,
		player: player, totalled: t.totalledPlayer(row, player), probes: *p, cut: len(f.cuts) - 1,
	}
	f.held = append(f.held, held)
	return held.account
}

func (t *Trades) settleHeld() error {
	t.totals.cut()
	for _, row := range t.totals.held {
		values := t.sums.accounts[row.account]
		t.sums.accounts[row.account] = nil
		if t.totals.sumsRowsBelow(row) {
			t.skip(row.line, sumsOtherRows, totalRow)
			t.seen++ // so that it joins no run of rows
			continue
		}

		if err := t.countAsTrade(row.line, row.player, row.label); err != nil {
			return err
		}
		t.Add(row.player.account, values)
	}
	return nil
}
