// Package wire frames protocol messages and their float arrays, for the runner and the SDK alike.
package wire

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/hashicorp/go-plugin"

	"github.com/riskpipe/riskpipe/core/protocol"
)

const (
	// MaxMessage bounds one frame. Arrays are chunked, but a million positions travel in one.
	MaxMessage = 1 << 30
	// Window is the HTTP/2 flow-control window; a fixed one saves the pings that probe for it.
	Window = 2 << 20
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

// Stream is either end of a conversation, with Codec as its codec.
type Stream interface {
	SendMsg(message any) error
	RecvMsg(message any) error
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

// Bytes returns the size of the arrays.
func (p *Packet) Bytes() int {
	size := 0
	for _, array := range p.arrays {
		size += 8 * len(array)
	}
	return size
}

// Arrays resolves several references.
func (p *Packet) Arrays(refs []uint32) [][]float64 { return Map(refs, p.Array) }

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

// FloatBytes returns values as little-endian float64, in their own memory where it can.
func FloatBytes(values []float64) []byte {
	if littleEndian {
		return rawBytes(values)
	}
	return AppendFloats(nil, values)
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
