package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/internal/present/view"
)

func TestALargeGroupStartsFoldedUnlessItHoldsABreach(t *testing.T) {
	books := slices.Repeat([]view.Row{playerRow("book", 0, 1)}, unfoldedRows)
	breached := playerRow("over", 0, 1)
	breached.Alone.Breached = true

	got := newTree(underOneRule(groupRow("calm", books...), groupRow("markets", groupRow("desk", breached))))
	calm, markets := got.Branches[0], got.Branches[1]
	if !got.Folds || calm.Open || len(calm.Members) != unfoldedRows || !markets.Open || !markets.Members[0].Open {
		t.Errorf("got %+v", got)
	}
}

func TestNamesOfGroupsStayText(t *testing.T) {
	const name = "\"></svg><blink>\u202e"
	run := runNamed("fx", 3)
	run.Result.Tree = map[string]*string{"fx": new(name + "2"), name + "2": new(name)}
	run.Result.Measures[0].GroupStandalone = map[string]float64{name: 1, name + "2": 1}

	html := render(t, run, Past{})
	if strings.Contains(html, "<blink") || strings.Contains(html, "\u202e") || strings.Contains(html, "ZgotmplZ") {
		t.Errorf("the name is markup:\n%s", html)
	}
	if strings.Count(html, `<summary class="row">`) != 2 || strings.Count(html, `<div class="map">`) != 2 {
		t.Errorf("the tree or a map is lost:\n%s", html)
	}
}
