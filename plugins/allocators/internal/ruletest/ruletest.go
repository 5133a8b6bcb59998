// Package ruletest compares a built-in rule with values worked out by hand, without starting a process.
package ruletest

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
)

// Games that several rules are tested on. Bit i of a cost's place is player i.
var (
	// Airport is three players who need 6, 12 and 24. A coalition pays for its greatest need.
	Airport = []float64{0, 6, 12, 12, 24, 24, 24, 24}
	// Smilgins is example 3.1.1 of Smilgins's thesis.
	Smilgins = []float64{0, 15, 14, 23, 16, 22, 25, 28, 15, 21, 23, 29, 24, 27, 29, 32}
	// EmptyCore is three players of whom one or two pay 1, and all three 2.
	EmptyCore = []float64{0, 1, 1, 1, 1, 1, 1, 2}
	// Alone is one player.
	Alone = []float64{0, 7}
)

// Case is a game and what a rule should make of it.
type Case struct {
	Table       []float64
	Groups      []sdk.Group
	Covariances []float64
	Scenarios   *sdk.Scenarios

	Want  []float64
	Error string // a phrase of the error, where one is wanted
}

// Check allocates a case's game. tolerance is relative, and absolute for shares under 1.
func Check(t *testing.T, rule sdk.Allocator, c Case, tolerance float64) sdk.Allocation {
	t.Helper()
	allocation, err := rule.Allocate(t.Context(), c.game(rule))

	if c.Error != "" {
		if err == nil || !strings.Contains(err.Error(), c.Error) {
			t.Errorf("got %v and %v, want an error with %q", allocation.Capital, err, c.Error)
		}
	} else if err != nil || !floats.EqualApprox(allocation.Capital, c.Want, tolerance) {
		t.Errorf("got %v and %v, want %v", allocation.Capital, err, c.Want)
	}
	return allocation
}

// game is what a rule gets when the table rides along with the request. Its players are p0, p1 and so on.
func (c Case) game(rule sdk.Allocator) *sdk.Game {
	game := &sdk.Game{Groups: c.Groups, Total: c.Table[len(c.Table)-1], Scale: lists.Largest(c.Table), Seed: 1}
	for i := range corelp.Players(c.Table) {
		game.Players = append(game.Players, fmt.Sprint("p", i))
		game.Standalone = append(game.Standalone, c.Table[1<<i])
	}

	setHidden(game, "table", c.Table)
	setHidden(game, "covariances", c.Covariances)
	setHidden(game, "scenarios", c.Scenarios)
	if reducer, ok := rule.(sdk.Reducer); ok {
		setHidden(game, "reducer", reducer)
	}
	return game
}

// setHidden sets an unexported field. Only the SDK can make a game that answers, and an exported
// way to make one would be a promise for good. A field that is renamed makes every test here panic.
func setHidden[Value any](game *sdk.Game, name string, value Value) {
	field := reflect.ValueOf(game).Elem().FieldByName(name)
	reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem().Set(reflect.ValueOf(value))
}
