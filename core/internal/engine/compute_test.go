package engine_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
)

func compute(t *testing.T, b *sdk.Book, keys ...string) *sdk.Result {
	t.Helper()

	job := testrig.Job(t, append(keys, twoDesks)...)
	job.NoSources = true
	plan, err := testrig.Engine.Prepare(t.Context(), job)
	testrig.Must(t, err)

	result, err := plan.ComputeAmongOthers(t.Context(), &book.Assembly{Book: b})
	testrig.Must(t, err)
	return result
}

func checkJSON(t *testing.T, value any, want string) {
	t.Helper()

	got, err := json.Marshal(value)
	testrig.Must(t, err)

	want = strings.Join(strings.Fields(want), "")
	if string(got) != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAResultWorkedOutOnPaper(t *testing.T) {
	// Alone the desks cost 4 and 2, and together 4. They share the saving of 2. Their mean losses are 1.5 and −0.25.
	result := compute(t, &sdk.Book{
		Kind:    sdk.ScenarioBook,
		Players: []string{"a", "b"},
		Groups:  []sdk.Group{{Name: "both", Players: []int{0, 1}}},
		Losses:  [][]float64{{4, 0, 1, 1}, {0, 2, -3, 0}},
	}, worstLoss, shapley, "limits: [{measure: max-loss, player: a, max: 2.5}]")

	checkJSON(t, result.Measures, `[{"id": "max-loss", "plugin": "max-loss", "total": 4, "standalone": {"a": 4, "b": 2},
		"core_empty": false, "least_core_gain": 1, "subadditive": true, "concave": true, "witnesses": {},
		"details": {}, "group_standalone": {"both": 4}}]`)
	checkJSON(t, result.Allocations, `[{"measure": "max-loss", "allocator": "shapley", "status": "ok",
		"capital": {"a": 3, "b": 1}, "std_error": null, "groups": {"both": 4}, "rorac": {"a": -0.5, "b": 0.25},
		"in_core": true, "undercut": null, "details": {}, "warnings": [],
		"core_evidence": {"kind": "table", "evaluations": 3}}]`)
	checkJSON(t, result.Breaches, `[{"measure": "max-loss", "allocator": "shapley", "player": "a",
		"value": 3, "max": 2.5}]`)
}

func TestAGameWithAnEmptyCore(t *testing.T) {
	// Together the players cost 4 more than apart, so each is charged 2 more than it would pay alone.
	b := &sdk.Book{Kind: sdk.GameBook, Players: []string{"a", "b"}, Costs: []float64{0, 1, 1, 6}}
	result := compute(t, b, "measures: [{plugin: cost-table}]", shapley)

	measure, allocation := result.Measures[0], result.Allocations[0]
	checkJSON(t, []*bool{measure.CoreEmpty, measure.Subadditive, measure.Concave}, "[true, false, false]")
	checkJSON(t, measure.LeastCoreGain, "-2")
	checkJSON(t, measure.Witnesses.Subadditive, `[["a"], ["b"]]`)

	if *allocation.InCore || allocation.Undercut.Amount != 2 || allocation.RORAC != nil {
		t.Errorf("got %+v", allocation)
	}
}

func TestNoReturnOnCapitalThatIsNotPositive(t *testing.T) {
	b := &sdk.Book{
		Kind:    sdk.ScenarioBook,
		Players: []string{"flat", "gains", "idle", "minute"},
		Losses:  [][]float64{{1, -1}, {-2, -2}, {math.Copysign(0, -1), 0}, {1e-14, 1e-14}},
	}

	result := compute(t, b, worstLoss, shapley)
	checkJSON(t, result.Allocations[0].RORAC, `{"flat": 0, "gains": null, "idle": null, "minute": null}`)
	checkJSON(t, result.Measures[0].Standalone["idle"], "0")
}

// ladder has players 1 to n, each with a sure loss of its number, which is then its share under any rule.
func ladder(players int) *sdk.Book {
	b := &sdk.Book{Kind: sdk.ScenarioBook}
	for i := range players {
		b.Players = append(b.Players, string(rune('a'+i)))
		b.Losses = append(b.Losses, []float64{float64(i + 1)})
	}
	return b
}

func TestEveryWayToTheTableGivesTheSameShares(t *testing.T) {
	for name, c := range map[string]struct {
		players           int
		diagnostics, rule string
		core, shape       bool // whether they are checked
	}{
		"sent along":           {3, "auto", "{plugin: shapley}", true, true},
		"reduced":              {13, "off", "{plugin: shapley}", false, false},
		"reduced and kept":     {13, "auto", "{plugin: shapley}", true, false},
		"asked from the table": {13, "full", "{plugin: shapley, with: {samples: 4}}", true, true},
		"asked of the measure": {13, "auto", "{plugin: shapley, with: {samples: 4}}", true, false},
		"two blocks":           {21, "auto", "{plugin: shapley}", true, false},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && c.players > 20 {
				t.Skip("millions of coalitions")
			}
			b := ladder(c.players)
			result := compute(t, b, worstLoss, "allocators: ["+c.rule+"]", "diagnostics: "+c.diagnostics)

			allocation := result.Allocations[0]
			for i, player := range b.Players {
				if math.Abs(allocation.Capital[player]-float64(i+1)) > 1e-9 {
					t.Errorf("player %d is charged %v", i+1, allocation.Capital[player])
				}
			}

			core, shape := allocation.InCore != nil, result.Measures[0].Concave != nil
			if core != c.core || shape != c.shape {
				t.Errorf("the core is checked: %v; the shape: %v", core, shape)
			}
		})
	}
}

func TestAJobCanAskItsOwnQuestions(t *testing.T) {
	plan, assembly, err := testrig.Engine.Assemble(t.Context(), testrig.Job(t, twoDesks, worstLoss), nil)
	testrig.Must(t, err)

	tables, err := plan.Tables(t.Context(), assembly.Book)
	testrig.Must(t, err)
	checkJSON(t, tables, `{"max-loss": [0, 4, 2, 4]}`)

	session := plan.Open(assembly.Book)
	defer session.Close()
	game := session.Games()[0]

	values, err := game.Values(t.Context(), [][]float64{{0.5, 0}, {1, 3}})
	testrig.Must(t, err)
	checkJSON(t, values, "[2, 6]")
	if !slices.Contains(game.MeasureTraits().Claims, sdk.Homogeneous) {
		t.Errorf("the traits are %+v", game.MeasureTraits())
	}
}

func TestBooksAllocatedTogetherKeepTheirOwnGames(t *testing.T) {
	job := testrig.Job(t, twoDesks, "measures: [{plugin: cost-table}]", shapley)
	job.NoSources = true
	plan, err := testrig.Engine.Prepare(t.Context(), job)
	testrig.Must(t, err)

	var sessions []*engine.Session
	for _, together := range []float64{1, 3, 2} {
		b := &sdk.Book{Kind: sdk.GameBook, Players: []string{"a", "b"}, Costs: []float64{0, 1, 1, together}}
		session := plan.Open(b)
		defer session.Close()

		testrig.Must(t, session.Measure(t.Context()))
		sessions = append(sessions, session)
	}

	var inCore []bool
	err = engine.AllocateTogether(t.Context(), sessions, func(_ *engine.Game, all []*engine.Allocation) error {
		found, err := all[0].IsInCore(t.Context())
		inCore = append(inCore, found)
		return err
	})
	testrig.Must(t, err)
	checkJSON(t, inCore, "[true, false, true]")
}
