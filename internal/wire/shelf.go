package wire

import (
	"errors"
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"
)

const (
	shelfSlots = 4 // for each direction, of one frame's data each
	// A page of flags, one for each slot, comes before the slots.
	flagBytes  = 4 << 10
	shelfBytes = flagBytes + 2*shelfSlots*chunkBytes

	// Less data than this goes through the socket as quickly.
	leastShelved = 32 << 10

	slotPolls = 20
	slotPause = 100 * time.Microsecond
)

// The first slot that each side fills.
const (
	runnerSide = 0
	pluginSide = shelfSlots
)

// Shelf is memory that the runner shares with one built-in plugin. A frame's data is put on it and taken off,
// which is two copies where gRPC and the socket make five. Neither side keeps a view of it, and a frame that
// finds no free slot goes through the socket. Arrays that lie in a memory.Region are not copied at all.
type Shelf struct {
	memory []byte
	own    int // the first of the slots that this side fills
	post   *post
}

var errNoShelf = errors.New("the data is said to be in shared memory, and there is none")

// Beside returns the stream with the shelf at its side. A nil shelf leaves it as it is.
func (s *Shelf) Beside(stream Stream) Stream {
	if s == nil {
		return stream
	}
	return shelvedStream{Stream: stream, shelf: s}
}

type shelvedStream struct {
	Stream
	shelf *Shelf
}

func shelfOf(stream Stream) *Shelf {
	shelved, _ := stream.(shelvedStream)
	return shelved.shelf
}

func (s *Shelf) isTaken(slot int) *atomic.Bool {
	return (*atomic.Bool)(unsafe.Pointer(&s.memory[64*slot]))
}

// slot returns a slot's memory, which stays mapped only while the shelf is reachable.
func (s *Shelf) slot(slot int) []byte { return s.memory[flagBytes+slot*chunkBytes:][:chunkBytes] }

// claim takes a free slot. The lowest is the likeliest to be in the cache. A sender that has filled
// slots itself may wait, since its receiver is about to clear them; those of a broken stream never are.
func (s *Shelf) claim(mayWait bool) (slot int, found bool) {
	defer runtime.KeepAlive(s)

	for poll := 0; ; poll++ {
		for slot := s.own; slot < s.own+shelfSlots; slot++ {
			if s.isTaken(slot).CompareAndSwap(false, true) {
				return slot, true
			}
		}
		if !mayWait || poll == slotPolls {
			return 0, false
		}
		time.Sleep(slotPause)
	}
}

// put copies data into a claimed slot, from offset on.
func (s *Shelf) put(slot, offset int, data []byte) {
	copy(s.slot(slot)[offset:], data)
	runtime.KeepAlive(s)
}

// take fills data from one of the other side's slots, and frees it.
func (s *Shelf) take(slot int, data []byte) error {
	defer runtime.KeepAlive(s)

	if s == nil {
		return errNoShelf
	}
	others := shelfSlots - s.own
	isOthers := others <= slot && slot < others+shelfSlots
	if !isOthers || len(data) > chunkBytes || !s.isTaken(slot).Load() {
		return errors.New("the data is not in the place of shared memory that its frame names")
	}

	copy(data, s.slot(slot))
	s.isTaken(slot).Store(false)
	return nil
}
