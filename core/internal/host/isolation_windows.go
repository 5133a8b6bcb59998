package host

import (
	"os"
	"syscall"
)

// isolation gives a plugin a process group of its own, so that Ctrl-C reaches only the runner.
func isolation() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(leader *os.Process) error { return leader.Kill() }

func relaxTimers() (restore func()) { return func() {} }
