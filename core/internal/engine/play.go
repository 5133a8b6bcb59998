package engine

import (
	"context"
	"slices"
)

// play measures and allocates, and hands each game with its allocations to use while its table is still held.
func (s *session) play(ctx context.Context, use func(*game, []*allocation) error) error {
	games, err := s.newGames()
	if err != nil {
		return err
	}
	// Small games share their calls; large ones go one by one, so that one table is held at a time.
	batchSize := 1
	if len(s.book.Players) <= smallGame {
		batchSize = len(games)
	}
	for batch := range slices.Chunk(games, batchSize) {
		if err := s.measureAll(ctx, batch); err != nil {
			return err
		}
		if err := s.allocateAll(ctx, batch, use); err != nil {
			return err
		}
	}
	return nil
}

// newGames refuses what cannot be done with this book, before any work starts.
func (s *session) newGames() ([]*game, error) {
	games := make([]*game, len(s.measures))
	for i, measure := range s.measures {
		var err error
		if games[i], err = s.newGame(measure); err != nil {
			return nil, err
		}
	}
	for _, rule := range s.allocators {
		if rule.traits.GetNeedsGroups() && len(s.book.Groups) == 0 {
			return nil, rule.blame(errNoGroups)
		}
	}
	return games, nil
}

func (s *session) measureAll(ctx context.Context, games []*game) error {
	for i, g := range games {
		if g.table == nil {
			s.shareCall(ctx, games[i:])
		}
		if err := s.measure(ctx, g); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) allocateAll(ctx context.Context, games []*game, use func(*game, []*allocation) error) error {
	byGame := map[*game][]*allocation{}
	for _, rule := range s.allocators {
		applied := slices.DeleteFunc(slices.Clone(games), func(g *game) bool { return !rule.AppliesTo(g.ID) })
		if len(applied) == 0 {
			continue
		}
		allocations, err := s.allocate(ctx, rule, applied)
		if err != nil {
			return err
		}
		for _, a := range allocations {
			byGame[a.game] = append(byGame[a.game], a)
		}
	}
	for _, g := range games {
		if err := use(g, byGame[g]); err != nil {
			return err
		}
		g.table = nil
	}
	return nil
}
