package memory

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// smallPageToll is what a huge page's worth of small ones costs later, when three processes map and unmap them.
	smallPageToll = time.Millisecond
	// smallTrials keeps one slow stretch of small pages from ruling them out.
	smallTrials = 4
)

// populate gives pages to the mapping of a new file. What it fails to do, the first write does.
//
// Huge pages are nearly free as a rule. But a virtual machine may hand its free ones back to its host, and
// then they take several times as long as small ones. So each stretch gets the kind that has lately been quicker.
func populate(file *os.File, memory []byte) {
	var lastHuge, allSmall time.Duration
	smallStretches := 0

	for at := 0; at < len(memory); at += hugePage {
		stretch := memory[at:min(at+hugePage, len(memory))]
		usualSmall := allSmall / time.Duration(max(smallTrials, smallStretches))

		began := time.Now()
		if lastHuge <= usualSmall+smallPageToll && makeHuge(stretch) {
			lastHuge = time.Since(began)
			continue
		}

		makeSmall(file, at, stretch)
		allSmall += time.Since(began)
		smallStretches++
	}
}

// makeHuge asks in the one way that shared memory is seldom refused, which needs a page that has been touched.
func makeHuge(stretch []byte) bool {
	stretch[0] = 0
	return len(stretch) == hugePage && unix.Madvise(stretch, unix.MADV_COLLAPSE) == nil &&
		unix.Madvise(stretch, unix.MADV_POPULATE_WRITE) == nil
}

var zeros [64 << 10]byte

// makeSmall writes to the file and then maps its pages in runs, which is quicker than a fault for each.
func makeSmall(file *os.File, offset int, stretch []byte) {
	for at := 0; at < len(stretch); at += len(zeros) {
		_, _ = file.WriteAt(zeros[:min(len(zeros), len(stretch)-at)], int64(offset+at))
	}
	_ = unix.Madvise(stretch, unix.MADV_POPULATE_READ)
}
