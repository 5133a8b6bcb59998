package engine

import (
	"cmp"
	"testing"

	"github.com/riskpipe/riskpipe/core/protocol"
)

func TestAGameComputesOnlyWhatIsNeeded(t *testing.T) {
	sampling := &protocol.Traits{}
	whole := &protocol.Traits{NeedsTable: true}
	reducing := &protocol.Traits{NeedsTable: true, Reduces: true}

	type work struct{ checks, keeps, reduces bool }
	checked := work{checks: true, keeps: true}
	reduced := work{reduces: true}

	for name, c := range map[string]struct {
		rule        *protocol.Traits
		players     int
		diagnostics string
		sharded     bool
		want        work
		refusal     string
	}{
		"a small game is always checked":   {rule: sampling, players: 12, want: checked},
		"a larger one needs a reason":      {rule: sampling, players: 13},
		"unless checks are off":            {rule: sampling, players: 3, diagnostics: "off"},
		"full checks are a reason":         {rule: sampling, players: 28, diagnostics: "full", want: checked},
		"so is an exact rule":              {rule: whole, players: 28, want: checked},
		"which keeps its table anyway":     {rule: whole, players: 20, diagnostics: "off", want: work{keeps: true}},
		"a small table is sent whole":      {rule: reducing, players: 12, diagnostics: "off", want: work{keeps: true}},
		"a larger one is reduced":          {rule: reducing, players: 13, diagnostics: "off", want: reduced},
		"and kept for the checks":          {rule: reducing, players: 13, want: work{true, true, true}},
		"a cluster never holds it":         {rule: reducing, players: 36, sharded: true, want: reduced},
		"past one machine":                 {rule: reducing, players: 29, refusal: "28 (36 with pipeline-cluster). "},
		"past a cluster":                   {rule: reducing, players: 37, sharded: true, refusal: "at most 36. "},
		"a cluster only helps to reduce":   {rule: whole, players: 29, sharded: true, refusal: "at most 28. "},
		"full checks past the whole table": {rule: sampling, players: 29, diagnostics: "full"},
	} {
		t.Run(name, func(t *testing.T) {
			plan := planWith(t, nil, c.rule, "diagnostics: "+cmp.Or(c.diagnostics, "auto"))
			plan.sharded = c.sharded
			g := gameOf(plan, c.players)

			err := g.decideWork()
			checkError(t, err, c.refusal)
			if err != nil && !IsBadInput(err) {
				t.Errorf("%v is no bad input", err)
			}

			if got := (work{g.coreChecks, g.keepsTable, len(g.reducers) > 0}); err == nil && got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

func TestARuleOfAnotherMeasureSetsNoLimit(t *testing.T) {
	plan := planWith(t, nil, &protocol.Traits{NeedsTable: true})
	plan.Allocators[0].Measures = []string{"another"}

	g := gameOf(plan, 100)
	if err := g.decideWork(); err != nil || g.keepsTable {
		t.Errorf("the table is kept: %v; the error is %v", g.keepsTable, err)
	}
}
