// Package wire frames protocol messages and their float arrays, for the runner and the SDK alike.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/hashicorp/go-plugin"

	"github.com/riskpipe/riskpipe/core/protocol"
)

const (
	chunkFloats = 1 << 17 // 1 MiB
	maxFloats   = 1 << 30

	// MaxMessage bounds one frame. Arrays are chunked, but a million positions travel in one.
	MaxMessage = 1 << 30
	// Window is the HTTP/2 flow-control window; a fixed one saves the pings that probe for it.
	Window = 8 << 20
	// Buffer is the size of a connection's read and write buffers.
	Buffer = 256 << 10
	// BlockBits fixes the blocks in which a coalition table is computed and reduced,
	// so that results do not depend on threads or shards.
	BlockBits = 20
	// PluginKey names the one service in go-plugin's plugin set.
	PluginKey = "riskpipe"
)

// Handshake is go-plugin's configuration on both sides.
var Handshake = plugin.HandshakeConfig{
	ProtocolVersion:  protocol.Version,
	MagicCookieKey:   protocol.CookieKey,
	MagicCookieValue: protocol.CookieValue,
}

// Stream is either end of a conversation.
type Stream interface {
	Send(*protocol.Frame) error
	Recv() (*protocol.Frame, error)
}

// Packet is a message with the arrays that its fields refer to.
type Packet struct {
	*protocol.Message
	arrays [][]float64
}

// NewPacket returns a packet whose Body is still to be set.
func NewPacket() *Packet { return &Packet{Message: &protocol.Message{}} }

// Add attaches an array, without copying it, and returns its reference: zero for nil.
func (p *Packet) Add(values []float64) uint32 {
	if values == nil {
		return 0
	}
	p.arrays = append(p.arrays, values)
	return uint32(len(p.arrays))
}

// AddAll attaches several arrays.
func (p *Packet) AddAll(arrays [][]float64) []uint32 { return Map(arrays, p.Add) }

// Array resolves a reference. It returns nil for one that is absent or out of range.
func (p *Packet) Array(ref uint32) []float64 {
	if ref == 0 || int(ref) > len(p.arrays) {
		return nil
	}
	return p.arrays[ref-1]
}

// Arrays resolves several references.
func (p *Packet) Arrays(refs []uint32) [][]float64 { return Map(refs, p.Array) }

// Send writes a packet as one frame or more.
func Send(stream Stream, p *Packet) error {
	frame := &protocol.Frame{Message: p.Message}
	left := 0
	for _, array := range p.arrays {
		frame.ArrayLengths = append(frame.ArrayLengths, uint64(len(array)))
		left += len(array)
	}
	// gRPC has marshalled a frame by the time Send returns, so one buffer serves them all.
	chunk := make([]byte, 0, 8*min(left, chunkFloats))
	for _, array := range p.arrays {
		for len(array) > 0 {
			if len(chunk) == cap(chunk) {
				frame.Data = chunk
				if err := stream.Send(frame); err != nil {
					return err
				}
				frame, chunk = &protocol.Frame{}, chunk[:0]
			}
			n := min(len(array), (cap(chunk)-len(chunk))/8)
			chunk, array = AppendFloats(chunk, array[:n]), array[n:]
		}
	}
	frame.Data = chunk
	return stream.Send(frame)
}

// ErrMalformed reports frames that break the protocol.
var ErrMalformed = errors.New("malformed message")

// Receive reads the next packet.
func Receive(stream Stream) (*Packet, error) {
	frame, err := stream.Recv()
	if err != nil {
		return nil, err
	}
	if frame.GetMessage() == nil {
		return nil, fmt.Errorf("%w: a frame of data came where a message was due", ErrMalformed)
	}
	p, data := &Packet{Message: frame.GetMessage()}, frame.GetData()
	total := uint64(0)
	for _, length := range frame.GetArrayLengths() {
		if total += length; length > maxFloats || total > maxFloats {
			return nil, fmt.Errorf("%w: arrays of more than %d numbers", ErrMalformed, maxFloats)
		}
		array := make([]float64, length)
		for rest := array; len(rest) > 0; {
			if len(data) == 0 {
				next, err := stream.Recv()
				if err != nil {
					return nil, err
				}
				if data = next.GetData(); next.GetMessage() != nil || len(data) == 0 {
					return nil, fmt.Errorf("%w: an array ends early", ErrMalformed)
				}
			}
			if len(data)%8 != 0 {
				return nil, fmt.Errorf("%w: data is not a whole number of float64", ErrMalformed)
			}
			n := min(len(rest), len(data)/8)
			ReadFloats(rest[:n], data)
			rest, data = rest[n:], data[8*n:]
		}
		p.arrays = append(p.arrays, array)
	}
	if len(data) > 0 {
		return nil, fmt.Errorf("%w: more data than the arrays hold", ErrMalformed)
	}
	return p, nil
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func rawBytes(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}

// AppendFloats appends values as little-endian float64.
func AppendFloats(data []byte, values []float64) []byte {
	if littleEndian {
		return append(data, rawBytes(values)...)
	}
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

// ReadFloats fills values from little-endian data, which must be long enough.
func ReadFloats(values []float64, data []byte) {
	if littleEndian {
		copy(rawBytes(values), data)
		return
	}
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
}
