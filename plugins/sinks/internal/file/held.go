package file

import (
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/paths"
)

// LargestFile, in bytes, is far more than any result takes.
const LargestFile = 1 << 30

// Content returns what the file holds, or nothing if it cannot be read.
func (o Options) Content() string { return paths.Start(o.Path, LargestFile) }

// Held is as much of a result as could be read back from a file.
// A file that cannot be read has none, so a backfill writes it again.
type Held struct{ Result *sdk.Result }

// Dates answers for an [sdk.DateHolder].
func (h Held) Dates(pipeline string) []sdk.Date {
	if h.Result == nil || h.Result.Pipeline != pipeline {
		return nil
	}
	return []sdk.Date{h.Result.AsOf}
}

// Current answers for an [sdk.RunHolder].
func (h Held) Current(pipeline string, asOf sdk.Date) *sdk.HeldRun {
	if h.Result == nil || h.Result.Pipeline != pipeline || h.Result.AsOf != asOf {
		return nil
	}

	run := sdk.Run{ID: h.Result.RunID, Pipeline: pipeline, AsOf: asOf, Status: sdk.RunFinished, Result: h.Result}
	return &sdk.HeldRun{Run: run}
}
