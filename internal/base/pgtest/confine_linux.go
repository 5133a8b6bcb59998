package pgtest

import (
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

const isSupported = true

// confine makes a command die with this process. PostgreSQL refuses to run as root,
// so root gives the command, and its folder, to the user nobody.
func confine(command *exec.Cmd) error {
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() != 0 {
		return nil
	}

	nobody, err := user.Lookup("nobody")
	if err != nil {
		return err
	}
	uid, _ := strconv.Atoi(nobody.Uid) // on Linux both are numbers
	gid, _ := strconv.Atoi(nobody.Gid)

	command.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return os.Chown(command.Dir, uid, gid)
}
