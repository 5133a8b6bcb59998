package audit

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Stamp tells one state of a trail's files from another. Taking one needs no lock, and reads next to nothing.
type Stamp struct {
	file, journal, wal fileStamp
}

// fileStamp is zero for a log that the trail is whole without.
type fileStamp struct {
	header         string // a database's counts its commits, which may be closer together than the file's times
	size, modified int64
	inode          inodeStamp
}

// Bytes is the size of the trail with its logs.
func (s Stamp) Bytes() int64 { return s.file.size + s.journal.size + s.wal.size }

func (s Stamp) hasLogs() bool { return s.journal != fileStamp{} || s.wal != fileStamp{} }

// StampOf returns the stamp of the trail at path.
func StampOf(path string) (Stamp, error) {
	r := &reader{path: path}
	if err := r.resolve(); err != nil {
		return Stamp{}, err
	}
	return r.stamp()
}

func (r *reader) stamp() (stamp Stamp, err error) {
	stamp.file, err = stampFile(r.file)
	if err != nil {
		return stamp, err
	}

	logs, err := r.logs()
	if err != nil {
		// Whoever reads the trail waits for such a log to go, or says why it is needed.
		stamp.journal.header = err.Error()
	}

	stampLog := func(suffix string) fileStamp {
		log, _ := stampFile(r.file + suffix) // if it has just gone, the next stamp differs in any case
		log.header = suffix + logs[suffix]
		return log
	}
	if _, isHot := logs[journalSuffix]; isHot {
		stamp.journal = stampLog(journalSuffix)
	}
	if _, exists := logs[walSuffix]; exists {
		stamp.wal = stampLog(walSuffix)
	}
	return stamp, nil
}

func stampFile(path string) (fileStamp, error) {
	file, err := os.Open(path)
	if err != nil {
		return fileStamp{}, err
	}
	defer file.Close()

	info, err := file.Stat()
	if err != nil {
		return fileStamp{}, err
	}

	const headerBytes = 100
	header, err := io.ReadAll(io.LimitReader(file, headerBytes))
	return fileStamp{string(header), info.Size(), info.ModTime().UnixNano(), stampInode(file)}, err
}

// resolve finds the file behind the reader's path.
func (r *reader) resolve() error {
	info, err := os.Stat(r.path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a file; %w", r.path, ErrUnsupported)
	}

	r.file, err = filepath.EvalSymlinks(r.path)
	return err
}
