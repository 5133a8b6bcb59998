package report

import (
	_ "embed"
	"html/template"

	"github.com/riskpipe/riskpipe/internal/present/scorecard"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

var (
	//go:embed backtest.html
	backtestLayout string
	//go:embed backtest.css
	backtestStyle string
)

type backtestPage struct {
	*scorecard.Card
	Style    template.CSS
	Measures []testedMeasure
}

type testedMeasure struct {
	scorecard.Section
	Chart                *lossChart
	Charts               []*lossChart // of what hangs from the firm
	ScoreTree, ShareTree *tree
}

// Backtest renders a backtest.
func Backtest(b *scorecard.Backtest) ([]byte, error) {
	content := backtestPage{Card: scorecard.Of(b), Style: template.CSS(Style())}
	for _, section := range content.Sections {
		content.Measures = append(content.Measures, newTestedMeasure(b, section))
	}

	return fillPage(backtestLayout, content)
}

func newTestedMeasure(b *scorecard.Backtest, section scorecard.Section) testedMeasure {
	m := testedMeasure{
		Section:   section,
		Chart:     newLossChart("The firm", section.Measure, section.Firm),
		ScoreTree: scoreTree(section.Scores),
	}

	const badge = 2 // digits of room around the zone, which is the first column
	m.ScoreTree.Columns[0].Width += badge

	if section.Shares != nil && section.Shares.Table.Columns != nil {
		m.ShareTree = scoreTree(section.Shares.Table)
	}

	for _, node := range b.Top {
		if score := section.Of(node); len(score.Points) == score.Days && len(b.Top) > 1 {
			m.Charts = append(m.Charts, newLossChart(node.Label, section.Measure, score))
		}
	}
	return m
}

func scoreTree(table scorecard.Table) *tree {
	return foldedTree(table.Columns, view.Table{Tree: table.Tree, Totals: []view.Row{table.Firm}})
}
