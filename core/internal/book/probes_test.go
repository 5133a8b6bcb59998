package book

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// With one scenario, a player's loss is its Aumann-Shapley share.
func TestProbesOfAnySizeGiveTheSameShares(t *testing.T) {
	of := func(player, instrument string, amount float64) sdk.Position {
		return sdk.Position{Player: player, Instrument: instrument, Amount: &amount}
	}
	a := keptOn(t, "", nil,
		daily(sdk.ReturnsTable, column("X", -0.1), column("Y", 0.02), column("Z", -0.03)),
		holding(of("a", "X", 60), of("b", "X", -100), of("a", "Y", 300),
			of("a", "X", 40), of("b", "Z", 200), of("b", "Y", 0)),
		daily(sdk.LossesTable, column("b", 7)))

	items, err := a.Itemise()
	if err != nil {
		t.Fatal(err)
	}
	want := []float64{10, -10, -6, 6, 0, 7}

	for size := 1; size <= len(want); size++ {
		shares := make([]float64, len(items.List))
		count, probes := items.probesOf(size)
		for probe := range probes {
			var losses []float64
			for _, row := range probe.Book.Losses {
				losses = append(losses, row[0])
			}
			if len(losses) > size+1 || !near([]float64{floats.Sum(losses)}, []float64{7}) {
				t.Errorf("a probe of at most %d has the losses %v, and the firm loses 7", size, losses)
			}

			probe.Credit(shares, losses)
			count--
		}

		if !near(shares, want) || count != 0 {
			t.Errorf("probes of %d give %v to %v, want %v; their count is off by %d",
				size, shares, items.List, want, count)
		}
	}
}
