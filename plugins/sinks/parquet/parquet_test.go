package parquet

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func fileOn(t *testing.T, asOf sdk.Date) []byte {
	players := []string{"=a", "b"}
	allocation := sdk.AllocationResult{Measure: "es", Allocator: "owen", Capital: map[string]float64{"=a": 0}}
	result := &sdk.Result{AsOf: asOf, Players: players, Allocations: []sdk.AllocationResult{allocation}}

	file, err := render(&sdk.Run{Result: result, Book: &sdk.Book{Players: players}})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestRowsReadBack(t *testing.T) {
	for _, asOf := range []sdk.Date{"1929-10-29", "1970-01-01", "2024-02-29"} {
		rows := read(string(fileOn(t, asOf)))
		if len(rows) != 2 || rows[0].row().AsOf != asOf || rows[0].Player != "=a" {
			t.Fatalf("%s: got %+v", asOf, rows)
		}
		if zero := rows[0].Capital; zero == nil || *zero != 0 || rows[1].Capital != nil {
			t.Errorf("zero and null are confused in %+v", rows)
		}
	}
}

func TestAnotherTableHasNoRows(t *testing.T) {
	var file bytes.Buffer
	if err := parquet.Write(&file, []struct{ Pipeline string }{{"daily"}}); err != nil {
		t.Fatal(err)
	}
	if rows := read(file.String()); rows != nil {
		t.Errorf("got %+v", rows)
	}
}

func TestADamagedFileGivesNoOtherCapital(t *testing.T) {
	whole := fileOn(t, "2024-02-29")
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		damaged := slices.Clone(whole)
		damaged[random.IntN(len(damaged))] ^= 1 << random.IntN(8)

		for _, row := range read(string(damaged)) {
			if row.Capital != nil && *row.Capital != 0 {
				t.Fatalf("got the capital %v", *row.Capital)
			}
		}
	}
}
