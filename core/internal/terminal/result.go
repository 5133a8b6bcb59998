package terminal

import (
	"fmt"
	"io"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/view"
	"github.com/riskpipe/riskpipe/internal/warnings"
)

// Result writes one table per measure, the firm's tree down and rules across. The warnings that
// put it in doubt stand above, where they are read before the numbers are.
func Result(w io.Writer, result *sdk.Result, policy warnings.Policy, screen Screen) {
	screen.drawResult(w, view.OfResult(result, policy))
}

func (s Screen) drawResult(w io.Writer, result *view.Result) {
	doubts, notes := result.WarningsByWeight()
	proseWidth := min(width, s.columns())

	s.sentence(w, result.Pipeline+", "+result.Basis)
	paragraphsWithin(w, proseWidth, doubtsHeading, doubts)

	for _, measure := range result.Measures {
		fmt.Fprintln(w)
		s.drawMeasure(w, measure)
	}

	paragraphsWithin(w, s.columns(), "LIMITS BREACHED", result.Breaches)
	paragraphsWithin(w, proseWidth, "Warnings", notes)
	fmt.Fprintf(w, "\nRun %s\n", result.RunID)
}

func (s Screen) drawMeasure(w io.Writer, measure view.Measure) {
	depth := s.depthOf(measure.Table)
	for _, part := range fittingTables(measure, depth, s.columns()) {
		Table(w, 1, part.header, part.tree, part.totals)
	}

	isFolded := func(line view.Line) bool { return line.Depth >= depth && len(line.Members) > 0 }
	if slices.ContainsFunc(measure.Table.Lines(depth), isFolded) {
		const sentence = "Depth %d of %d; [n] counts the players in a row. --depth all shows them."
		s.sentence(w, fmt.Sprintf(sentence, depth, measure.Table.Depth()))
	}

	if measure.Makeup != "" {
		s.sentence(w, measure.Makeup)
	}
	s.sentence(w, measure.Diversification)
	for _, finding := range measure.Findings {
		switch {
		case finding.InTable:
		case finding.Coalition != "":
			s.sentence(w, finding.Text+" --format json lists the set.")
		default:
			s.sentence(w, finding.Text)
		}
	}
}
