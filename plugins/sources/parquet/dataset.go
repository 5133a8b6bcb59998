package parquet

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// dataset is one file, or the parts of a folder, under one header.
type dataset struct {
	path     string
	isFolder bool
	parts    []*part
	header   []column
	notes    []string

	rows     int64
	unpacked int64 // bytes
	limit    tables.TextLimit
	repeats  tables.Repeats
}

// openDataset reads the files, and refuses what is past a limit before any row is written out.
func openDataset(ctx context.Context, path string, request sdk.Request) (*dataset, error) {
	d := &dataset{path: path}
	if err := d.addParts(ctx, request); err != nil {
		return nil, err
	}
	if err := d.checkExpansion(ctx); err != nil {
		return nil, err
	}
	return d, nil
}

// readFile returns the rows of one file.
func readFile(ctx context.Context, path string, partitions []partition, request sdk.Request) (*tables.Grid, error) {
	d := &dataset{path: path}
	if err := d.add(ctx, path, partitions, request); err != nil {
		return nil, err
	}
	if err := d.checkExpansion(ctx); err != nil {
		return nil, err
	}
	return d.readGrid(ctx)
}

func (d *dataset) readGrid(ctx context.Context) (*tables.Grid, error) {
	grid := d.newGrid()
	if err := grid.SetSchema(d.fields()); err != nil {
		return nil, err
	}
	return grid, d.eachRow(ctx, grid.AddRow)
}

func (d *dataset) addParts(ctx context.Context, request sdk.Request) error {
	root, isFolder := asFolder(d.path)
	if !isFolder {
		return d.add(ctx, d.path, nil, request)
	}

	files, err := listFolder(ctx, root)
	if err != nil {
		return err
	}
	d.isFolder = true
	if files.size > inputfile.MaxBytes {
		return sdk.BadOption("path", "the folder %s is past the limit of %d MiB; name one of its folders",
			root, inputfile.MaxBytes>>20)
	}
	d.limit = tables.TextLimitOf(files.size)
	d.notes = files.notes()

	for _, name := range files.parts {
		if err := d.add(ctx, filepath.Join(root, name), partitionsOf(name), request); err != nil {
			return err
		}
	}
	return nil
}

func (d *dataset) add(ctx context.Context, name string, partitions []partition, request sdk.Request) error {
	file, err := inputfile.Read(name, false, request)
	if err != nil {
		return err
	}

	d.limit = max(d.limit, tables.TextLimitOf(int64(len(file.Data))))

	p := &part{name: name, sha256: file.SHA256}
	return p.guarded(ctx, func() error {
		footer, err := p.readFooter(file.Data)
		if err != nil {
			return err
		}
		if err := p.describe(footer, partitions); err != nil {
			return err
		}
		if !slices.ContainsFunc(p.columns, func(c column) bool { return c.write != nil }) {
			return sdk.BadOption("path", "%s has no columns but lists or records; write a flat table", p.name)
		}
		if err := d.match(p); err != nil {
			return err
		}
		if err := d.checkSize(p); err != nil {
			return err
		}

		err = p.unpack(ctx, file.Data, footer, int64(d.limit)-d.unpacked, &d.repeats)
		if errors.Is(err, errNoRoom) {
			return d.pastLimit(err.Error())
		}
		if err != nil {
			return err
		}

		d.parts = append(d.parts, p)
		d.rows += p.rows
		d.unpacked += p.unpacked
		return nil
	})
}

// checkSize refuses a part with which the whole would be past a limit.
func (d *dataset) checkSize(p *part) error {
	rows := d.rows + p.rows
	size := d.unpacked + p.unpacked
	columns := int64(len(d.header))

	switch {
	case columns > tables.MaxColumns || rows > tables.MaxRows || rows*columns > limits.Cells:
		return sdk.BadOption("path", "%s has at least %d rows and %d columns, "+
			"past the limit of %d rows, %d columns or %d cells; split it",
			d.path, rows, columns, tables.MaxRows, tables.MaxColumns, limits.Cells)
	case size > int64(d.limit):
		return d.pastLimit(fmt.Sprintf("its pages take %d MiB", size>>20))
	case rows*(columns-1) > int64(d.limit):
		return d.pastLimit(fmt.Sprintf("it has %d cells", rows*columns))
	}
	return nil
}

