// Package parquet is the source that reads Parquet files.
package parquet

import (
	"context"
	"path/filepath"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/version"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
	"github.com/riskpipe/riskpipe/internal/reading/tables"
)

// Plugin is the source parquet.
var Plugin = sdk.NewSource(sdk.Info{
	Name: "parquet", Version: version.Number,
	Summary: "Reads a table from a Parquet file, or from a folder of parts.",
	Doc: "The schema is the header. Time stamps are dated in the time zone that their column names. " +
		"Layouts are detected as for csv.",
	Examples: []string{`{"kind": "pnl", "path": "pnl.parquet"}`},
}, options{})

type options struct {
	Path string `json:"path" required:"true" doc:"The file, a pattern, or a folder of parts. Files are stacked by name."`
	tables.Options
}

func (o options) Validate() error { return o.Check() }

func (o options) Read(ctx context.Context, request sdk.Request) (*sdk.Table, error) {
	root, isFolder := asFolder(o.Path)
	if !isFolder {
		root, _ = inputfile.CutPattern(o.Path)
		return tables.ReadPath(ctx, o.Path, o.For(request), o.fileReader(root, request))
	}

	files, err := listFolder(ctx, root)
	if err != nil {
		return nil, err
	}
	if o.listsTrades(ctx, files) {
		paths := lists.Map(files.parts, func(name string) string { return filepath.Join(root, name) })
		return tables.ReadFiles(ctx, o.Path, paths, files.notes(), o.For(request), o.fileReader(root, request))
	}

	data, err := openDataset(ctx, o.Path, request)
	if err != nil {
		return nil, err
	}
	grid, err := data.readGrid(ctx)
	if err != nil {
		return nil, err
	}
	return tables.Read(ctx, grid, o.For(request))
}

// fileReader reads one file. The folders between root and the file may give it columns.
func (o options) fileReader(root string, request sdk.Request) tables.FileReader {
	return func(ctx context.Context, stack *tables.Stack, path string) error {
		var partitions []partition
		if inside, err := filepath.Rel(filepath.Clean(root), path); err == nil && path != o.Path {
			partitions = partitionsOf(filepath.ToSlash(inside))
		}

		if f := openTradeFile(ctx, path, partitions, o.Options); f != nil {
			defer f.close()

			isRead := false
			err := f.guarded(ctx, func() (err error) {
				isRead, err = f.addTrades(ctx, stack, o.Options, request)
				return err
			})
			if isRead || err != nil {
				return err
			}
		}

		grid, err := readFile(ctx, path, partitions, request)
		if err != nil {
			return err
		}
		return stack.ReadGrid(ctx, grid)
	}
}

// listsTrades goes by the first part of a folder that has rows.
func (o options) listsTrades(ctx context.Context, files *listing) bool {
	for _, name := range files.parts {
		f := openTradeFile(ctx, filepath.Join(files.root, name), partitionsOf(name), o.Options)
		if f == nil {
			return false
		}

		var top *tables.Grid
		err := f.guarded(ctx, func() (err error) {
			top, err = f.top(ctx, o.Options)
			return err
		})
		f.close()
		if err != nil || f.rows > 0 {
			return err == nil && o.ListsTrades(ctx, top)
		}
	}
	return false
}
