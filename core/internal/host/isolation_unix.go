//go:build unix && !linux

package host

import "syscall"

// isolation gives a plugin a process group of its own, so that Ctrl-C reaches only the runner.
func isolation() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

func relaxTimers() (restore func()) { return func() {} }
