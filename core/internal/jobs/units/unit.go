// Package units cuts a job into pieces that any worker can do, and does them on the worker.
// It knows nothing of how they travel: that is a [Transport].
package units

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/engine"
	"github.com/riskpipe/riskpipe/core/internal/jobs/backtest"
	"github.com/riskpipe/riskpipe/core/internal/jobs/study"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// Store holds data under the hash of its content.
type Store interface {
	Put(data []byte) (hash string, err error)
	Get(hash string) ([]byte, error)
	Drop(hash string)
}

// Transport hands units to [Worker.Work] on other machines.
type Transport interface {
	Store
	// Spread yields what became of each unit, in order.
	Spread(ctx context.Context, units []Unit, yield Yield) error
}

// Yield takes the outcome of the k-th unit, which is valid until it returns, or why there is none.
type Yield func(k int, outcome []byte, failure error) error

// Unit is a piece of a job that any worker can do: a date, some trials, or a part of a table.
// It names all that its outcome depends on, and holds no secret.
type Unit struct {
	Recipe string         `json:"recipe"`
	Book   string         `json:"book,omitempty"`
	Date   *book.Assembly `json:"date,omitempty"`   // without its book
	Losses []float64      `json:"losses,omitempty"` // of the next day, which make the date one of a backtest
	Trials *study.Block   `json:"trials,omitempty"`
	Shard  *engine.Shard  `json:"shard,omitempty"`
}

// outcome is what a unit yields. Each kind fills its own fields.
type outcome struct {
	Result    *sdk.Result         `json:",omitempty"`
	Forecasts *backtest.Forecasts `json:",omitempty"`
	Tallies   study.Tallies       `json:",omitempty"`
	Terms     [][][]float64       `json:",omitempty"`
	Details   json.RawMessage     `json:",omitempty"`
	Warnings  []sdk.Warning       `json:",omitempty"`
	costs     []float64
}

// encode writes a line of JSON and then the costs as raw bytes, since there are millions of them.
func (o *outcome) encode() ([][]byte, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false) // details stay as the plugin wrote them
	err := encoder.Encode(o)

	return [][]byte{line.Bytes(), memory.FloatBytes(o.costs)}, err
}

// decodeOutcome reads the costs into buffer, if that has their length.
func decodeOutcome(data []byte, buffer []float64) (outcome, error) {
	line, costs, _ := bytes.Cut(data, []byte{'\n'})

	var o outcome
	if err := json.Unmarshal(line, &o); err != nil {
		return o, fmt.Errorf("reading a worker's result: %w", err)
	}

	const floatSize = 8
	o.costs = buffer
	if len(buffer) != len(costs)/floatSize {
		o.costs = make([]float64, len(costs)/floatSize)
	}
	memory.ReadFloats(o.costs, costs)
	return o, nil
}
