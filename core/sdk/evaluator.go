package sdk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
	"github.com/riskpipe/riskpipe/internal/base/parallel"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/numerics/subsets"
	"github.com/riskpipe/riskpipe/internal/numerics/variation"
	"github.com/riskpipe/riskpipe/internal/wire"
)

// evaluator answers queries about a model, filling in whatever the model leaves out.
type evaluator struct {
	model   Model
	game    subsets.Game
	details string
	sizes   func() []float64 // each player's largest element
	ties    func() []float64 // what each player's rounding adds to a tie
}

func newEvaluator(measure BookMeasure, book *Book) (*evaluator, error) {
	model, err := measure.Bind(book)
	if err != nil {
		return nil, err
	}

	onLosses := model.Vectors == nil
	if onLosses {
		model.Vectors = book.Losses
	}
	if model.Risk == nil || len(model.Vectors) != len(book.Players) || len(book.Players) == 0 {
		return nil, errors.New("the measure's Model needs Risk, and one vector per player")
	}

	details, err := encodeDetails(model.Details)
	if err != nil {
		return nil, err
	}

	// Only gradients need the sizes and the ties, and each takes a pass over the book.
	e := &evaluator{
		model:   model,
		game:    subsets.Game{Vectors: model.Vectors, Risk: model.Risk},
		details: details,
		sizes:   sync.OnceValue(func() []float64 { return lists.Map(model.Vectors, lists.Largest) }),
		ties:    sync.OnceValue(func() []float64 { return tiesOf(model.Vectors, onLosses) }),
	}

	if model.Table == nil {
		e.model.Table = e.game.Table
	}
	if model.Chain == nil {
		e.model.Chain = e.game.Chain
	}
	return e, nil
}

func tiesOf(vectors [][]float64, areLosses bool) []float64 {
	return lists.Map(vectors, func(vector []float64) float64 {
		if areLosses {
			return variation.Tie(vector, len(vectors))
		}
		return variation.Tolerance * lists.Largest(vector) // nothing is known of how these were computed
	})
}

func encodeDetails(details any) (string, error) {
	if details == nil {
		return "", nil
	}

	text, err := json.Marshal(details)
	if err != nil {
		return "", fmt.Errorf("details: %w", err)
	}
	return string(text), nil
}

// answerAll answers the queries of an Evaluate request, and attaches their arrays to reply.
func (e *evaluator) answerAll(ctx context.Context, request, reply *wire.Packet) (*protocol.Answers, error) {
	answers := &protocol.Answers{Details: e.details, Warnings: encodeWarnings(e.model.Warnings)}
	for _, query := range request.GetEvaluate().GetQueries() {
		answer, err := e.answer(ctx, request, reply, query)
		if err != nil {
			return nil, err
		}
		answers.Answers = append(answers.Answers, answer)
	}
	return answers, nil
}

func (e *evaluator) answer(
	ctx context.Context, request, reply *wire.Packet, query *protocol.Query,
) (*protocol.Answer, error) {
	players := len(e.game.Vectors)
	length, err := wire.AnswerLength(request, query, players)
	if err != nil {
		return nil, err
	}

	values := memory.Make[float64](length)
	answer := &protocol.Answer{Values: reply.Add(values)}

	switch query := query.GetQuery().(type) {
	case *protocol.Query_Range:
		err = e.block(ctx, query.Range.GetStart(), values)
	case *protocol.Query_Fold:
		err = e.fold(ctx, query.Fold, values)
	case *protocol.Query_Coalitions:
		coalitions := wire.UnpackCoalitions(query.Coalitions.GetMembers(), players)
		err = e.game.Coalitions(ctx, coalitions, values)
	case *protocol.Query_Neighbours:
		base := lists.Integers[int](query.Neighbours.GetBase())
		candidates := lists.Integers[int](query.Neighbours.GetCandidates())
		err = e.game.Neighbours(ctx, base, candidates, values)
	case *protocol.Query_Prefixes:
		err = e.prefixes(ctx, lists.Integers[int](query.Prefixes.GetOrders()), values)
	case *protocol.Query_Points:
		var found derivatives
		found, err = e.atPoints(ctx, request.Arrays(query.Points.GetWeights()), query.Points.GetGradients(), values)
		answer.Gradients = reply.AddAll(found.gradients)
		answer.Warnings = encodeWarnings(slices.Concat(found.warnings...))
	default:
		err = errUnsupported
	}
	return answer, err
}

// block fills costs for the coalitions from start on.
func (e *evaluator) block(ctx context.Context, start uint64, costs []float64) error {
	err := e.model.Table(ctx, start, costs)
	if start == 0 {
		costs[0] = 0 // the empty coalition, whatever the model makes of it
	}
	return err
}

// foldedBlocks holds a *[]float64 for each block in use, since fresh memory would cost as much as folding it.
var foldedBlocks = sync.Pool{New: func() any { return new([]float64) }}

// fold fills shares with what a block adds to them, so that the block itself need not travel.
func (e *evaluator) fold(ctx context.Context, fold *protocol.Fold, shares []float64) error {
	buffer := foldedBlocks.Get().(*[]float64)
	defer foldedBlocks.Put(buffer)

	start := fold.GetRange().GetStart()
	count := int(fold.GetRange().GetCount())
	if len(*buffer) < count {
		*buffer = memory.Make[float64](count)
	}

	costs := (*buffer)[:count]
	clear(costs)
	if err := e.block(ctx, start, costs); err != nil {
		return err
	}

	copy(shares, arrivals.Fold(lists.Integers[int](fold.GetLevels()), start, costs))
	return nil
}

// prefixes fills costs for orders of all the players, which lie end to end.
func (e *evaluator) prefixes(ctx context.Context, orders []int, costs []float64) error {
	players := len(e.game.Vectors)
	return parallel.For(ctx, len(orders)/players, func() func(int) {
		return func(k int) {
			from, to := k*players, (k+1)*players
			e.model.Chain(orders[from:to], costs[from:to])
		}
	})
}

// derivatives has an entry for each point, or none if they were not asked for.
type derivatives struct {
	gradients [][]float64
	warnings  [][]Warning
}

// atPoints fills values with the measure at each point, which has a weight for each player.
func (e *evaluator) atPoints(
	ctx context.Context, points [][]float64, differentiate bool, values []float64,
) (derivatives, error) {
	var found derivatives
	if differentiate {
		found.gradients = make([][]float64, len(points))
		found.warnings = make([][]Warning, len(points))
	}

	err := parallel.For(ctx, len(points), func() func(int) {
		return func(k int) {
			sum := e.game.Weighted(points[k])
			values[k] = e.model.Risk(slices.Clone(sum)) // Risk may overwrite it
			if differentiate {
				found.gradients[k], found.warnings[k] = e.gradient(ctx, points[k], sum, values[k])
			}
		}
	})
	return found, err
}
