// Package memory handles the few large arrays that most of a run's memory is. Touching a page
// for the first time can cost more than the arithmetic on it, in virtual machines above all.
package memory

import (
	"runtime"
	"runtime/debug"
	"unsafe"
)

const (
	floatBytes   = 8
	garbageBytes = 48 << 20 // what may pile up beside a large array before it is collected
	hugeBytes    = 4 << 20  // two huge pages, so that an array covers at least one whole
	// Large is the number of bytes that is worth giving back to the system at once.
	Large = 32 << 20
)

// Make returns a slice of zeros, in huge pages where it is large and the system has them.
func Make[Element byte | float64](length int) []Element {
	values := make([]Element, length)
	size := length * int(unsafe.Sizeof(values[0]))
	if size < hugeBytes {
		return values
	}

	adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size))

	// By default a table of 2 GiB would let as much garbage pile up beside it.
	if isOwnProcess() && size >= 2*garbageBytes {
		debug.SetGCPercent(max(2, 100*garbageBytes/size))
		runtime.AddCleanup(&values[0], func(int) { debug.SetGCPercent(100) }, 0)
	}
	return values
}

// Dropped says that this many bytes have just become garbage. If they are many, they go back
// to the system at once, where the next process of the pipeline is about to need them.
func Dropped(bytes int) {
	if bytes >= Large {
		debug.FreeOSMemory()
	}
}

// ballast is nil in a program that only embeds riskpipe, whose collector is left alone.
var ballast []byte

func isOwnProcess() bool { return ballast != nil }

// TuneCollector is for processes that riskpipe owns. It keeps a small heap from being collected every
// few books, by a ballast that is never touched, and lets Make limit the garbage beside a large array.
func TuneCollector() {
	if ballast == nil {
		ballast = make([]byte, 12<<20)
	}
}

// TuneCollectorForLongJobs is TuneCollector with more memory spent, which a short run would lose time touching.
func TuneCollectorForLongJobs() { ballast = make([]byte, 56<<20) }
