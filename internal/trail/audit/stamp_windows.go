package audit

import "os"

// inodeStamp adds nothing on Windows.
type inodeStamp struct{}

func stampInode(*os.File) inodeStamp { return inodeStamp{} }
