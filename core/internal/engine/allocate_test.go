package engine

import (
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func TestARulesQuestionsThatNeedNoMeasure(t *testing.T) {
	question := wire.NewPacket()
	points := &protocol.Points{Weights: question.AddAll([][]float64{{0.5, 0.5}})}
	fractions := &protocol.Query{Query: &protocol.Query_Points{Points: points}}
	covariances := &protocol.Query{Query: &protocol.Query_Covariances{Covariances: &protocol.Covariances{}}}

	for name, c := range map[string]struct {
		query   *protocol.Query
		want    []float64
		refusal string
	}{
		"a part of the table": {query: wire.RangeQuery(2, 2), want: []float64{5, 7}},
		"past its end":        {query: wire.RangeQuery(4, 2), refusal: "malformed question"},
		"fractions":           {query: fractions, refusal: `fractions of players, which measure "m" does not have`},
		"covariances":         {query: covariances, refusal: `measure "m" has no scenarios`},
	} {
		t.Run(name, func(t *testing.T) {
			g := gameOf(planWith(t, &protocol.Traits{NoGradient: true}, nil), 2)
			g.session.book.Kind = sdk.GameBook
			g.table = []float64{0, 3, 5, 7}

			question.Body = &protocol.Message_Ask{Ask: &protocol.Ask{Query: c.query}}
			found, err := g.lookUp(t.Context(), question)
			checkError(t, err, c.refusal)
			if !slices.Equal(found.values, c.want) {
				t.Errorf("got %v, want %v", found.values, c.want)
			}
		})
	}
}

func TestAnAllocationKeepsOneWarningOfACodeFromAStep(t *testing.T) {
	first := sdk.Warning{Code: "kink", Step: "es", Message: "at 0.1"}
	again := sdk.Warning{Code: "kink", Step: "es", Message: "at 0.2"}
	otherStep := sdk.Warning{Code: "kink", Step: "var"}
	otherCode := sdk.Warning{Code: "thin", Step: "es"}

	var a Allocation
	a.warn([]sdk.Warning{first, otherStep})
	a.warn([]sdk.Warning{again, otherCode})
	if want := []sdk.Warning{first, otherStep, otherCode}; !slices.Equal(a.Warnings, want) {
		t.Errorf("got %v, want %v", a.Warnings, want)
	}
}
