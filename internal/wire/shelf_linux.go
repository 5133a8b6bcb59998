package wire

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"
)

// shelfVariable gives a plugin the number of the open file that is its shelf.
const shelfVariable = "RISKPIPE_SHELF"

// OfferShelf makes a shelf that the command will inherit, or returns nil where the system refuses.
// Call started once the command has started or failed to.
func OfferShelf(command *exec.Cmd) (shelf *Shelf, started func()) {
	descriptor, err := unix.MemfdCreate("riskpipe", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, func() {}
	}

	file := os.NewFile(uintptr(descriptor), "shelf")
	started = func() { file.Close() }
	if file.Truncate(shelfBytes) != nil {
		return nil, started
	}
	shelf, err = mapShelf(descriptor, 0)
	if err != nil {
		return nil, started
	}

	const standardStreams = 3
	inherited := standardStreams + len(command.ExtraFiles)
	command.ExtraFiles = append(command.ExtraFiles, file)
	command.Env = append(command.Env, shelfVariable+"="+strconv.Itoa(inherited))
	return shelf, started
}

// InheritedShelf returns the shelf that the runner offered to this process, or nil if it offered none.
func InheritedShelf() (*Shelf, error) {
	descriptor, err := strconv.Atoi(os.Getenv(shelfVariable))
	if err != nil {
		return nil, nil //nolint:nilerr // the variable is not set
	}
	defer unix.Close(descriptor)

	shelf, err := mapShelf(descriptor, shelfSlots)
	if err != nil {
		return nil, fmt.Errorf("mapping the memory that the runner shares: %w", err)
	}
	return shelf, nil
}

func mapShelf(descriptor, own int) (*Shelf, error) {
	memory, err := unix.Mmap(descriptor, 0, shelfBytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}

	// A conversation may still be copying when its process is stopped, so nobody can say when to unmap.
	shelf := &Shelf{memory: memory, own: own}
	runtime.AddCleanup(shelf, func(memory []byte) { _ = unix.Munmap(memory) }, memory)
	return shelf, nil
}
