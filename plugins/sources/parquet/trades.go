package parquet

import (
	"cmp"
	"context"
	"math"
	"slices"

	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// tradeStream adds the rows of a file into their players.
type tradeStream struct {
	*tradeFile
	trades    *tables.Trades
	scenarios []int   // the columns, unless there is one of vectors
	null      float64 // what one counts as
	line      int     // the rows before the row group
}

// addTrades adds a file to a stack if it lists trades, and reports whether it does.
func (f *tradeFile) addTrades(
	ctx context.Context, stack *tables.Stack, options tables.Options, request sdk.Request,
) (bool, error) {
	top, err := f.top(ctx, options)
	if err != nil {
		return false, nil //nolint:nilerr // reading it whole meets the same fault, and explains it
	}
	trades, err := stack.OpenTrades(ctx, top)
	if trades == nil || err != nil {
		return false, err
	}

	s := &tradeStream{tradeFile: f, trades: trades, null: math.NaN()}
	if options.ScenarioCount > 0 {
		s.null = 0
	}

	addGroup := s.chooseWay()
	for _, group := range f.groups {
		report := func(fraction float64) {
			parallel.Report(ctx, (float64(s.line)+fraction*float64(group.NumRows))/float64(f.rows))
		}
		if err := addGroup(parallel.WithProgress(ctx, report), group); err != nil {
			return false, err
		}
		s.line += int(group.NumRows)
	}

	hash := ""
	if !request.Unrecorded {
		hash, err = inputfile.HashFile(f.name)
	}
	if err != nil {
		return false, err
	}
	return true, trades.Close(hash)
}

func (s *tradeStream) chooseWay() func(context.Context, types.RowGroup) error {
	if vector := s.trades.Vector(); vector >= 0 {
		if s.leaves[vector] != nil && s.leaves[vector].isList {
			return s.addLists
		}
		return s.addTexts
	}

	for column, slot := range s.trades.Slots() {
		if slot >= 0 {
			s.scenarios = append(s.scenarios, column)
		}
	}
	if slices.ContainsFunc(s.scenarios, func(column int) bool { return s.header[column].holds != numbers }) {
		return s.addTexts
	}

	for _, column := range s.scenarios {
		s.leaves[column].asNumbers = true
	}
	return s.addColumns
}

// readKeys is readRows for the identifiers. A list among them is not read.
func (s *tradeStream) readKeys(ctx context.Context, group types.RowGroup) *rowReader {
	keys := s.readRows(ctx, group, s.trades.KeyColumns())
	for k, column := range s.trades.KeyColumns() {
		if s.header[column].holds == nested {
			keys.fix(k, tables.Nested)
		}
	}
	return keys
}

// pause reports progress now and then, and whether the run has ended.
func pause(ctx context.Context, row int, fraction float64) error {
	if row%1024 != 0 {
		return nil
	}

	parallel.Report(ctx, fraction)
	return ctx.Err()
}

func isUnusable(value float64) bool { return !(math.Abs(value) <= limits.Magnitude) }

func (s *tradeStream) addLists(ctx context.Context, group types.RowGroup) error {
	keys := s.readKeys(ctx, group)
	defer keys.close()
	lists := newCursor(ctx, pageThreads()).start(s.pagesOf(group, s.trades.Vector()))
	defer lists.close()

	var vector []float64
	value := func(slot int) float64 { return vector[slot] }

	for row := range int(group.NumRows) {
		vector = lists.list(vector)
		cells, err := keys.next()
		if err := cmp.Or(err, lists.err, pause(ctx, row, float64(row)/float64(group.NumRows))); err != nil {
			return err
		}

		line := s.line + row + 1
		account, err := s.trades.Admit(line, cells, value, s.faultOf(vector, line))
		if err != nil {
			return err
		}
		if account != tables.NoAccount {
			s.trades.Add(account, vector)
		}
	}
	return nil
}

func (s *tradeStream) faultOf(vector []float64, line int) error {
	if len(vector) != s.trades.Width() {
		return s.trades.WrongLength(line, len(vector))
	}
	for slot, value := range vector {
		if isUnusable(value) {
			return s.trades.BadNumber(line, s.trades.Vector(), slot, value)
		}
	}
	return nil
}

// addTexts is for numbers that are stored as text. They are read as those of a workbook are, a few rows at a time.
func (s *tradeStream) addTexts(ctx context.Context, group types.RowGroup) error {
	const batchBytes = 4 << 20

	rows := s.readRows(ctx, group, s.allColumns())
	defer rows.close()

	for row := 0; row < int(group.NumRows); {
		grid, err := s.newGrid()
		for size := 0; err == nil && size < batchBytes && row < int(group.NumRows); row++ {
			var cells []string
			cells, err = rows.next()
			if err == nil {
				err = grid.AddRow(cells, s.line+row+1)
			}
			size += textSize(cells)
		}

		if err := cmp.Or(s.trades.AddRows(ctx, grid), err); err != nil {
			return err
		}
		parallel.Report(ctx, float64(row)/float64(group.NumRows))
	}
	return nil
}

// fault is what is wrong on a row of the row group.
type fault struct {
	row int
	err error
}

// addColumns first finds each row's account, and then adds one scenario at a time. Row by row, it would
// hold a page of every column.
func (s *tradeStream) addColumns(ctx context.Context, group types.RowGroup) error {
	accounts, refusal := s.admitRows(ctx, group)
	faults := make([]fault, len(s.scenarios))

	cursors := make(chan *cursor, len(s.scenarios))
	err := parallel.For(ctx, len(s.scenarios), func() func(int) {
		c := newCursor(ctx, 1)
		cursors <- c
		sums := make([]float64, len(s.trades.Accounts()))
		return func(k int) {
			faults[k] = s.addColumn(c.start(s.pagesOf(group, s.scenarios[k])), s.scenarios[k], accounts, sums)
		}
	})
	for range len(cursors) {
		(<-cursors).close()
	}

	first := fault{len(accounts), refusal}
	for _, f := range faults {
		if f.err != nil && f.row < first.row {
			first = f
		}
	}
	return cmp.Or(err, first.err)
}

// admitRows returns the accounts of the rows, up to the first that is refused.
func (s *tradeStream) admitRows(ctx context.Context, group types.RowGroup) ([]int32, error) {
	keys := s.readKeys(ctx, group)
	defer keys.close()

	probes := make([]*cursor, len(s.trades.Probes()))
	for k, slot := range s.trades.Probes() {
		probes[k] = newCursor(ctx, 1).start(s.pagesOf(group, slices.Index(s.trades.Slots(), slot)))
		defer probes[k].close()
	}

	values := make([]float64, s.trades.Width())
	value := func(slot int) float64 { return values[slot] }

	var accounts []int32
	for row := range int(group.NumRows) {
		cells, err := keys.next()
		for k, slot := range s.trades.Probes() {
			values[slot] = probes[k].number(s.null)
			err = cmp.Or(err, probes[k].err)
		}
		if err := cmp.Or(err, pause(ctx, row, 0)); err != nil {
			return accounts, err
		}

		account, err := s.trades.Admit(s.line+row+1, cells, value, nil)
		if err != nil {
			return accounts, err
		}
		accounts = append(accounts, int32(account))
	}
	return accounts, nil
}

// addColumn adds in sums, which is scratch space, since neighbouring scenarios share a cache line in an account.
func (s *tradeStream) addColumn(c *cursor, column int, accounts []int32, sums []float64) fault {
	slot := s.trades.Slots()[column]
	for account, values := range s.trades.Accounts() {
		if values != nil {
			sums[account] = values[slot]
		}
	}

	for row, account := range accounts {
		value := c.number(s.null)
		switch {
		case c.err != nil:
			return fault{row, c.err}
		case account == tables.NoAccount:
		case isUnusable(value):
			return fault{row, s.trades.BadNumber(s.line+row+1, column, slot, value)}
		default:
			sums[account] += value
		}
	}

	for account, values := range s.trades.Accounts() {
		if values != nil {
			values[slot] = sums[account]
		}
	}
	return fault{}
}
