package terminal

import (
	"io"
	"math"

	"github.com/riskpipe/riskpipe/internal/present/view"
)

// Screen is the room that a result has. A size is zero where it is unknown, as for a pipe.
type Screen struct {
	Columns, Lines int
	Depth          int // of the tree: a number of levels, FittingDepth or FullDepth
}

// The depths that are no number of levels.
const (
	FittingDepth = 0
	FullDepth    = math.MaxInt
)

const (
	// linesAroundRows is about what a result takes beside the rows of its tree.
	linesAroundRows = 14
	// usualRows are shown on any screen: a little scrolling is better than a small firm folded away.
	usualRows = 40
)

func (s Screen) depthOf(table view.Table) int {
	if s.Depth != FittingDepth {
		return s.Depth
	}
	return table.DepthWithin(max(usualRows, s.Lines-linesAroundRows))
}

// columns returns the width that a table may take.
func (s Screen) columns() int {
	if s.Columns == 0 {
		return math.MaxInt
	}
	return s.Columns
}

// sentence writes prose. In a pipe it stays one line, for grep.
func (s Screen) sentence(w io.Writer, prose string) { wrapWithin(w, s.columns(), "", "  ", prose) }
