package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// UseGame is handed a game with its allocations. If the game has a table, it is held until the function returns.
type UseGame func(*Game, []*Allocation) error

// Play measures and allocates the book, and hands each game to use.
func (s *Session) Play(ctx context.Context, use UseGame) error {
	games, err := s.plannedGames()
	if err != nil {
		return err
	}

	// Small games share their calls; large ones go one by one, so that one table is held at a time.
	batchSize := 1
	if s.players() <= smallGame {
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

// plannedGames refuses what cannot be done with this book, before any work starts.
func (s *Session) plannedGames() ([]*Game, error) {
	games := s.Games()
	for _, g := range games {
		if err := cmp.Or(g.unfit, g.decideWork()); err != nil {
			return nil, err
		}
	}

	for _, rule := range s.plan.allocators {
		if rule.traits.GetNeedsGroups() && len(s.book.Groups) == 0 && !s.plan.allowsFlatTree() {
			return nil, rule.Blame(errNoGroups)
		}
		if rule.traits.GetNeedsDesks() {
			if err := s.plan.checkTreeSize(s.book); err != nil {
				return nil, rule.Blame(err)
			}
		}
	}
	return games, nil
}

func (s *Session) measureAll(ctx context.Context, games []*Game) error {
	for i, g := range games {
		if g.table == nil && !g.IsSum() {
			g.session.shareCall(ctx, games[i:])
		}
		if err := g.measure(ctx); err != nil {
			return err
		}
	}
	return nil
}

// shareCall gets the tables of a small game's measures in one call, for those of games that
// have the first's plugin and scenarios. Any that it leaves without, after a failure too, ask by themselves.
func (s *Session) shareCall(ctx context.Context, games []*Game) {
	plugin := games[0].plugin
	// A third party's plugin may not know such a call, and a timeout is one step's own.
	sharing := slices.DeleteFunc(slices.Clone(games), func(g *Game) bool {
		isElsewhere := g.plugin != plugin || g.session != s
		return isElsewhere || !plugin.BuiltIn || !g.keepsTable || g.table != nil || g.Timeout > 0
	})
	if len(sharing) < 2 || s.plan.cluster != nil {
		return
	}

	request := wire.NewPacket()
	request.Body = &protocol.Message_Evaluate{Evaluate: &protocol.Evaluate{
		Step:    sharing[0].message(),
		Also:    lists.Map(sharing[1:], (*Game).message),
		Queries: []*protocol.Query{wire.RangeQuery(0, 1<<s.players())},
	}}
	reply, err := s.send(Quiet(ctx), plugin, request)
	if err != nil || len(reply.GetAnswers().GetAlso()) != len(sharing)-1 {
		return
	}

	byGame := append([]*protocol.Answers{reply.GetAnswers()}, reply.GetAnswers().GetAlso()...)
	for k, g := range sharing {
		if answers, err := g.accept(request, reply, byGame[k]); err == nil {
			g.table = answers[0].values
		}
	}
}

func (s *Session) allocateAll(ctx context.Context, games []*Game, use UseGame) error {
	byGame := map[*Game][]*Allocation{}
	for _, rule := range s.plan.allocators {
		applied := slices.DeleteFunc(slices.Clone(games), func(g *Game) bool { return !rule.AppliesTo(g.ID) })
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
		g.dropTable()
	}
	return nil
}

// dropTable frees a large table at once, since the next would be made before the collector came round to it.
func (g *Game) dropTable() {
	size := len(memory.RawBytes(g.table))
	g.table = nil
	memory.Dropped(size)
}
