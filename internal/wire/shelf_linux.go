package wire

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"
)

// shelfVariable gives a plugin the number of the open file that is its shelf. The next is its end of the post.
const shelfVariable = "RISKPIPE_SHELF"

// OfferShelf makes a shelf that the command will inherit, or returns nil where the system refuses.
// Call started once the command has started or failed to.
func OfferShelf(command *exec.Cmd) (shelf *Shelf, started func()) {
	shelf, inherited, err := newShelf()
	started = func() {
		for _, file := range inherited {
			file.Close()
		}
	}
	if err != nil {
		return nil, started
	}

	const standardStreams = 3
	first := standardStreams + len(command.ExtraFiles)
	command.ExtraFiles = append(command.ExtraFiles, inherited...)
	command.Env = append(command.Env, shelfVariable+"="+strconv.Itoa(first))
	return shelf, started
}

// newShelf returns the plugin's files even if it fails, to be closed.
func newShelf() (shelf *Shelf, inherited []*os.File, err error) {
	descriptor, err := unix.MemfdCreate("riskpipe", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, nil, err
	}
	inherited = append(inherited, os.NewFile(uintptr(descriptor), "shelf"))
	if err := unix.Ftruncate(descriptor, shelfBytes); err != nil {
		return nil, inherited, err
	}

	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, inherited, err
	}
	inherited = append(inherited, os.NewFile(uintptr(ends[1]), "post"))

	shelf, err = mapShelf(descriptor, runnerSide, newPost(ends[0]))
	return shelf, inherited, err
}

// InheritedShelf returns the shelf that the runner offered to this process, or nil if it offered none.
func InheritedShelf() (*Shelf, error) {
	descriptor, err := strconv.Atoi(os.Getenv(shelfVariable))
	if err != nil {
		return nil, nil // the variable is not set
	}
	defer unix.Close(descriptor)

	shelf, err := mapShelf(descriptor, pluginSide, newPost(descriptor+1))
	if err != nil {
		return nil, fmt.Errorf("mapping the memory that the runner shares: %w", err)
	}
	return shelf, nil
}

func mapShelf(descriptor, own int, post *post) (*Shelf, error) {
	memory, err := unix.Mmap(descriptor, 0, shelfBytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}

	// A conversation may still be copying when its process is stopped, so nobody can say when to unmap.
	shelf := &Shelf{memory: memory, own: own, post: post}
	runtime.AddCleanup(shelf, func(memory []byte) { _ = unix.Munmap(memory) }, memory)
	return shelf, nil
}
