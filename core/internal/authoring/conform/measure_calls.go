package conform

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func (s *subject) bookKind() sdk.BookKind {
	return cmp.Or(sdk.BookKind(s.traits.GetBook()), sdk.ScenarioBook)
}

// bookOf makes a book of the measure's kind with one player per row.
func (s *subject) bookOf(e example) *sdk.Book {
	book := &sdk.Book{Kind: s.bookKind(), Players: playerNames(len(e.rows))}

	switch book.Kind {
	case sdk.OptionsBook:
		for i, row := range e.rows {
			book.Options = append(book.Options, coveredCalls(book.Players[i], callQuantities(row))...)
		}
	case sdk.AmountsBook:
		book.Amounts = lists.Map(e.rows, func(row []float64) float64 { return math.Abs(row[0]) })
	case sdk.GameBook:
		// The root of a sum of sizes is a cost with economies of scale.
		sizes := lists.Map(e.rows, lists.Largest)
		book.Costs = lists.Map(corelp.SubsetSums(sizes), math.Sqrt)
	default:
		book.Losses = e.rows
		book.Probabilities = e.probabilities
	}
	return book
}

// callQuantities is the part of a row that a book of options uses.
func callQuantities(row []float64) []float64 { return row[:min(len(row), 5)] }

// coveredCalls returns calls at 10, 20 and so on, and one more that covers the others, so that the loss is bounded.
func coveredCalls(player string, quantities []float64) []sdk.Option {
	var calls []sdk.Option
	for k, quantity := range append(slices.Clone(quantities), -floats.Sum(quantities)) {
		calls = append(calls, sdk.Option{Player: player, Strike: float64(10 + 10*k), Quantity: quantity, Multiplier: 1})
	}
	return calls
}

// answer is a measure's finite answer to a query, with as many values as were asked for.
type answer struct {
	values    []float64
	gradients [][]float64
}

// ask puts one query, whose arrays are in request, about a book.
func (s *subject) ask(
	ctx context.Context, book *sdk.Book, request *wire.Packet, query *protocol.Query,
) (answer, error) {
	length, _ := wire.AnswerLength(request, query, len(book.Players)) // the queries here are well formed
	request.Body = &protocol.Message_Evaluate{Evaluate: &protocol.Evaluate{
		Step:    s.step,
		Book:    engine.EncodeBook(request, book),
		Queries: []*protocol.Query{query},
	}}

	reply, err := s.call(ctx, request)
	if err != nil {
		return answer{}, err
	}
	answers := reply.GetAnswers().GetAnswers()
	if len(answers) != 1 || len(reply.Array(answers[0].GetValues())) != length {
		return answer{}, fmt.Errorf("%w: %w", errBroken, host.ErrWrongReply)
	}

	got := answer{values: reply.Array(answers[0].GetValues()), gradients: reply.Arrays(answers[0].GetGradients())}
	largest := lists.Largest(append(slices.Concat(got.gradients...), got.values...))
	if math.IsNaN(largest) || math.IsInf(largest, 0) {
		return answer{}, fmt.Errorf("it returned %v", largest)
	}
	return got, nil
}

func (s *subject) costs(ctx context.Context, book *sdk.Book, query *protocol.Query) ([]float64, error) {
	got, err := s.ask(ctx, book, wire.NewPacket(), query)
	return got.values, err
}

func (s *subject) table(ctx context.Context, book *sdk.Book) ([]float64, error) {
	return s.costs(ctx, book, wire.RangeQuery(0, 1<<len(book.Players)))
}

func (s *subject) atPoints(ctx context.Context, book *sdk.Book, gradients bool, points [][]float64) (answer, error) {
	request := wire.NewPacket()
	asked := &protocol.Points{Weights: request.AddAll(points), Gradients: gradients}

	return s.ask(ctx, book, request, &protocol.Query{Query: &protocol.Query_Points{Points: asked}})
}

// coalitionsQuery is for books of up to 8 players, whose bit sets take a byte each.
func coalitionsQuery(sets ...byte) *protocol.Query {
	return &protocol.Query{Query: &protocol.Query_Coalitions{Coalitions: &protocol.Coalitions{Members: sets}}}
}

func prefixesQuery(orders ...[]uint32) *protocol.Query {
	prefixes := &protocol.Prefixes{Orders: slices.Concat(orders...)}
	return &protocol.Query{Query: &protocol.Query_Prefixes{Prefixes: prefixes}}
}

func neighboursQuery(base, candidates []uint32) *protocol.Query {
	neighbours := &protocol.Neighbours{Base: base, Candidates: candidates}
	return &protocol.Query{Query: &protocol.Query_Neighbours{Neighbours: neighbours}}
}
