package memory

import (
	"os"

	"golang.org/x/sys/unix"
)

// View returns the content of a large file without a copy, to be read only, or nil if it must be copied.
// The content follows the file: if that is cut short, reading past its new end faults.
func View(file *os.File, size int) []byte {
	if size < Large || !isOwnProcess() {
		return nil
	}

	content, err := overlay(int(file.Fd()), size, unix.PROT_READ, unix.MAP_PRIVATE, func() {})
	if err != nil {
		return nil
	}
	return content
}
