package tables

import (
	"context"
	"errors"
	"io"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// Long rows show their layout in fewer than sampleRows, and go into smaller batches.
const (
	fewestTopRows = 10
	heldRowBytes  = 4 << 20
)

// Rows are typed rows that can be read once and in order, as those of a query.
type Rows struct {
	Name   string
	Fields []Field
	// Next returns a row, which is valid until the next call. It returns [io.EOF] only once all are known to have come.
	Next func() ([]string, error)
}

// ReadRows makes a table of rows. Trades are added as they come, and any other table is read whole.
// The table's one input has no hash.
func ReadRows(ctx context.Context, rows Rows, options Options) (*sdk.Table, error) {
	s := &Stack{name: rows.Name, options: options}
	feed := &rowFeed{Rows: rows}
	top := &Grid{Name: rows.Name}
	if err := top.SetSchema(rows.Fields); err != nil {
		return nil, err
	}

	hasLayout := func() bool { return feed.line >= sampleRows || feed.line >= fewestTopRows && top.size > heldRowBytes }
	if err := feed.fill(top, hasLayout); err != nil {
		return nil, err
	}

	trades, err := s.OpenTrades(ctx, top)
	switch {
	case err != nil:
	case trades != nil:
		err = feed.addTrades(ctx, trades, top)
	default:
		err = feed.addWhole(ctx, s, top)
	}
	if err != nil {
		return nil, err
	}
	return s.table()
}

// rowFeed moves rows into grids, and numbers them from 1.
type rowFeed struct {
	Rows
	line   int
	isDone bool
}

// fill adds rows until the grid is full, or there are no more.
func (f *rowFeed) fill(grid *Grid, isFull func() bool) error {
	for !f.isDone && !isFull() {
		cells, err := f.Next()
		if errors.Is(err, io.EOF) {
			f.isDone = true
			break
		}
		if err != nil {
			return err
		}

		f.line++
		if err := grid.AddRow(cells, f.line); err != nil {
			return err
		}
	}
	return nil
}

func (f *rowFeed) addWhole(ctx context.Context, s *Stack, grid *Grid) error {
	if err := f.fill(grid, func() bool { return false }); err != nil {
		return err
	}
	return s.ReadGrid(ctx, grid)
}

func (f *rowFeed) addTrades(ctx context.Context, trades *Trades, top *Grid) error {
	if err := trades.AddRows(ctx, top); err != nil {
		return err
	}

	err := trades.readBatches(ctx, func(b *batch, most int) {
		grid := &Grid{Name: f.Name, schema: f.Fields, records: b.records}
		b.err = f.fill(grid, func() bool { return len(grid.records) >= most || grid.size > heldRowBytes })
		b.records = grid.records
		b.isLast = f.isDone
	})
	if err != nil {
		return err
	}

	if err := ctx.Err(); err != nil {
		return err // it may have ended the batches early
	}
	return trades.Close("")
}
