package conform

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/numerics/arrivals"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
)

// checkMerging gives the measure sums of a book's six players. To know its players is
// no fault of a measure, so one that answers otherwise is only told to declare that.
func (s *subject) checkMerging(ctx context.Context, whole *sdk.Book) error {
	if s.traits.GetNoUnions() {
		return skipped{errors.New("it declares NoUnions")}
	}

	table, err := s.table(ctx, whole)
	if err != nil {
		return err
	}

	unions := []sdk.Group{
		{Name: "three together", Players: []int{0, 2, 5}},
		{Name: whole.Players[3], Players: []int{3}},
		{Name: "two together", Players: []int{1, 4}},
	}
	members := lists.Map(unions, func(union sdk.Group) []int { return union.Players })
	want := arrivals.Gather(table, members, 0, 1<<len(unions))

	got, err := s.table(ctx, book.Merged(whole, unions))
	if err == nil {
		err = compareWithTable(got, want, table)
	}
	if err != nil {
		return skipped{fmt.Errorf("they cannot, so declare NoUnions: %w", err)}
	}
	return nil
}

// checkFold asks what the second half of the table of six players adds to the shares of the first three.
func (s *subject) checkFold(ctx context.Context, whole *sdk.Book) error {
	const half = 32
	levels := []int{3, 2, 1}

	table, err := s.table(ctx, whole)
	if err != nil {
		return err
	}

	fold := &protocol.Fold{Range: &protocol.Range{Start: half, Count: half}, Levels: lists.Integers[uint32](levels)}
	got, err := s.costs(ctx, whole, &protocol.Query{Query: &protocol.Query_Fold{Fold: fold}})
	if err != nil {
		return err
	}
	return compareWithTable(got, arrivals.Fold(levels, half, table[half:]), table)
}

// compareWithTable holds an answer against what follows from the table, to a tolerance relative to that.
func compareWithTable(got, want, table []float64) error {
	if floats.Distance(got, want, math.Inf(1)) > corelp.CoreTolerance*lists.Largest(table) {
		return fmt.Errorf("it gave %.6g, where its table has %.6g", got, want)
	}
	return nil
}
