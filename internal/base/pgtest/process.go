package pgtest

import (
	"os/exec"
	"runtime"
	"syscall"
)

// process is a server's first process, which ends the others.
type process struct {
	command *exec.Cmd
	ended   chan struct{}
}

func launch(command *exec.Cmd) (*process, error) {
	p := &process{command: command, ended: make(chan struct{})}
	started := make(chan error)

	go func() {
		defer close(p.ended)

		// The kernel signals a child when the thread that started it ends, so this one is kept.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()

		err := command.Start()
		started <- err
		if err == nil {
			_ = command.Wait() // it only ever ends by a signal or a fault, which its log tells of
		}
	}()

	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// quit is PostgreSQL's immediate shutdown.
func (p *process) quit() {
	_ = p.command.Process.Signal(syscall.SIGQUIT) // it may have ended
	<-p.ended
}
