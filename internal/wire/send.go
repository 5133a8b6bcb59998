package wire

import (
	"slices"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// An array of fewer bytes is cheaper to copy than to keep track of.
const shortestShared = 1 << 10

// Send writes a packet as one frame or more. Its arrays must not change until the other side has answered.
func Send(stream Stream, p *Packet) error {
	lengths := lists.Map(p.arrays, func(array []float64) uint64 { return uint64(len(array)) })
	frame := &protocol.Frame{Message: p.Message, ArrayLengths: lengths}
	shelf := shelfOf(stream)
	inFrames := shelf.shareRegion(frame, p.arrays)

	header, err := proto.Marshal(frame)
	if err != nil {
		return err
	}

	writer := frameWriter{stream: stream, shelf: shelf, copied: header, left: bytesOf(inFrames)}
	for _, array := range inFrames {
		if err := writer.write(array); err != nil {
			return err
		}
	}
	return writer.flush()
}

// frameWriter cuts the arrays of one packet into frames. The frame in hand is pieces, and then copied.
type frameWriter struct {
	stream Stream
	pieces mem.BufferSlice
	copied []byte
	room   int // the bytes that this frame's data field still lacks
	left   int // the bytes of all arrays that are still to be written

	shelf     *Shelf // nil if the stream has none
	isShelved bool   // this frame's data goes to a slot of the shelf
	slot      int
	shelved   int // the bytes in that slot
}

// write adds an array, and sends each frame that fills up except the packet's last.
func (w *frameWriter) write(array []float64) error {
	for len(array) > 0 {
		if w.room == 0 {
			w.startData()
		}

		fitting := min(len(array), w.room/floatBytes)
		w.add(array[:fitting])
		array = array[fitting:]

		if w.room == 0 && w.left > 0 {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// startData writes where the frame's data is on the shelf, or else the tag and the length of its data field.
func (w *frameWriter) startData() {
	w.room = min(w.left, chunkBytes)
	if w.claimSlot() {
		w.copied = appendNumber(w.copied, shelvedBytesField, w.room)
		w.copied = appendNumber(w.copied, shelfSlotField, w.slot)
		return
	}

	w.copied = protowire.AppendTag(w.copied, dataField, protowire.BytesType)
	w.copied = protowire.AppendVarint(w.copied, uint64(w.room))
}

func (w *frameWriter) claimSlot() bool {
	followsShelved := w.isShelved
	w.isShelved = false
	w.shelved = 0
	if w.shelf != nil && w.room >= leastShelved {
		w.slot, w.isShelved = w.shelf.claim(followsShelved)
	}
	return w.isShelved
}

func appendNumber(encoded []byte, field protowire.Number, number int) []byte {
	encoded = protowire.AppendTag(encoded, field, protowire.VarintType)
	return protowire.AppendVarint(encoded, uint64(number))
}

func (w *frameWriter) add(values []float64) {
	size := floatBytes * len(values)
	w.room -= size
	w.left -= size

	if w.isShelved {
		w.shelf.put(w.slot, w.shelved, memory.FloatBytes(values))
		w.shelved += size
		return
	}
	if memory.LittleEndian && size >= shortestShared {
		w.pieces = append(w.pieces, mem.SliceBuffer(w.copied), mem.SliceBuffer(memory.RawBytes(values)))
		w.copied = nil
		return
	}

	// Left to itself, append would grow by a quarter and copy a book of many short arrays five times over.
	if cap(w.copied)-len(w.copied) < size {
		w.copied = slices.Grow(w.copied, size+min(w.room, 3*len(w.copied)))
	}
	w.copied = memory.AppendFloats(w.copied, values)
}

func (w *frameWriter) flush() error {
	w.pieces = append(w.pieces, mem.SliceBuffer(w.copied))
	err := w.stream.SendMsg(w.pieces)

	// gRPC may still be reading both, so the next frame cannot reuse them.
	w.pieces = nil
	w.copied = nil
	return err
}
