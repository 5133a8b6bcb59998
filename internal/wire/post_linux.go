package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// post carries open files between two processes, each under a number. A file is sent before the frame that
// names it, so nobody waits; but the conversations of a process share its post, and may ask in another order.
type post struct {
	socket *os.File
	sent   atomic.Uint64

	mutex   sync.Mutex
	arrived map[uint64]*os.File
}

func newPost(descriptor int) *post {
	return &post{socket: os.NewFile(uintptr(descriptor), "post"), arrived: map[uint64]*os.File{}}
}

func (p *post) send(file *os.File) (number uint64, err error) {
	defer runtime.KeepAlive(p)

	number = p.sent.Add(1)
	label := binary.LittleEndian.AppendUint64(nil, number)
	rights := unix.UnixRights(int(file.Fd()))
	return number, unix.Sendmsg(int(p.socket.Fd()), label, rights, nil, unix.MSG_DONTWAIT|unix.MSG_NOSIGNAL)
}

func (p *post) collect(number uint64) (*os.File, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()

	for p.arrived[number] == nil {
		if err := p.receive(); err != nil {
			return nil, fmt.Errorf("the shared memory that a frame names has not arrived: %w", err)
		}
	}

	file := p.arrived[number]
	delete(p.arrived, number)
	return file, nil
}

func (p *post) receive() error {
	const descriptorBytes = 4
	label := make([]byte, 8)
	control := make([]byte, unix.CmsgSpace(descriptorBytes))
	const flags = unix.MSG_DONTWAIT | unix.MSG_CMSG_CLOEXEC
	_, controlBytes, _, _, err := unix.Recvmsg(int(p.socket.Fd()), label, control, flags)
	if err != nil {
		return err
	}

	messages, err := unix.ParseSocketControlMessage(control[:controlBytes])
	if err != nil || len(messages) != 1 {
		return errors.New("no file came; this process may have too many open")
	}
	descriptors, err := unix.ParseUnixRights(&messages[0])
	if err != nil || len(descriptors) != 1 {
		return errors.New("something else than one file came")
	}

	p.arrived[binary.LittleEndian.Uint64(label)] = os.NewFile(uintptr(descriptors[0]), "region")
	return nil
}
