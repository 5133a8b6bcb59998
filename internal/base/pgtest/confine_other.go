//go:build !linux

package pgtest

import "os/exec"

// Only Linux can end a server whose test has died.
const isSupported = false

func confine(*exec.Cmd) error { return nil }
