package workbook

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

func runWith(players []string, capital map[string]float64) *sdk.Run {
	return &sdk.Run{
		ID: "r1", Pipeline: "=daily", AsOf: "2024-02-29", Status: sdk.RunFinished,
		Book: &sdk.Book{Players: players},
		Result: &sdk.Result{
			RunID: "r1", Pipeline: "=daily", AsOf: "2024-02-29", Players: players,
			Measures:    []sdk.MeasureResult{{ID: "es", Plugin: "es", Standalone: capital}},
			Allocations: []sdk.AllocationResult{{Measure: "es", Allocator: "owen", Status: "ok", Capital: capital}},
		},
	}
}

func TestTheCapitalReadsBackToTheBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capital := rapid.MapOfN(rapid.StringN(1, 9, -1), rapid.Float64Range(-1e30, 1e30), 1, 5).Draw(t, "capital")
		file, err := XLSX(runWith(slices.Sorted(maps.Keys(capital)), capital))
		if err != nil {
			t.Fatal(err)
		}

		got := Result(string(file))
		if got == nil || got.Pipeline != "=daily" || got.AsOf != "2024-02-29" ||
			!maps.Equal(got.Allocations[0].Capital, capital) {
			t.Fatalf("got %+v", got)
		}
	})
}

func TestACellShowsWhatTheReportShows(t *testing.T) {
	for exponent := -7; exponent < 13; exponent++ {
		value := -1.2345678912 * math.Pow10(exponent)
		file, err := XLSX(runWith([]string{"a"}, map[string]float64{"a": value}))
		if err != nil {
			t.Fatal(err)
		}
		opened, err := excelize.OpenReader(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}

		want := strings.ToUpper(view.Format{Scale: -value}.Text(value))
		if got, err := opened.GetCellValue("es", "C7"); got != want {
			t.Errorf("%g is shown as %s (%v), want %s", value, got, err, want)
		}
	}
}
