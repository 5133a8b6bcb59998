package parquet

import (
	"bytes"
	"context"
	"io"
	"os"
	"runtime"
	"slices"

	types "github.com/parquet-go/parquet-go/format"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// A file's top shows the layout. It has the fewest rows, and more while they are short.
const (
	fewestTopRows = 10
	topRows       = 200
	topBytes      = 32 << 10
)

// tradeFile is a file that may list trades, and is read page by page.
type tradeFile struct {
	*part
	data   io.ReaderAt
	closer io.Closer
	groups []types.RowGroup
	header []column
	leaves []*leaf // by column of the header; nil where all rows have one cell
}

// openTradeFile returns nil for a file that cannot list trades, or whose fault is for the other reader to explain.
func openTradeFile(ctx context.Context, path string, partitions []partition, options tables.Options) *tradeFile {
	isScenarios := options.Kind == sdk.PnLTable || options.Kind == sdk.LossesTable
	if info, err := os.Stat(path); !isScenarios || err == nil && !info.Mode().IsRegular() {
		return nil // a pipe cannot be read twice
	}

	file, size, err := inputfile.Open(path)
	if err != nil {
		return nil
	}

	f := &tradeFile{part: &part{name: path}, data: file, closer: file}
	err = f.guarded(ctx, func() error { return f.describeFile(size, partitions) })
	if err != nil || !options.MayListTrades(lists.Map(f.header, func(c column) string { return c.name })) {
		f.close()
		return nil
	}
	return f
}

func (f *tradeFile) close() { _ = f.closer.Close() } // it was only read

func (f *tradeFile) describeFile(size int64, partitions []partition) error {
	if !startsWith(f.data, magic) {
		unpacked, err := inputfile.Read(f.name, false, sdk.Request{Unrecorded: true}) // gzip, perhaps
		if err != nil {
			return err
		}
		f.data = bytes.NewReader(unpacked.Data)
		size = int64(len(unpacked.Data))
	}

	footer, err := f.readFooterAt(f.data, size)
	if err != nil {
		return err
	}
	if err := f.describe(footer, partitions); err != nil {
		return err
	}

	for _, group := range footer.RowGroups {
		if slices.ContainsFunc(group.Columns, func(chunk types.ColumnChunk) bool { return chunk.FilePath != "" }) {
			return f.onlyLists()
		}
		if group.NumRows > 0 {
			f.groups = append(f.groups, group)
		}
	}

	f.header = labelsFirst(f.columns)
	for _, c := range f.header {
		l := leafOf(c)
		if l != nil && l.isList && l.holds != numbers {
			l = nil
		} else if l != nil {
			l.asNumbers = l.isList
		}
		f.leaves = append(f.leaves, l)
	}
	return nil
}

func (f *tradeFile) newGrid() (*tables.Grid, error) {
	d := &dataset{header: f.header, parts: []*part{f.part}}
	grid := &tables.Grid{Name: f.name, Notes: d.columnNotes()}
	return grid, grid.SetSchema(d.fields())
}

func (f *tradeFile) pagesOf(group types.RowGroup, column int) *pageReader {
	return newPageReader(f.data, group.Columns[f.leaves[column].leaf], f.leaves[column])
}

// rowReader gives the cells of some columns, row by row.
type rowReader struct {
	cursors []*cursor // nil for a cell that never changes
	cells   []string
}

func (f *tradeFile) readRows(ctx context.Context, group types.RowGroup, columns []int) *rowReader {
	r := &rowReader{cursors: make([]*cursor, len(columns)), cells: make([]string, len(columns))}
	for k, column := range columns {
		r.cells[k] = f.header[column].constant
		if f.leaves[column] != nil {
			r.cursors[k] = newCursor(ctx, 1).start(f.pagesOf(group, column))
		}
	}
	return r
}

// fix gives a column one cell for all rows, in place of reading it.
func (r *rowReader) fix(k int, cell string) {
	r.cursors[k] = nil
	r.cells[k] = cell
}

func (r *rowReader) next() ([]string, error) {
	for k, c := range r.cursors {
		if c == nil {
			continue
		}

		r.cells[k] = c.cell()
		if c.err != nil {
			return nil, c.err
		}
	}
	return r.cells, nil
}

func (r *rowReader) close() {
	for _, c := range r.cursors {
		if c != nil {
			c.close()
		}
	}
}

func (f *tradeFile) allColumns() []int {
	columns := make([]int, len(f.header))
	for column := range columns {
		columns[column] = column
	}
	return columns
}

// top returns the first rows. Of numbers under the header of a scenario the type says enough, and reading
// the first page of each could take as long as the whole file.
func (f *tradeFile) top(ctx context.Context, options tables.Options) (*tables.Grid, error) {
	grid, err := f.newGrid()
	if err != nil || len(f.groups) == 0 {
		return grid, err
	}

	rows := f.readRows(ctx, f.groups[0], f.allColumns())
	defer rows.close()
	for k, c := range f.header {
		if c.holds == numbers && options.IsScenarioHeader(c.name) {
			rows.fix(k, "0.5")
		}
	}

	size := 0
	for line := 1; line <= int(min(f.groups[0].NumRows, topRows)); line++ {
		if line > fewestTopRows && size > topBytes {
			break
		}

		cells, err := rows.next()
		if err != nil {
			return nil, err
		}
		if err := grid.AddRow(cells, line); err != nil {
			return nil, err
		}
		size += textSize(cells)
	}
	return grid, nil
}

func textSize(cells []string) int {
	size := len(cells)
	for _, cell := range cells {
		size += len(cell)
	}
	return size
}

// pageThreads is how many pages of a column of lists are unpacked at once.
func pageThreads() int { return min(runtime.GOMAXPROCS(0), 8) }
