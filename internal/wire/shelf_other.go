//go:build !linux

package wire

import (
	"os/exec"

	"github.com/riskpipe/riskpipe/core/protocol"
)

type post struct{}

// OfferShelf returns nil: only Linux has shelves.
func OfferShelf(*exec.Cmd) (shelf *Shelf, started func()) { return nil, func() {} }

// InheritedShelf returns nil.
func InheritedShelf() (*Shelf, error) { return nil, nil }

func (*Shelf) shareRegion(_ *protocol.Frame, arrays [][]float64) (inFrames [][]float64) {
	return arrays
}

func (*Shelf) arraysInRegion(frame *protocol.Frame) ([][]float64, error) {
	if frame.GetRegion() != 0 {
		return nil, errNoShelf
	}
	return make([][]float64, len(frame.GetArrayLengths())), nil
}
