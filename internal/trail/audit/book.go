package audit

import (
	"bytes"
	"compress/zlib"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/limits"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/trail/bookfile"
)

// largestBook, in bytes, keeps a forged blob from unpacking without end. It allows as much again
// for names and labels as the most numbers take.
const largestBook = 2 * 8 * limits.Cells

var errBookAltered = errors.New("its content does not match its hash")

func readPacked(ctx context.Context, db querier, hash string) (packed []byte, err error) {
	err = db.QueryRowContext(ctx, "SELECT data FROM books WHERE hash = ?", hash).Scan(&packed)
	return packed, err
}

func readBook(ctx context.Context, db querier, hash string) (*sdk.Book, error) {
	packed, err := readPacked(ctx, db, hash)
	if err != nil {
		return nil, err
	}
	return unpackBook(hash, packed)
}

// unpack returns the bytes of a stored book, once they have been checked against its name.
func unpack(hash string, packed []byte) ([]byte, error) {
	source := bytes.NewReader(packed)
	reader, err := zlib.NewReader(source)
	if err != nil {
		return nil, errBookAltered
	}

	data, err := io.ReadAll(io.LimitReader(reader, largestBook))
	hasTrailingBytes := source.Len() > 0 // which the hash would not cover
	if err != nil || hasTrailingBytes || bookfile.Hash(data) != hash {
		return nil, errBookAltered
	}
	return data, nil
}

func unpackBook(hash string, packed []byte) (*sdk.Book, error) {
	data, err := unpack(hash, packed)
	if err != nil {
		return nil, err
	}

	book, err := bookfile.Decode(data)
	if err != nil {
		return nil, err
	}
	if !isWellFormed(book) {
		return nil, errors.New("its parts do not fit together")
	}
	return book, nil
}

// isWellFormed reports whether a book can be indexed as its readers do. Anyone can compute a hash.
func isWellFormed(book *sdk.Book) bool {
	players := len(book.Players)
	isNoPlayer := func(i int) bool { return i < 0 || i >= players }
	fits := func(values []float64, length int) bool {
		isFinite := !floats.HasNaN(values) && !math.IsInf(lists.Largest(values), 0)
		return len(values) == length && isFinite
	}

	for _, losses := range slices.Concat(book.Losses, book.Unscaled) {
		if !fits(losses, book.Scenarios()) {
			return false
		}
	}
	for _, group := range book.Groups {
		if slices.ContainsFunc(group.Players, isNoPlayer) {
			return false
		}
	}

	return isTree(book) &&
		(book.Losses == nil || len(book.Losses) == players) &&
		(book.Unscaled == nil || len(book.Unscaled) == len(book.Losses)) &&
		(book.Probabilities == nil || fits(book.Probabilities, book.Scenarios())) &&
		(book.Amounts == nil || fits(book.Amounts, players)) &&
		(book.Costs == nil || fits(book.Costs, 1<<players)) &&
		len(book.Labels) <= book.Scenarios()
}

// isTree reports whether a book's nodes nest as [sdk.Node] says, with its groups as the outermost.
func isTree(book *sdk.Book) bool {
	if len(book.Tree) == 0 {
		return true
	}

	depths := map[string]int{"": 0}
	innermost := make([]string, len(book.Players)) // so far, by player
	var outermost []sdk.Group

	for _, node := range book.Tree {
		_, isRepeated := depths[node.Name]
		above, hasParent := depths[node.Parent]
		if isRepeated || !hasParent || above == limits.TreeDepth {
			return false
		}
		if len(node.Players) == 0 || !slices.IsSorted(node.Players) {
			return false
		}
		depths[node.Name] = above + 1

		for _, i := range node.Players {
			if i < 0 || i >= len(innermost) || innermost[i] != node.Parent {
				return false
			}
			innermost[i] = node.Name
		}
		if node.Parent == "" {
			outermost = append(outermost, sdk.Group{Name: node.Name, Players: node.Players})
		}
	}

	return slices.EqualFunc(outermost, book.Groups, func(a, b sdk.Group) bool {
		return a.Name == b.Name && slices.Equal(a.Players, b.Players)
	})
}
