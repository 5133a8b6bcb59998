//go:build !purego

package tables

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/riskpipe/riskpipe/internal/base/lists"
)

func TestAssemblyAndPortableScansAgree(t *testing.T) {
	if !useAVX2 {
		t.Skip("this processor has no AVX2")
	}
	defer func() { useAVX2 = true }()

	random := rand.New(rand.NewPCG(1, 2))
	for trial := range trials(60_000) {
		mark := ".,"[random.IntN(2)]
		row := randomRow(random)
		slots := []int{3, 0, 1, -1, 2, 4, 5}
		if trial%2 == 0 {
			row = nearlyPlainRow(random, mark)
			slots = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, -1, 13, 14, 15, 16, 9, 11, 10, 12}
		}

		useAVX2 = false
		portable := scanOneRow(row, mark, slots)

		useAVX2 = true
		if assembly := scanOneRow(row, mark, slots); !reflect.DeepEqual(assembly, portable) {
			t.Fatalf("%q reads as %+v in assembly and %+v in Go", row, assembly, portable)
		}
	}
}

// nearlyPlainRow has numbers of every length, and up to two characters that may spoil one.
func nearlyPlainRow(random *rand.Rand, mark byte) string {
	longest := 1 + random.IntN(9)
	digits := func(row []byte, count int) []byte {
		for range count {
			row = append(row, "000123456789"[random.IntN(12)])
		}
		return row
	}

	var row []byte
	for range 30 {
		if random.IntN(2) == 0 {
			row = append(row, '-')
		}
		row = digits(row, 1+random.IntN(longest))
		if random.IntN(4) > 0 {
			row = digits(append(row, mark), random.IntN(longest+1))
		}
		row = append(row, ';')
	}

	const spoilers = ".,;;--e \"\xb0:/\x00"
	for range random.IntN(3) {
		row[random.IntN(len(row)/2)] = spoilers[random.IntN(len(spoilers))]
	}
	return string(row)
}

// randomRow is mostly digits, marks and delimiters, and at times the characters just beside them in ASCII.
func randomRow(random *rand.Rand) string {
	const alphabet = "00112345678999999..,,;;--e \"\xb0:/"
	row := make([]byte, random.IntN(120))
	for i := range row {
		row[i] = alphabet[random.IntN(len(alphabet)-random.IntN(7))]
	}
	return string(row)
}

type scannedRow struct {
	complete bool
	evidence []evidence
	bits     []uint64
}

func scanOneRow(row string, mark byte, slots []int) scannedRow {
	count := slices.Max(slots) + 1
	s := scanner{
		Grid:     &Grid{delimiter: ';'},
		mark:     mark,
		slots:    slots,
		values:   newColumns(count, 2),
		evidence: make([]evidence, count),
	}
	complete := s.scanRow(row, 1)
	return scannedRow{complete, s.evidence, lists.Map(slices.Concat(s.values...), math.Float64bits)}
}
