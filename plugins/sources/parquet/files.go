package parquet

import (
	"context"
	"path/filepath"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/reading/inputfile"
)

// Files declares, of a folder, the parts alone: other files may lie beside them.
func (o options) Files() []sdk.File {
	root, isFolder := asFolder(o.Path)
	if !isFolder {
		return inputfile.Declare(o.Path)
	}

	files := []sdk.File{{Use: sdk.Reads, Path: root, Option: "path", Patterns: []string{"**/*.parquet"}}}
	found, err := listFolder(context.Background(), root)
	if err != nil {
		return files // reading will say why
	}

	for _, part := range found.parts {
		if filepath.Ext(part) != ".parquet" {
			files = append(files, sdk.File{Use: sdk.Reads, Path: filepath.Join(root, part), Option: "path"})
		}
	}
	return files
}
