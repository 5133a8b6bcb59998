package conform

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/riskpipe/riskpipe/core/internal/host"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/wire"
)

func (s *subject) smoothBook(players, scenarios int) *sdk.Book {
	return s.bookOf(smoothExample(s.random(0), players, scenarios))
}

func (s *subject) checkMeasure(ctx context.Context) {
	book := s.smoothBook(6, 300)
	err := s.checkQueries(ctx, book)
	s.note("all queries agree", err)
	if err != nil {
		return
	}

	s.note("a large book and a large answer", s.checkLargeAnswer(ctx))
	s.note("determinism", s.checkDeterminism(func() (string, error) {
		table, err := s.table(ctx, book)
		return fmt.Sprint(table), err
	}))
	s.note("cancellation", s.checkCancellation(ctx, func(ctx context.Context) {
		_, _ = s.table(ctx, s.smoothBook(18, 2000))
	}))
	s.note("the gradient agrees with the values", s.checkGradient(ctx))
	s.note("players can be merged", s.checkMerging(ctx, book))
	if s.traits.GetFolds() {
		s.note("a fold agrees with the table", s.checkFold(ctx, book))
	}
	if s.traits.GetTail() != "" {
		s.note("the tail that it claims", s.checkTail(ctx))
	}

	s.searchMeasure(ctx)
}

// checkQueries asks for coalitions of six players in every way, and compares the answers with the table.
func (s *subject) checkQueries(ctx context.Context, book *sdk.Book) error {
	table, err := s.table(ctx, book)
	if err != nil {
		return err
	}

	for _, way := range []struct {
		name  string
		query *protocol.Query
	}{
		{"a range", wire.RangeQuery(40, 8)},
		{"coalitions", coalitionsQuery(0b111111, 0, 0b000101, 0b101000)},
		{"prefixes", prefixesQuery([]uint32{3, 0, 5, 1, 4, 2}, []uint32{0, 1, 2, 3, 4, 5})},
		{"neighbours", neighboursQuery([]uint32{1, 4}, []uint32{0, 1, 5})},
	} {
		if err := s.checkQuery(ctx, book, way.query, table); err != nil {
			return fmt.Errorf("asked for %s: %w", way.name, err)
		}
	}
	return nil
}

func (s *subject) checkQuery(ctx context.Context, book *sdk.Book, query *protocol.Query, table []float64) error {
	got, err := s.costs(ctx, book, query)
	if err != nil {
		return err
	}

	want, _ := wire.LookUp(table, query) // a table answers each of these queries
	return compareWithTable(got, want, table)
}

// checkLargeAnswer asks for the whole firm near both ends of a long list of empty coalitions, which cost no time.
func (s *subject) checkLargeAnswer(ctx context.Context) error {
	const (
		count = 150_000 // more than one frame holds
		last  = count - 1
	)

	sets := make([]byte, count)
	sets[1] = 0b11
	sets[last] = 0b11

	values, err := s.costs(ctx, s.smoothBook(2, count), coalitionsQuery(sets...))
	if err != nil {
		return err
	}
	if values[1] != values[last] || lists.Largest(values[2:last]) != 0 {
		return errors.New("the answer came back scrambled, or the empty coalition does not cost 0")
	}
	return nil
}

func (s *subject) checkGradient(ctx context.Context) error {
	if s.traits.GetNoGradient() {
		return skipped{errors.New("it has none")}
	}

	for trial := range 10 {
		if err := s.checkGradientOnce(ctx, s.random(trial)); err != nil {
			return err
		}
	}
	return nil
}

// checkGradientOnce compares the gradient at a random point with the differences of the values around it.
func (s *subject) checkGradientOnce(ctx context.Context, random *rand.Rand) error {
	const (
		players = 3
		step    = 1e-5
	)

	book := s.bookOf(smoothExample(random, players, 60))
	at := make([]float64, players)
	for i := range at {
		at[i] = 0.5 + random.Float64()
	}

	points := [][]float64{at}
	for player := range players {
		points = append(points, moved(at, player, step), moved(at, player, -step))
	}

	got, err := s.atPoints(ctx, book, true, points)
	if err != nil {
		return err
	}
	if len(got.gradients) != len(points) || len(got.gradients[0]) != players {
		return host.ErrWrongReply
	}

	// A difference over the step errs by about the step times the curvature.
	slack := 1e-4 * max(lists.Largest(got.values), lists.Largest(got.gradients[0]))
	for player, slope := range got.gradients[0] {
		ahead := (got.values[1+2*player] - got.values[0]) / step
		behind := (got.values[0] - got.values[2+2*player]) / step

		// At a kink any slope between those of the two sides is right.
		if slope < min(ahead, behind)-slack || slope > max(ahead, behind)+slack {
			return fmt.Errorf("at the weights %.4g it gives player %d the slope %.6g, but its values rise by %.6g",
				at, player+1, slope, (ahead+behind)/2)
		}
	}
	return nil
}

func moved(weights []float64, player int, by float64) []float64 {
	point := slices.Clone(weights)
	point[player] += by
	return point
}