func (d *dataset) pastLimit(reason string) error {
	limit := d.limit.String()
	if d.repeats.PastLimit() {
		limit = d.repeats.Limit()
	}
	return sdk.BadOption("path", "%s is past the limit of %s: %s; keep only the columns you need, or split it",
		d.path, limit, reason)
}

// match finds each column of a part in the header, which the first part sets.
func (d *dataset) match(p *part) error {
	if len(d.parts) == 0 {
		d.header = labelsFirst(p.columns)
	}

	free := map[string][]int{}
	for place, column := range d.header {
		free[column.name] = append(free[column.name], place)
	}

	for i := range p.columns {
		own := &p.columns[i]
		if len(free[own.name]) == 0 {
			return d.differs(p, "has the column %q, unlike", own.name)
		}
		own.place = free[own.name][0]
		free[own.name] = free[own.name][1:]

		shared := &d.header[own.place]
		if shared.holds == nulls {
			shared.holds = own.holds
		}
		if own.holds != shared.holds && own.holds != nulls {
			return d.differs(p, "has %s in the column %q, which holds %s in", own.holds, own.name, shared.holds)
		}
		shared.index = shared.index || own.index
	}

	for _, column := range d.header {
		if len(free[column.name]) > 0 {
			return d.differs(p, "lacks the column %q of", column.name)
		}
	}
	return nil
}

func (d *dataset) differs(p *part, how string, args ...any) error {
	return sdk.BadOption("path", "the part %s %s the parts before it; "+
		"write all parts with one schema, or move this one out of %s", p.name, fmt.Sprintf(how, args...), d.path)
}

// labelsFirst moves to the front what pandas writes last.
func labelsFirst(columns []column) []column {
	var labels, rest []column
	for _, column := range columns {
		if column.holds == dates || column.index && !column.partition {
			labels = append(labels, column)
		} else {
			rest = append(rest, column)
		}
	}
	return slices.Concat(labels, rest)
}

func (d *dataset) fields() []tables.Field {
	fields := make([]tables.Field, len(d.header))
	for i, column := range d.header {
		fields[i] = tables.Field{Name: column.name, Index: column.index}
	}
	return fields
}

// newGrid returns a grid without rows that says where they come from.
func (d *dataset) newGrid() *tables.Grid {
	grid := &tables.Grid{Name: d.path, Notes: slices.Concat(d.notes, d.columnNotes())}
	if !d.isFolder {
		grid.SHA256 = d.parts[0].sha256
		return grid
	}

	for _, p := range d.parts {
		grid.Parts = append(grid.Parts, tables.Part{Name: p.name, SHA256: p.sha256, Rows: int(p.rows)})
	}
	return grid
}

func (d *dataset) columnNotes() []string {
	notes := map[string]bool{}
	for _, p := range d.parts {
		for _, column := range p.columns {
			if column.note != "" {
				notes[fmt.Sprintf("The column %q %s.", column.name, column.note)] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(notes))
}

// eachRow writes the rows out, numbered from 1 through all parts. The slice is reused.
func (d *dataset) eachRow(ctx context.Context, add func(cells []string, line int) error) error {
	line := 0
	size := 0

	for _, p := range d.parts {
		err := p.guarded(ctx, func() error {
			return p.eachRow(ctx, func(cells []string) error {
				line++
				for _, cell := range cells {
					size += len(cell)
				}
				if tables.TextLimit(size) > d.limit {
					return d.pastLimit(fmt.Sprintf("its first %d rows take more", line))
				}

				return add(cells, line)
			})
		})
		if err != nil {
			return err
		}
		p.file = nil // its memory is free for the parts to come
	}
	return nil
}
