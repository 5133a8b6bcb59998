package tables

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const headerAgain = "the header again"

// Trades reads one file with a row per trade. Its rows are added into their players in the order of the
// file, so the sums are those of a plain loop at any number of threads.
type Trades struct {
	*reader // of the top of the file
	*tradeLayout
	sums *tradeSums

	// By column.
	slots []int // the place of its scenario in the sums, or -1
	keyAt []int // its place in a row's keys, or -1

	keyColumns  []int
	vectorSlots []int
	separator   string
	settledMark atomic.Uint32 // 0 until some number shows the decimal mark
	isRaw       bool          // the rows are bytes of the file, in UTF-8 or Windows-1252

	filters  []*filter
	named    map[string]*tradePlayer // by the cell as it is written
	totals   totalFinder
	footer   []tradeRow // rows that are notes if no trade follows
	previous record     // the last trade, with the start of its text
	skipped  []skippedRows
	seen     int // rows, used or not
	used     int
	repeats  int
}

// OpenTrades returns the reader of a file whose first rows are in top, or nil if they are no trades.
func (s *Stack) OpenTrades(ctx context.Context, top *Grid) (*Trades, error) {
	r := s.newReader(ctx, top)
	l, err := r.findTrades()
	if l == nil || err != nil {
		return nil, err
	}

	t := &Trades{reader: r, tradeLayout: l, named: map[string]*tradePlayer{}}
	for _, step := range []func() error{t.readUnits, t.joinSums, t.placeColumns, t.findFilters} {
		if err := step(); err != nil {
			return nil, err
		}
	}

	shown, _ := t.shownMark(t.body)
	t.setMark(cmp.Or(t.mark(), shown))
	t.totals.start(t.sums.width)
	if code := t.titledCurrency(); code != "" {
		return t, t.checkCurrency("title", code, t.header, 0)
	}
	return t, nil
}

// ListsTrades reports whether a file whose first rows are in top has a row per trade, be its header faulty.
func (o Options) ListsTrades(ctx context.Context, top *Grid) bool {
	s := &Stack{options: o, isMany: true, found: map[string]bool{}}
	l, err := s.newReader(ctx, top).findTrades()
	return l != nil || err != nil
}

func (t *Trades) readUnits() error {
	values := t.scenarios
	if t.vector >= 0 {
		values = []int{t.vector}
	}

	t.warnOfTitledUnits(nil, values[0])
	return t.trimMetadata(-1, values)
}

func (t *Trades) placeColumns() error {
	t.slots = slices.Repeat([]int{-1}, len(t.names))
	for k, column := range t.scenarios {
		t.slots[column] = t.sums.slots[t.matchers[k]]
	}
	for slot := range t.sums.width {
		t.vectorSlots = append(t.vectorSlots, slot)
	}

	t.keyAt = slices.Repeat([]int{-1}, len(t.names))
	for column, slot := range t.slots {
		if slot < 0 && column != t.vector {
			t.keyAt[column] = len(t.keyColumns)
			t.keyColumns = append(t.keyColumns, column)
		}
	}
	return nil
}

// key returns a row's cell in a column that holds no scenario. That of the column -1 is blank.
func (t *Trades) key(row *tradeRow, column int) string {
	if column < 0 {
		return ""
	}
	return row.keys[t.keyAt[column]]
}

// take adds a parsed row, or accounts for it.
func (t *Trades) take(row *tradeRow, p *tradeParser) error {
	if errors.Is(row.fault, errMarkOpen) {
		if err := t.settleMark(row.record); err != nil {
			return err
		}
		p.parse(row)
	}

	if row.leftOut == headerAgain {
		t.skipFooter("a title")
	}
	switch {
	case row.leftOut != "":
		t.skip(row.line, row.leftOut, harmless)
		return nil
	case row.fault != nil && t.mayBeNote(row):
		t.footer = append(t.footer, tradeRow{record: record{line: row.line}, fault: row.fault})
		return nil
	case len(t.footer) > 0:
		return t.footer[0].fault
	case row.isRagged:
		return row.fault
	}

	t.remember(row)
	account, err := t.admit(row, func(slot int) float64 { return row.values[slot] })
	if account != NoAccount {
		t.Add(account, row.values)
	}
	return err
}

// admit returns the account that a row's values go to.
func (t *Trades) admit(row *tradeRow, value func(slot int) float64) (int, error) {
	if isWanted, err := t.selects(row); !isWanted || err != nil {
		return NoAccount, err
	}

	player, err := t.playerOf(row)
	switch {
	case err != nil:
		return NoAccount, err
	case !player.isWanted:
		t.skip(row.line, "not selected by columns", harmless)
		return NoAccount, nil
	case t.isStatistic(row, player):
		t.skip(row.line, "a total or a statistic of other rows", totalRow)
		return NoAccount, nil
	case row.fault != nil:
		return NoAccount, row.fault
	}

	probes := t.totals.probe(value)
	label := t.labelOf(row, player)
	if label != noLabel && t.totals.sumsRowsAbove(probes, label, t.totalledPlayer(row, player)) {
		t.totals.cut()
		t.skip(row.line, sumsOtherRows, totalRow)
		return NoAccount, nil
	}

	if label != saysTotal {
		if err := t.checkConstants(row); err != nil {
			return NoAccount, err
		}
		t.noteTrade(row, player)
	}

	t.seen++
	mayStandAbove := player.name != "" || t.used == 0
	if label != noLabel && mayStandAbove && t.totals.hasRoom(t.sums.width) {
		return t.hold(row, player, probes, label), nil
	}
	t.totals.count(probes, player)
	return player.account, t.countAsTrade(row.line, player, label)
}

func (t *Trades) countAsTrade(line int, player *tradePlayer, label totalLabel) error {
	row := record{line: line}
	if player.name == "" {
		return t.errorAt(row, t.player, "the column %q is blank here, and the row is no total of others; "+
			"name a player on every row", t.names[t.player])
	}
	if label == saysTotal {
		t.warnOnce(suspectTotal,
			"%s is labelled like a total but is not the sum of other rows, so it counts as a trade",
			t.place(row))
	}

	player.trades++
	t.used++
	return nil
}

// Close accounts for the file, whose hash is known only once all is read.
func (t *Trades) Close(sha256 string) error {
	t.skipFooter(noteUnderTable)
	if err := t.settleHeld(); err != nil {
		return err
	}
	for _, step := range []func() error{t.checkRenames, t.checkFilters} {
		if err := step(); err != nil {
			return err
		}
	}
	if t.seen == 0 && !t.stack.isMany {
		t.body = nil
		return t.requireRows()
	}

	t.noteRepeats()
	t.warnOfNamesEncoding()
	reading := t.closeLedger()
	reading.RowsUsed = t.used
	t.addSkipped(reading)

	t.table.Inputs = []sdk.Input{{Name: t.origin(), SHA256: sha256, Rows: t.used, Reading: reading}}
	t.stack.parts = append(t.stack.parts, t.table)
	return nil
}

func (t *Trades) warnOfNamesEncoding() {
	for _, cell := range slices.Sorted(maps.Keys(t.named)) {
		if t.decoded(cell) != cell {
			t.assumeCodePage()
		}
		t.table.Columns = append(t.table.Columns, sdk.Column{Name: t.named[cell].name})
	}

	t.warnOfAssumedEncoding()
	t.table.Columns = nil
}

// remember keeps what tells a note from a row that is cut short.
func (t *Trades) remember(row *tradeRow) {
	const longest = 80
	t.previous.text = strings.Clone(row.text[:min(len(row.text), longest)])
	t.previous.line = row.line + strings.Count(row.text, "\n")
}
