package wire

import (
	"errors"
	"os/exec"
	"slices"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"
	"google.golang.org/protobuf/proto"

	"github.com/riskpipe/riskpipe/core/protocol"
)

// pairsMade keeps the tests' numbers of open files apart.
var pairsMade int

// bothSides maps one shelf twice, as the runner and a plugin do.
func bothSides(t *testing.T) (runner, plugin *Shelf) {
	t.Helper()

	command := &exec.Cmd{}
	runner, started := OfferShelf(command)
	defer started()
	if runner == nil || !slices.Equal(command.Env, []string{shelfVariable + "=3"}) {
		t.Fatalf("got the shelf %v and the variables %v", runner, command.Env)
	}

	inherited := 500 + 2*pairsMade
	for k, file := range command.ExtraFiles {
		if err := unix.Dup3(int(file.Fd()), inherited+k, 0); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv(shelfVariable, strconv.Itoa(inherited))
	pairsMade++

	plugin, err := InheritedShelf()
	if err != nil {
		t.Fatal(err)
	}
	return runner, plugin
}

func TestPacketsComeBackWholeFromTheShelf(t *testing.T) {
	runner, plugin := bothSides(t)
	for seed := range uint64(20) {
		// Nobody receives meanwhile, so the longer packets fill the shelf and go on through the stream.
		sent := []*Packet{randomPacket(seed), randomPacket(seed + 100)}
		stream := &tape{}
		for _, packet := range sent {
			if err := Send(runner.Beside(stream), packet); err != nil {
				t.Fatal(err)
			}
		}

		shelved := sent[0].Bytes() + sent[1].Bytes() - len(dataOf(t, *stream))
		if sent[0].Bytes() >= chunkBytes && shelved < chunkBytes {
			t.Fatalf("seed %d: only %d bytes are on the shelf", seed, shelved)
		}

		for _, packet := range sent {
			received, err := Receive(plugin.Beside(stream))
			if err != nil || !slices.EqualFunc(received.arrays, packet.arrays, slices.Equal) {
				t.Fatalf("seed %d: the packet changed on the way, or %v", seed, err)
			}
		}
		runner, plugin = plugin, runner
	}
}

func TestAPlaceThatHoldsNoDataIsRefused(t *testing.T) {
	runner, plugin := bothSides(t)
	taken, _ := runner.claim(false)
	own, _ := plugin.claim(false)

	for name, c := range map[string]struct {
		shelf       *Shelf
		slot, bytes int
	}{
		"no shelf":           {nil, taken, 8},
		"an empty slot":      {plugin, taken + 1, 8},
		"the receiver's own": {plugin, own, 8},
		"no such slot":       {plugin, 99, 8},
		"more than a slot":   {plugin, taken, chunkBytes + 8},
		"more than arrays":   {plugin, taken, 4 * chunkBytes},
	} {
		encoded, _ := proto.Marshal(&protocol.Frame{
			Message: describe, ArrayLengths: []uint64{chunkBytes / 4},
			ShelfSlot: uint32(c.slot), ShelvedBytes: uint32(c.bytes),
		})
		if _, err := Receive(c.shelf.Beside(&tape{encoded})); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
