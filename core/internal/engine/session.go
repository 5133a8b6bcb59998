package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/chosen"
	"github.com/riskpipe/riskpipe/internal/numerics/vectors"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// Session is a plan at work on one book. Each measure's process is sent the book once.
// It serves one goroutine at a time.
type Session struct {
	plan          *Plan
	whole         *sdk.Book // as it was opened
	book          *sdk.Book // as this session's measures see it
	conversations map[*host.Plugin]*host.Conversation
	measured      []*Game // by [Session.Measure]
	// meanLosses and covariances are by player, for books of scenarios.
	meanLosses, covariances func() []float64

	views map[sdk.ScenarioChoice]*Session // for the measures that have scenarios of their own
}

// Open starts work on a book. Close the session.
func (p *Plan) Open(whole *sdk.Book) *Session {
	seen, _ := chosen.Book(sdk.ScenarioChoice{}, whole) // every book has all of its scenarios
	s := p.sessionOn(whole, seen)
	s.views = map[sdk.ScenarioChoice]*Session{}
	return s
}

func (p *Plan) sessionOn(whole, seen *sdk.Book) *Session {
	book := possible(seen)
	s := &Session{plan: p, whole: whole, book: book, conversations: map[*host.Plugin]*host.Conversation{}}

	s.covariances = sync.OnceValue(func() []float64 { return covariancesWithFirm(book) })
	s.meanLosses = sync.OnceValue(func() []float64 { return vectors.Dots(book.Likelihoods(), book.Losses) })
	return s
}

// Close lets the plugins forget the book. A later question sends it again.
func (s *Session) Close() {
	for _, conversation := range s.conversations {
		conversation.Release()
	}
	clear(s.conversations)

	for _, view := range s.views {
		view.Close()
	}
}

// Games returns a game for each of the plan's measures, of which nothing is computed yet.
func (s *Session) Games() []*Game {
	made := map[gameKey]*Game{}
	gameOf := func(measure *Step) *Game { return s.game(gameKey{measure, measure.Sees()}, made) }
	return lists.Map(s.plan.playedMeasures(), gameOf)
}

func (s *Session) players() int { return len(s.book.Players) }

// possible returns the book without scenarios of probability zero, which no measure should see.
func possible(book *sdk.Book) *sdk.Book {
	if !slices.Contains(book.Probabilities, 0) {
		return book
	}

	keep := func(values []float64) []float64 { return withProbability(values, book.Probabilities) }
	kept := *book
	kept.Losses = lists.Map(book.Losses, keep)
	kept.Probabilities = keep(book.Probabilities)
	kept.Labels = withProbability(book.Labels, book.Probabilities)
	return &kept
}

func withProbability[Value any](values []Value, probabilities []float64) []Value {
	var kept []Value
	for scenario, value := range values {
		if probabilities[scenario] > 0 {
			kept = append(kept, value)
		}
	}
	return kept
}

// send adds the book to an Evaluate request if the plugin does not have it.
func (s *Session) send(ctx context.Context, plugin *host.Plugin, request *wire.Packet) (*wire.Packet, error) {
	if conversation := s.conversations[plugin]; conversation != nil {
		if conversation.Usable() {
			return conversation.Call(ctx, request, nil)
		}
		conversation.Release()
		delete(s.conversations, plugin)
	}

	conversation, err := plugin.Converse(ctx)
	if err != nil {
		return nil, err
	}
	s.conversations[plugin] = conversation

	// A request that is retried may have the book from its first attempt.
	if evaluate := request.GetEvaluate(); evaluate.GetBook() == nil {
		evaluate.Book = EncodeBook(request, s.book)
	}
	return conversation.Call(ctx, request, nil)
}
