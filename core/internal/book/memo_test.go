package book

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/config"
	"github.com/riskpipe/riskpipe/core/sdk"
)

// changingFirm has prices with and without gaps, a late listing with a proxy, and dated positions, terms and tree.
func changingFirm(dates []sdk.Date) []*Table {
	random := rand.New(rand.NewPCG(1, 2))
	prices := func(name string, isMissing func(int) bool) sdk.Column {
		values := make([]float64, len(dates))
		for k := range values {
			values[k] = 100 + random.NormFloat64()
			if isMissing(k) {
				values[k] = nan
			}
		}
		return column(name, values...)
	}

	placed := func(date sdk.Date, path ...string) sdk.Placement { return sdk.Placement{Date: date, Path: path} }
	return []*Table{
		dated(sdk.PricesTable, dates,
			prices("WHOLE", func(int) bool { return false }),
			prices("GAPS", func(k int) bool { return k%7 == 3 }),
			prices("NEW", func(k int) bool { return k < 12 })),
		holding(
			sdk.Position{Date: dates[0], Instrument: "WHOLE", Quantity: new(3.0)},
			sdk.Position{Date: dates[0], Player: "b", Instrument: "NEW", Amount: new(50.0)},
			sdk.Position{Date: dates[20], Instrument: "WHOLE", Quantity: new(4.0)},
			sdk.Position{Date: dates[20], Player: "b", Instrument: "GAPS", Amount: new(-70.0)},
			sdk.Position{Date: dates[25], Player: "c", Instrument: "WHOLE", Amount: new(10.0)}),
		listed(
			sdk.Instrument{Date: dates[0], Name: "NEW", Terms: sdk.Terms{Proxy: "WHOLE"}},
			sdk.Instrument{Date: dates[0], Name: "WHOLE", Multiplier: new(2.0)},
			sdk.Instrument{Date: dates[15], Name: "WHOLE", Multiplier: new(5.0)}),
		tableOf(sdk.HierarchyTable, sdk.Table{Placements: []sdk.Placement{
			placed(dates[0], "old", "a"), placed(dates[0], "old", "b"), placed(dates[10], "new", "b"),
		}}),
	}
}

func TestSharingAmongDatesChangesNoBook(t *testing.T) {
	dates := tradingDates(30)
	for _, missing := range []string{"drop", "carry", "fail"} {
		rules := config.Scenarios{Window: 5, Missing: missing}
		shared, err := dataOf(rules, changingFirm(dates)...)
		if err != nil {
			t.Fatal(err)
		}

		books := 0
		for _, k := range rand.New(rand.NewPCG(3, 4)).Perm(2 * len(dates)) {
			date := dates[k/2]
			got, failure := NewData(shared, shared.pipeline, shared.all).Assemble(date)
			want, err := assemble(rules, date, changingFirm(dates)...)
			if !reflect.DeepEqual(got, want) || fmt.Sprint(failure) != fmt.Sprint(err) {
				t.Fatalf("under %s on %s, got %+v and %v, want %+v and %v", missing, date, got, failure, want, err)
			}
			if err == nil {
				books++
			}
		}

		if books < len(dates) {
			t.Errorf("under %s, only %d books were compared", missing, books)
		}
	}
}
