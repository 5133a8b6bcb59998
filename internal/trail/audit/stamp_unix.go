//go:build unix

package audit

import (
	"os"

	"golang.org/x/sys/unix"
)

// inodeStamp shows a file that was replaced, or edited and given its old time back.
type inodeStamp struct {
	number  uint64
	changed unix.Timespec
}

func stampInode(file *os.File) inodeStamp {
	var status unix.Stat_t
	_ = unix.Fstat(int(file.Fd()), &status) // the same call has just succeeded
	return inodeStamp{status.Ino, status.Ctim}
}
