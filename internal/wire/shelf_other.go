//go:build !linux

package wire

import "os/exec"

// OfferShelf returns nil: only Linux has shelves.
func OfferShelf(*exec.Cmd) (shelf *Shelf, started func()) { return nil, func() {} }

// InheritedShelf returns nil.
func InheritedShelf() (*Shelf, error) { return nil, nil }
