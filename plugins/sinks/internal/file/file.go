// Package file is what the sinks that write one file per run share.
package file

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/atomicfile"
	"github.com/riskpipe/riskpipe/internal/base/paths"
)

// Options names the file.
type Options struct {
	Path string `json:"path" required:"true" doc:"The file to write. It appears whole or not at all; ${as_of} in it keeps one per date."`
}

// Validate refuses an empty path.
func (o Options) Validate() error {
	if o.Path == "" {
		return sdk.BadOption("path", "path is empty; name the file to write")
	}
	return nil
}

// Files declares the file, so that the runner keeps it apart from all others.
func (o Options) Files() []sdk.File {
	return []sdk.File{{Use: sdk.Replaces, Path: o.Path, Option: "path"}}
}

// Traits are those of a file that shows nothing of the book's numbers.
func (Options) Traits() sdk.SinkTraits { return sdk.SinkTraits{OnlyFile: true, Outline: true} }

// Publish checks the path when a run starts, and writes what render makes of it if it finishes.
func (o Options) Publish(run *sdk.Run, render func(*sdk.Run) ([]byte, error)) error {
	switch run.Status {
	case sdk.RunStarted:
		return atomicfile.Probe(o.Path)
	case sdk.RunFinished:
		// The runner has looked too, but that was before the computation.
		if paths.OfDatabase(paths.Resolve("", o.Path)) {
			return sdk.BadOption("path",
				"writing %s would destroy an audit trail or another database; choose another path", o.Path)
		}

		data, err := render(run)
		if err != nil {
			return err
		}
		return atomicfile.Write(o.Path, data)
	default:
		return nil
	}
}
