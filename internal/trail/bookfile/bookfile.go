// Package bookfile is the stored form of a book: a line of JSON, then its numbers as
// little-endian float64. Equal books have equal bytes, so a book is named by their hash.
package bookfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// Audit trails hold headers, so a field may be added only if earlier books omit it.
type header struct {
	Kind     sdk.BookKind  `json:"kind"`
	Players  []string      `json:"players"`
	Groups   []sdk.Group   `json:"groups,omitempty"`
	Currency string        `json:"currency,omitempty"`
	Labels   []string      `json:"labels,omitempty"`
	Holdings []sdk.Holding `json:"holdings,omitempty"`
	Options  []sdk.Option  `json:"options,omitempty"`
	// Lengths is of the probabilities, the costs, the amounts, and then each player's losses.
	Lengths []int      `json:"lengths"`
	Tree    []sdk.Node `json:"tree,omitempty"`
	// Unscaled is how many more arrays follow in Lengths: each player's losses before volatility scaling.
	Unscaled int `json:"unscaled,omitempty"`
}

// The places of a book's arrays.
const (
	probabilitiesAt = iota
	costsAt
	amountsAt
	lossesFrom
)

const bytesPerNumber = 8

// Encode returns a book's bytes.
func Encode(book *sdk.Book) ([]byte, error) {
	arrays := slices.Concat([][]float64{book.Probabilities, book.Costs, book.Amounts}, book.Losses, book.Unscaled)
	data, err := json.Marshal(header{
		Kind:     book.Kind,
		Players:  book.Players,
		Groups:   book.Groups,
		Currency: book.Currency,
		Labels:   book.Labels,
		Holdings: book.Holdings,
		Options:  book.Options,
		Tree:     book.Tree,
		Lengths:  lists.Map(arrays, func(array []float64) int { return len(array) }),
		Unscaled: len(book.Unscaled),
	})
	if err != nil {
		return nil, err
	}

	data = slices.Grow(data, 1+bytesPerNumber*(len(arrays)-lossesFrom)*book.Scenarios())
	data = append(data, '\n') // JSON escapes any in a name, so the first one ends the header
	for _, array := range arrays {
		data = memory.AppendFloats(data, array)
	}
	return data, nil
}

// Hash returns the name of an encoded book.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// HashOf returns the name of a book.
func HashOf(book *sdk.Book) (string, error) {
	data, err := Encode(book)
	return Hash(data), err
}

var errDamaged = errors.New("the stored book is damaged")

// Decode reverses Encode.
func Decode(data []byte) (*sdk.Book, error) {
	line, numbers, _ := bytes.Cut(data, []byte{'\n'})
	var head header
	if err := json.Unmarshal(line, &head); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}

	arrays, fits := readArrays(numbers, head.Lengths)
	if !fits || head.Unscaled < 0 || len(arrays)-lossesFrom < head.Unscaled || len(head.Players) == 0 {
		return nil, errDamaged
	}

	book := &sdk.Book{
		Kind:          head.Kind,
		Players:       head.Players,
		Groups:        head.Groups,
		Currency:      head.Currency,
		Labels:        head.Labels,
		Holdings:      head.Holdings,
		Options:       head.Options,
		Tree:          head.Tree,
		Probabilities: arrays[probabilitiesAt],
		Costs:         arrays[costsAt],
		Amounts:       arrays[amountsAt],
	}

	unscaledFrom := len(arrays) - head.Unscaled
	if unscaledFrom > lossesFrom {
		book.Losses = arrays[lossesFrom:unscaledFrom:unscaledFrom]
	}
	if head.Unscaled > 0 {
		book.Unscaled = arrays[unscaledFrom:]
	}
	return book, nil
}

// readArrays cuts data into arrays, and reports whether their lengths use it up exactly. An empty one is nil.
func readArrays(data []byte, lengths []int) (arrays [][]float64, fits bool) {
	arrays = make([][]float64, len(lengths))
	for k, length := range lengths {
		if length < 0 || length > len(data)/bytesPerNumber {
			return nil, false
		}

		if length > 0 {
			arrays[k] = make([]float64, length)
			memory.ReadFloats(arrays[k], data)
			data = data[bytesPerNumber*length:]
		}
	}
	return arrays, len(data) == 0
}
