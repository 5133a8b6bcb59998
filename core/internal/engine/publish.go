package engine

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/atomicfile"
	"github.com/riskpipe/riskpipe/internal/base/turn"
)

// turnTimeout is how long a run waits for others to write their results.
const turnTimeout = 10 * time.Minute

var errNoTurn = errors.New("it has not within ten minutes; see whether one of its sinks hangs")

// publish writes a finished run to its sinks, the trails last. Runs that share a trail take turns at that,
// and one that fails puts the files back, so the files are always those of the run that the trail ends with.
func (r *Run) publish(ctx context.Context, sinks []*Step) error {
	trails := slices.DeleteFunc(slices.Clone(sinks), func(sink *Step) bool { return !sink.IsTrail() })

	release, err := r.takeTurn(ctx, trails)
	if err != nil {
		return r.fail(ctx, sinks, err)
	}
	defer release()

	var earlier []earlierFile
	for k, sink := range sinks {
		if len(trails) > 0 {
			earlier = append(earlier, readEarlier(r.plan.filesOf(sinks[k:k+1], sdk.Replaces))...)
		}

		if err := r.writeResult(ctx, sink); err != nil {
			err = r.fail(ctx, sinks[k:], err)
			r.takeBack(ctx, trails, earlier, sinks[:k])
			return err
		}
	}
	return nil
}

func (r *Run) takeTurn(ctx context.Context, trails []*Step) (release func(), err error) {
	waiting, cancel := context.WithTimeoutCause(ctx, turnTimeout, errNoTurn)
	defer cancel()
	return turn.Take(waiting, r.plan.filesOf(trails, sdk.Updates))
}

func (r *Run) writeResult(ctx context.Context, sink *Step) error {
	if !sink.traits.GetOnlyFile() {
		return r.write(ctx, sink)
	}
	return toItsEnd(ctx, func(ctx context.Context) error { return r.write(ctx, sink) })
}

// toItsEnd starts no write after an interruption, but waits for one under way.
// If that were abandoned, its file could appear after the earlier one had been put back.
func toItsEnd(ctx context.Context, write func(context.Context) error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}

	ctx, cancel := withGrace(ctx)
	defer cancel()
	return write(ctx)
}

// earlierFile is what a path held before a run wrote it.
type earlierFile struct {
	path    string
	existed bool
	data    []byte
}

// readEarlier leaves out what it cannot read, which then cannot be put back.
func readEarlier(paths []string) []earlierFile {
	var files []earlierFile
	for _, path := range paths {
		info, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			files = append(files, earlierFile{path: path})
		}
		if err != nil || !info.Mode().IsRegular() {
			continue
		}

		if data, err := os.ReadFile(path); err == nil {
			files = append(files, earlierFile{path: path, existed: true, data: data})
		}
	}
	return files
}

func (f earlierFile) restore() error {
	data, err := os.ReadFile(f.path)
	switch {
	case !f.existed && err == nil:
		return os.Remove(f.path)
	case !f.existed, err == nil && bytes.Equal(data, f.data):
		return nil
	}
	return atomicfile.Write(f.path, f.data)
}

// takeBack restores the files and databases of a run that failed while it was written, unless a trail has it as
// finished all the same: an interruption or a timeout can come between the commit and the reply.
func (r *Run) takeBack(ctx context.Context, trails []*Step, earlier []earlierFile, written []*Step) {
	if len(earlier) == 0 && !slices.ContainsFunc(written, (*Step).KeepsDates) {
		return
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
	defer cancel()
	for _, trail := range trails {
		held, err := trail.HeldRun(ctx, r.plan.Name, r.record.AsOf)
		if err == nil && held != nil && held.Run.ID == r.record.ID {
			return
		}
	}

	for _, file := range earlier {
		if err := file.restore(); err != nil {
			r.engine.Log.Warn("a file holds the numbers of a failed run", "error", r.engine.Secrets.Text(err.Error()))
		}
	}
	for _, sink := range written {
		if sink.KeepsDates() {
			r.writeFarewell(ctx, sink)
		}
	}
}
