package memory

import (
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"
)

func asOwnProcess(t *testing.T) {
	TuneCollector()
	t.Cleanup(func() { ballast = nil })
}

func regionCount() int {
	regions.Lock()
	defer regions.Unlock()
	return len(regions.list)
}

// collectAll returns once every finalizer that can run has.
func collectAll() {
	for range 3 {
		finalized := make(chan struct{})
		runtime.SetFinalizer(new([64]byte), func(*[64]byte) { close(finalized) })
		runtime.GC()
		select {
		case <-finalized:
		case <-time.After(time.Minute):
		}
	}
}

func TestARegionLastsAsLongAsAnyPartOfItsArray(t *testing.T) {
	asOwnProcess(t)
	const length = Large / floatBytes

	part := MakeShareable(length)[length-2:]
	part[1] = 5
	collectAll()
	if region, offset := RegionOf(part); region == nil || offset != length-2 || part[1] != 5 {
		t.Fatalf("got %v at %d of the region %v", part, offset, region)
	}
	if region, _ := RegionOf(make([]float64, 2)); region != nil {
		t.Error("a plain array lies in a region")
	}

	collectAll()
	if count := regionCount(); count != 0 {
		t.Errorf("%d regions are left", count)
	}
}

func TestAFrozenRegionCannotBeChangedAndItsMemoryIsUsedAgain(t *testing.T) {
	asOwnProcess(t)
	values := MakeShareable(Large / floatBytes)
	values[0] = 1
	region, _ := RegionOf(values)
	if err := region.Freeze(); err != nil {
		t.Fatal(err)
	}

	func() {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		defer func() { _ = recover() }()
		values[0] = 2
	}()
	if values[0] != 1 {
		t.Errorf("the number became %v", values[0])
	}

	collectAll()
	for range 3 {
		later := make([]float64, Large/floatBytes)
		if slices.Max(later) != 0 {
			t.Fatal("fresh memory holds the region's numbers")
		}
		for s := range later {
			later[s] = 3
		}
	}
}

func TestAViewLastsAsLongAsAStringInIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(path, []byte(strings.Repeat("x", Large)+"the end"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}

	if View(file, Large+7) != nil {
		t.Error("a program that embeds riskpipe got a view")
	}
	asOwnProcess(t)
	end := unsafe.String(&View(file, Large+7)[Large], 7)
	file.Close()

	collectAll()
	if end != "the end" {
		t.Errorf("got %q", end)
	}
}
