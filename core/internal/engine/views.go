package engine

import (
	"cmp"
	"errors"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/chosen"
)

var errNoUnscaled = errors.New("its period needs the losses before volatility scaling, which this book lacks")

// gameKey tells the games of one book apart: a sum may ask a measure about other scenarios than its own.
type gameKey struct {
	measure   *Step
	scenarios sdk.ScenarioChoice
}

// game returns a measure's game of the scenarios chosen. made holds those that sums can share.
func (s *Session) game(key gameKey, made map[gameKey]*Game) *Game {
	if known := made[key]; known != nil {
		return known
	}

	g := &Game{Step: key.measure}
	made[key] = g

	var err error
	g.session, err = s.view(key.scenarios)
	g.unfit = g.Blame(err)
	if !g.IsSum() {
		return g
	}

	for _, term := range g.Terms() {
		measure := s.plan.measureOf(term.Measure)
		added := s.game(gameKey{measure, term.Scenarios}, made)
		g.addends = append(g.addends, addend{added, term.Weight, term.Scenarios != measure.Scenarios})
		g.unfit = cmp.Or(g.unfit, added.unfit)
	}
	return g
}

// view returns the session of a part of the scenarios. If the book has no such part, it returns itself and why.
func (s *Session) view(choice sdk.ScenarioChoice) (*Session, error) {
	if choice.IsAll() {
		return s, nil
	}
	if known := s.views[choice]; known != nil {
		return known, nil
	}

	if choice.IsPeriod() && s.plan.NeedsUnscaled() && s.whole.Unscaled == nil {
		return s, errNoUnscaled
	}
	seen, err := chosen.Book(choice, s.whole)
	if err != nil {
		return s, err
	}

	view := s.plan.sessionOn(s.whole, seen)
	s.views[choice] = view
	return view, nil
}

// merged returns the same measure's game over unions of the players. What the measure says of that
// book stays with the new game. Close the session.
func (g *Game) merged(unions []sdk.Group) (*Game, *Session) {
	session := g.Plan().Open(book.Merged(g.session.whole, unions))
	return session.game(gameKey{g.Step, g.Sees()}, map[gameKey]*Game{}), session
}

// ownScenarios says which scenarios the game is of, or returns nil if those are all of the pipeline's.
func (g *Game) ownScenarios(areDated bool) (*sdk.OwnScenarios, error) {
	choice := g.Sees()
	if choice.IsAll() {
		return nil, nil //nolint:nilnil // there are none to tell of
	}

	whole := g.session.whole
	rows, err := chosen.Rows(choice, whole)
	if err != nil {
		return nil, err
	}

	own := &sdk.OwnScenarios{ScenarioChoice: choice, Count: len(rows)}
	own.Unscaled = choice.IsPeriod() && whole.Unscaled != nil
	if areDated && len(whole.Labels) == whole.Scenarios() {
		own.First = sdk.Date(whole.Labels[rows[0]])
		own.Last = sdk.Date(whole.Labels[rows[len(rows)-1]])
	}
	return own, nil
}
