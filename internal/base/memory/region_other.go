//go:build !linux

package memory

import "os"

// MakeShareable is Make: only Linux has regions.
func MakeShareable(length int) []float64 { return Make[float64](length) }

// View returns nil, for a file that must be copied.
func View(*os.File, int) []byte { return nil }
