package engine

import (
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// smallBook is the most numbers in a book that may wait in memory for others.
const smallBook = 1 << 17

// CanWait reports whether the book is small enough to be measured now and allocated together with others.
func (s *Session) CanWait() bool {
	return s.players() <= smallGame && s.players()*s.book.Scenarios() <= smallBook
}

// Measure is the first half of [Session.Play], for a book that can wait. [AllocateTogether] is the second.
func (s *Session) Measure(ctx context.Context) error {
	games, err := s.plannedGames()
	if err != nil {
		return err
	}
	if err := s.measureAll(ctx, games); err != nil {
		return err
	}
	s.measured = games

	if s.plan.anyRule((*protocol.Traits).GetNeedsCovariances) {
		for _, g := range games {
			g.session.covariances() // while the book is in the cache
		}
	}
	if !s.plan.anyRule((*protocol.Traits).GetNeedsGradient) {
		s.Close() // the tables answer all other questions
	}
	return nil
}

// AllocatesLike reports whether two sessions' games can share a call to each rule.
func (s *Session) AllocatesLike(other *Session) bool {
	sameNode := func(a, b sdk.Node) bool {
		return a.Name == b.Name && a.Parent == b.Parent && slices.Equal(a.Players, b.Players)
	}
	sameRule := func(a, b *Step) bool {
		// A timeout is for one book, so a rule that has one shares no call.
		return a.plugin == b.plugin && a.ID == b.ID && string(a.With) == string(b.With) && a.Timeout == 0
	}

	return slices.Equal(s.book.Players, other.book.Players) &&
		slices.EqualFunc(s.book.Nodes(), other.book.Nodes(), sameNode) &&
		slices.EqualFunc(s.plan.allocators, other.plan.allocators, sameRule)
}

// AllocateTogether finishes measured sessions, which must allocate like the first, with one
// call to each rule: a call costs more than most rules do on a small game.
func AllocateTogether(ctx context.Context, sessions []*Session, use UseGame) error {
	var games []*Game
	for _, s := range sessions {
		games = append(games, s.measured...)
	}
	return sessions[0].allocateAll(ctx, games, use)
}
