package inputfile

import (
	"bytes"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/memory"
)

// ReadInPlace hands read a large file of text where the system keeps it, since a copy costs more than its numbers do.
// It reports whether it could. The hash and the table must be of one content, so a file that changes meanwhile fails.
// It may change afterwards, so read must keep only copies of its texts.
func ReadInPlace(path string, file *os.File, request sdk.Request, read func(File) error) (isRead bool, err error) {
	before, err := file.Stat()
	if err != nil || !before.Mode().IsRegular() || before.Size() > MaxBytes {
		return false, nil // inline text has no file, and a copy meets any other fault again
	}
	data := memory.View(file, int(before.Size()))
	if data == nil {
		return false, nil
	}

	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if hasChanged(file, before) {
			_ = recover() // from reading past the new end
			err = fmt.Errorf("%s changed while it was read; run again once it has been written", path)
		}
	}()

	if IsGzip(data) {
		return false, nil
	}
	if err := guardTop(data); err != nil {
		return true, Blame(path, err)
	}

	content := File{Data: data}
	if !request.Unrecorded {
		content.SHA256 = Hash(data)
	}
	return true, read(content)
}

// guardTop refuses at once what is no table. The rest meets the limits when it is cut into rows.
func guardTop(data []byte) error {
	top := bytes.NewReader(data[:min(len(data), 2*MaxLine)])
	scratch := make([]byte, Chunk)
	_, err := guard(top, true, func(int) []byte { return scratch })
	return err
}

func hasChanged(file *os.File, before os.FileInfo) bool {
	now, err := file.Stat()
	return err != nil || now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime())
}
