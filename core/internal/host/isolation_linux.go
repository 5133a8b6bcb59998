package host

import "syscall"

// isolation gives a plugin a process group of its own, so that Ctrl-C reaches only the
// runner, and has the kernel kill it when the runner dies.
func isolation() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
