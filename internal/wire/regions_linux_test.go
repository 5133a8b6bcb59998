package wire

import (
	"errors"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// inRegion returns four columns that count up from first.
func inRegion(t *testing.T, first float64) [][]float64 {
	t.Helper()

	memory.TuneCollector()
	values := memory.MakeShareable(memory.Large / floatBytes)
	if region, _ := memory.RegionOf(values); region == nil {
		t.Fatal("the array lies in no region")
	}
	for s := range values {
		values[s] = first + float64(s)
	}
	return slices.Collect(slices.Chunk(values, len(values)/4))
}

func sendArrays(t *testing.T, from *Shelf, arrays [][]float64) *tape {
	t.Helper()

	stream := &tape{}
	if err := Send(from.Beside(stream), &Packet{Message: describe, arrays: arrays}); err != nil {
		t.Fatal(err)
	}
	return stream
}

func receiveArrays(t *testing.T, to *Shelf, stream *tape, want [][]float64) [][]float64 {
	t.Helper()

	packet, err := Receive(to.Beside(stream))
	if err != nil || !slices.EqualFunc(packet.arrays, want, slices.Equal) {
		t.Fatalf("the packet changed on the way, or %v", err)
	}
	return packet.arrays
}

func TestARegionGoesFromASourceToAMeasureWithoutACopy(t *testing.T) {
	toSource, source := bothSides(t)
	toMeasure, measure := bothSides(t)

	columns := inRegion(t, 0)
	table := [][]float64{{7, 8}, columns[2], {}, columns[0][5:], columns[3], {9}}
	stream := sendArrays(t, source, table)
	if len(*stream) != 1 {
		t.Fatalf("the table took %d frames", len(*stream))
	}

	book := receiveArrays(t, toSource, stream, table)
	book[1][0] = -1
	stream = sendArrays(t, toMeasure, book)
	if len(*stream) != 1 {
		t.Fatalf("the book took %d frames", len(*stream))
	}

	borrowed := receiveArrays(t, measure, stream, book)
	borrowed[1][0] = -2
	if book[1][0] != -1 {
		t.Errorf("a borrower changed the runner's number to %v", book[1][0])
	}
}

func TestRegionsMayBeCollectedInAnotherOrder(t *testing.T) {
	runner, plugin := bothSides(t)
	first, second := inRegion(t, 1), inRegion(t, 2)
	firstStream := sendArrays(t, plugin, first)
	secondStream := sendArrays(t, plugin, second)

	receiveArrays(t, runner, secondStream, second)
	receiveArrays(t, runner, firstStream, first)
}

func TestArraysThatOverlapOrAreFewAreCopied(t *testing.T) {
	runner, plugin := bothSides(t)
	columns := inRegion(t, 0)
	elsewhere := make([]float64, len(columns[0]))

	for name, arrays := range map[string][][]float64{
		"overlapping": {columns[0], columns[1], columns[0][1:]},
		"few":         {columns[0], elsewhere},
	} {
		for _, array := range receiveArrays(t, runner, sendArrays(t, plugin, arrays), arrays) {
			if region, _ := memory.RegionOf(array); region != nil {
				t.Errorf("%s: an array is shared", name)
			}
		}
	}
}

func TestAFrameThatMisplacesItsArraysIsRefused(t *testing.T) {
	runner, plugin := bothSides(t)
	columns := inRegion(t, 0)
	length := uint64(memory.Large / floatBytes)

	for name, spoil := range map[string]func(*protocol.Frame){
		"past the end":    func(f *protocol.Frame) { f.ArrayPlaces[3]++ },
		"far past it":     func(f *protocol.Frame) { f.ArrayPlaces[0] = 2 * length },
		"too many places": func(f *protocol.Frame) { f.ArrayPlaces = append(f.ArrayPlaces, 1) },
		"no such region":  func(f *protocol.Frame) { f.Region = 99 },
	} {
		frame := &protocol.Frame{}
		if err := proto.Unmarshal((*sendArrays(t, plugin, columns))[0], frame); err != nil {
			t.Fatal(err)
		}
		spoil(frame)

		encoded, _ := proto.Marshal(frame)
		if _, err := Receive(runner.Beside(&tape{encoded})); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
