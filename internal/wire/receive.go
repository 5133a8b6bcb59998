package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// maxFloats bounds what the lengths in one frame can make the receiver allocate.
const maxFloats = 1 << 30

// ErrMalformed reports frames that break the protocol.
var ErrMalformed = errors.New("malformed message")

// Receive reads the next packet.
func Receive(stream Stream) (*Packet, error) {
	a := &assembler{shelf: shelfOf(stream)}
	for a.packet == nil || len(a.unfilled) > 0 {
		if err := stream.RecvMsg(a); err != nil {
			return nil, err
		}
		if a.err != nil {
			return nil, fmt.Errorf("%w: %w", ErrMalformed, a.err)
		}
	}

	if !memory.LittleEndian {
		swapBytes(a.floats)
	}
	return a.packet, nil
}

// swapBytes turns little-endian floats into this machine's, in place.
func swapBytes(floats []float64) {
	raw := memory.RawBytes(floats)
	for i := range floats {
		floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[floatBytes*i:]))
	}
}

// assembler builds a packet from its frames.
type assembler struct {
	packet   *Packet
	floats   []float64 // the arrays that come in the frames
	unfilled []byte    // the end of the memory of floats, which later frames must fill
	shelf    *Shelf    // nil if the stream has none
	err      error
}

// take adds one encoded frame to the packet.
func (a *assembler) take(encoded mem.BufferSlice) error {
	reader := encoded.Reader()
	defer reader.Close()

	header := make([]byte, headerLength(encoded))
	if _, err := io.ReadFull(reader, header); err != nil {
		return err
	}
	frame := &protocol.Frame{}
	if err := proto.Unmarshal(header, frame); err != nil {
		return err
	}

	isFirst := a.packet == nil
	hasMessage := frame.GetMessage() != nil
	if isFirst != hasMessage {
		return errors.New("a message and its data must come in that order, and whole")
	}
	if isFirst {
		if err := a.start(frame); err != nil {
			return err
		}
	}

	if frame.GetShelvedBytes() > 0 {
		return a.fillFromShelf(int(frame.GetShelfSlot()), int(frame.GetShelvedBytes()))
	}
	return a.fill(frame.GetData(), reader)
}

var errTooMuchData = errors.New("there is more data than the arrays hold")

func (a *assembler) fillFromShelf(slot, size int) error {
	if size > len(a.unfilled) {
		return errTooMuchData
	}

	err := a.shelf.take(slot, a.unfilled[:size])
	a.unfilled = a.unfilled[size:]
	return err
}

// start makes room for the arrays that a packet's first frame announces.
func (a *assembler) start(frame *protocol.Frame) error {
	var total uint64
	for _, length := range frame.GetArrayLengths() {
		total += length
		if length > maxFloats || total > maxFloats { // the sum alone could wrap around
			return fmt.Errorf("the arrays hold more than %d numbers", maxFloats)
		}
	}

	arrays, err := a.shelf.arraysInRegion(frame)
	if err != nil {
		return err
	}

	a.packet = &Packet{Message: frame.GetMessage(), arrays: arrays}
	a.floats = memory.Make[float64](int(total) - bytesOf(arrays)/floatBytes)
	a.unfilled = memory.RawBytes(a.floats)

	// Each array's capacity ends with it, so that an append cannot reach the next.
	rest := a.floats
	for k, length := range frame.GetArrayLengths() {
		if arrays[k] == nil {
			arrays[k] = rest[:length:length]
			rest = rest[length:]
		}
	}
	return nil
}

// fill copies a frame's data into the arrays. If the data field came last it is all that
// remains in rest, and otherwise it has been decoded with the header.
func (a *assembler) fill(decoded []byte, rest *mem.Reader) error {
	size := len(decoded)
	if rest.Remaining() > 0 {
		// The tag and the length, which headerLength has read once.
		_, _ = rest.ReadByte()
		_, _ = binary.ReadUvarint(rest)
		size = rest.Remaining()
	}
	if size > len(a.unfilled) {
		return errTooMuchData
	}

	copy(a.unfilled[:size], decoded)
	_, err := io.ReadFull(rest, a.unfilled[:rest.Remaining()])
	a.unfilled = a.unfilled[size:]
	return err
}

// headerLength returns where a frame's data field starts if it is the last, as every
// protobuf library writes it, and otherwise the whole length.
func headerLength(encoded mem.BufferSlice) int {
	reader := encoded.Reader()
	defer reader.Close()

	total := encoded.Len()

	for reader.Remaining() > 0 {
		start := total - reader.Remaining()
		tag, _ := reader.ReadByte()
		length, err := binary.ReadUvarint(reader)

		// Beside data, each field of a Frame has a tag of one byte and a length. Anything else is left to protobuf.
		field, wireType := protowire.DecodeTag(uint64(tag))
		isPlain := tag < 0x80 && wireType == protowire.BytesType
		if err != nil || !isPlain || length > uint64(reader.Remaining()) {
			break
		}

		if field == dataField && int(length) == reader.Remaining() {
			return start
		}
		_, _ = reader.Discard(int(length)) // that much remains
	}
	return total
}
