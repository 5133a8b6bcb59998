package squareroot

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/plugins/measures/internal/measuretest"
)

func parse(t *testing.T, players, matrix string) (o options) {
	t.Helper()
	if err := json.Unmarshal([]byte(`{"players": `+players+`, "correlation": `+matrix+`}`), &o); err != nil {
		t.Fatal(err)
	}
	return o
}

func amounts(a, b float64) *sdk.Book {
	return &sdk.Book{Kind: sdk.AmountsBook, Players: measuretest.Players, Amounts: []float64{a, b}}
}

const ofThree = "[[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]"

func TestSquareRoot(t *testing.T) {
	for name, c := range map[string]struct {
		players, matrix string
		book            *sdk.Book
		want            measuretest.Want
	}{
		"independent": {
			`["a", "b"]`, "0", amounts(3, 4),
			measuretest.Want{Costs: []float64{3, 4, 5}, Gradient: []float64{1.8, 3.2}},
		},
		"perfectly correlated": {
			`["a", "b"]`, "1", amounts(3, -4),
			measuretest.Want{Costs: []float64{3, 4, 1}, Gradient: []float64{-3, 4}},
		},
		"by name, with a row to spare": {
			`["b", "c", "a"]`, ofThree, amounts(3, 5),
			measuretest.Want{
				Costs:    []float64{3, 5, 7},
				Gradient: []float64{16.5 / 7, 32.5 / 7},
				Warnings: []string{"no-amount"},
			},
		},
		"a perfect hedge": {
			`["a", "b"]`, "-1", amounts(0.1+0.2, 0.3),
			measuretest.Want{
				Costs:    []float64{0.3, 0.3, 0},
				Gradient: []float64{0, 0},
				Warnings: []string{"not-differentiable"},
			},
		},
	} {
		t.Run(name, func(t *testing.T) { measuretest.Check(t, parse(t, c.players, c.matrix), c.book, c.want, 1e-14) })
	}
}

func TestAGroupIsAggregatedFromItsMembers(t *testing.T) {
	// The group b is named like a row, which must not decide its correlations.
	book := amounts(24, 8)
	book.Holdings = []sdk.Holding{
		{Player: "a", Instrument: "b", Amount: 24},
		{Player: "b", Instrument: "x", Amount: 3},
		{Player: "b", Instrument: "y", Amount: 5},
	}

	want := measuretest.Want{Costs: []float64{24, 7, 25}, Gradient: []float64{576.0 / 25, 49.0 / 25}}
	measuretest.Check(t, parse(t, `["x", "b", "y"]`, ofThree), book, want, 1e-14)
}

func TestAGroupWithARowOfItsOwnAddsUpItsMembers(t *testing.T) {
	book := amounts(3, 4)
	book.Holdings = []sdk.Holding{
		{Player: "a", Instrument: "a", Amount: 3},
		{Player: "b", Instrument: "x", Amount: 5},
		{Player: "b", Instrument: "y", Amount: -1},
	}

	want := measuretest.Want{Costs: []float64{3, 4, 5}, Gradient: []float64{1.8, 3.2}}
	measuretest.Check(t, parse(t, `["a", "b"]`, "0"), book, want, 1e-14)

	_, err := parse(t, `["a", "b", "x"]`, "0").Bind(book)
	measuretest.Refused(t, err, "players", `"y" has no row`)
}

func TestTheUnitChangesNothing(t *testing.T) {
	for _, unit := range []float64{1e-200, 1e99} {
		model, err := parse(t, `["a", "b"]`, "0").Bind(amounts(3*unit, 4*unit))
		if err != nil {
			t.Fatal(err)
		}
		if got := model.Risk(model.Vectors[1]) / unit; !(math.Abs(got-4) < 1e-14) {
			t.Errorf("4 units of %g cost %v", unit, got)
		}
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	measuretest.Refused(t, parse(t, `[]`, "0").Validate(), "players", "empty")
	measuretest.Refused(t, parse(t, `["a", "a"]`, "0").Validate(), "players", "twice")
	measuretest.Refused(t, parse(t, `["a", "b"]`, ofThree).Validate(), "correlation", "one for each player")
	measuretest.Refused(t, parse(t, `["a", "b", "c"]`, "-0.6").Validate(), "correlation", "positive semi-definite")

	_, err := parse(t, `["a", "B"]`, "0").Bind(amounts(1, 1))
	measuretest.Refused(t, err, "players", `"b" has no row`)
}
