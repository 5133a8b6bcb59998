package parquet

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/reading/notation"
)

// maxListLength keeps a list of nulls, which takes no room in the file, from filling the memory.
const maxListLength = 1 << 24

// largePage is the size above which no further page is unpacked beside one.
const largePage = 8 << 20

// cursor goes through the rows of one column in one row group. After a fault it gives blanks.
type cursor struct {
	*pageReader
	ctx context.Context //nolint:containedctx // a cursor lives for one call
	err error

	pages         []page // unpacked side by side
	decompressors []decompressor
	waiting       []page
	page          *page
	level, value  int // the next of each in the page
}

func newCursor(ctx context.Context, threads int) *cursor {
	return &cursor{
		ctx:   parallel.WithProgress(ctx, func(float64) {}),
		pages: make([]page, threads), decompressors: make([]decompressor, threads),
	}
}

// start moves the cursor to another column or row group.
func (c *cursor) start(reader *pageReader) *cursor {
	*c = cursor{pageReader: reader, ctx: c.ctx, pages: c.pages, decompressors: c.decompressors, page: &page{}}
	return c
}

func (c *cursor) close() {
	for k := range c.decompressors {
		c.decompressors[k].close()
	}

	// Left to its own pace, the collector would keep a large page beside the next.
	if slices.ContainsFunc(c.pages, func(p page) bool { return cap(p.plain) > largePage }) {
		clear(c.pages)
		runtime.GC()
	}
}

// hasMore reports whether there is another value or null, and turns the page if need be.
func (c *cursor) hasMore() bool {
	if c.level < c.page.count {
		return true
	}
	if len(c.waiting) == 0 && c.err == nil {
		if err := c.unpackPages(); err != nil {
			c.err = fmt.Errorf("column %q: %w", c.leaf.name, err)
		}
	}
	if len(c.waiting) == 0 {
		return false
	}

	c.page = &c.waiting[0]
	c.waiting = c.waiting[1:]
	c.level = 0
	c.value = 0
	return true
}

func (c *cursor) unpackPages() error {
	c.page = &page{}
	count := 0
	for more := true; more && count < len(c.pages); {
		var err error
		more, err = c.next(&c.pages[count], &c.decompressors[0])
		if err != nil {
			return err
		}
		if more {
			more = c.pages[count].header.UncompressedPageSize <= largePage
			count++
		}
	}

	faults := make([]error, count+1)
	faults[count] = parallel.For(c.ctx, count, func() func(int) {
		return func(k int) { faults[k] = c.unpack(&c.pages[k], &c.decompressors[k]) }
	})
	if err := cmp.Or(faults...); err != nil {
		return err
	}

	c.waiting = c.pages[:count]
	return nil
}

// hasRow is hasMore where the file has promised a row.
func (c *cursor) hasRow() bool {
	if c.hasMore() {
		return true
	}
	if c.err == nil {
		c.err = fmt.Errorf("column %q: rows are missing", c.leaf.name)
	}
	return false
}

// step passes one value or null, and returns its place among the page's values, or -1.
func (c *cursor) step() int {
	c.level++
	if c.leaf.present > 0 && c.page.definitions[c.level-1] != c.leaf.present {
		return -1
	}

	c.value++
	return c.value - 1
}

// number returns the next row's number, or else null.
func (c *cursor) number(null float64) float64 {
	if !c.hasRow() {
		return null
	}
	if at := c.step(); at >= 0 {
		return c.page.values.number(at)
	}
	return null
}

// cell returns the next row's cell.
func (c *cursor) cell() string {
	switch {
	case c.leaf.isList:
		return vectorCell(c.list(nil))
	case c.leaf.asNumbers:
		return notation.Format(c.number(math.NaN()), 64)
	case !c.hasRow():
		return ""
	}

	if at := c.step(); at >= 0 {
		return c.page.values.cell(at)
	}
	return ""
}

// list returns the next row's numbers, with NaN for a null. A row may go on in the next page.
func (c *cursor) list(into []float64) []float64 {
	into = into[:0]
	if !c.hasRow() {
		return into
	}

	for first := 1; c.hasMore() && (first == 1 || c.page.repetitions[c.level] != 0); first = 0 {
		end := c.page.count
		if length := bytes.IndexByte(c.page.repetitions[c.level+first:], 0); length >= 0 {
			end = c.level + first + length
		}

		into = c.appendEntries(into, end)
		if len(into) > maxListLength {
			c.err = errors.New("a list is longer than any vector")
			break
		}
	}
	return into
}

func (c *cursor) appendEntries(list []float64, end int) []float64 {
	count := end - c.level
	if countOf(c.page.definitions[c.level:end], c.leaf.present) == count {
		for at := range count {
			list = append(list, c.page.values.number(c.value+at))
		}
		c.level = end
		c.value += count
		return list
	}

	for c.level < end {
		isEntry := c.page.definitions[c.level] >= c.leaf.entry
		number := c.number(math.NaN())
		if isEntry {
			list = append(list, number)
		}
	}
	return list
}
