// Package wire frames protocol messages and their float arrays, for the runner and the SDK alike.
package wire

import (
	"slices"

	"github.com/hashicorp/go-plugin"

	"github.com/riskpipe/riskpipe/core/protocol"
	"github.com/riskpipe/riskpipe/internal/base/lists"
)

const (
	// MaxMessage bounds one frame. Arrays are chunked, but a table's names, labels and records travel in one.
	MaxMessage = 1 << 30
	// Window is the HTTP/2 flow-control window; a fixed one saves the pings that probe for it.
	Window = 2 << 20
	// Buffer is the size of a connection's read and write buffers.
	Buffer = 256 << 10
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

// Fork returns a packet with the same arrays and no Body. What is attached to it does not reach the first.
func (p *Packet) Fork() *Packet {
	return &Packet{Message: &protocol.Message{}, arrays: slices.Clip(p.arrays)}
}

// Add attaches an array, without copying it, and returns its reference: zero for nil.
func (p *Packet) Add(values []float64) uint32 {
	if values == nil {
		return 0
	}

	p.arrays = append(p.arrays, values)
	return uint32(len(p.arrays))
}

// AddAll attaches several arrays.
func (p *Packet) AddAll(arrays [][]float64) []uint32 { return lists.Map(arrays, p.Add) }

// Array resolves a reference. It returns nil for one that is absent or out of range.
func (p *Packet) Array(ref uint32) []float64 {
	if ref == 0 || int(ref) > len(p.arrays) {
		return nil
	}
	return p.arrays[ref-1]
}

// Bytes returns the size of the arrays.
func (p *Packet) Bytes() int { return bytesOf(p.arrays) }

func bytesOf(arrays [][]float64) int {
	size := 0
	for _, array := range arrays {
		size += floatBytes * len(array)
	}
	return size
}

// Arrays resolves several references.
func (p *Packet) Arrays(refs []uint32) [][]float64 { return lists.Map(refs, p.Array) }
