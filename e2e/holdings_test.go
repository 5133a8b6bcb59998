package e2e

import (
	"math"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

var (
	pricesAndFear = inline("prices", "date,X,NEW,FEAR 2024-01-01,100,,20 2024-01-02,80,7,25")
	risingYields  = inline("levels", "date,10Y,OIL 2024-01-01,3,18 2024-01-02,4,-37", "scale: 0.01")
)

const optionColumns = "player,instrument,type,quantity,multiplier,underlying,strike,expiry,volatility,price"

func TestBooksOfEveryTypeOfHolding(t *testing.T) {
	of := func(positions string, others ...string) []string {
		return append(others, pricesAndFear, risingYields, inline("positions", positions))
	}
	const asOf = "2024-01-02"

	// SciPy values this put at 6.3724539643246 today and, with X at 64 and a volatility of 0.25, at 17.812472104425.
	writtenPut := inline("instruments", "instrument,type,multiplier,underlying,strike,expiry,volatility_index "+
		"P,put,100,X,80,2025-01-01,FEAR")

	checkBooks(t, []bookCase{
		{"a put, with its terms apart", of("player,instrument,quantity,price a,P,-1,6.3724539643246", writtenPut),
			"", asOf, 1, 100 * (17.812472104425 - 6.3724539643246), ""},
		{"a bond", of("player,instrument,type,amount,underlying,duration,convexity a,N,bond,1000,10Y,8,80"),
			"", asOf, 1, 76, ""},
		{"a future on a level", of("player,instrument,type,quantity,multiplier a,OIL,future,2,100"),
			"", asOf, 1, 110, ""},
		{"a sensitivity", of("player,instrument,sensitivity,curvature a,X,100,-1000"), "", asOf, 1, 40, ""},
		{"a proxy", of("player,instrument,amount,proxy a,NEW,100,X"), "", asOf, 1, 20, "proxied"},
		{"profits beside", of("player,instrument,amount a,X,100", inline("pnl", "date,a,b 2024-01-02,-1,-2")),
			"", asOf, 1, 23, ""},
	})
}

func TestHoldingsThatCannotBeValuedAreRefusedAtTheirLine(t *testing.T) {
	for row, words := range map[string]string{
		"a,P,put,1,100,X,80,2023-12-15,0.2,":  "expired on 2023-12-15",
		"a,P,put,1,100,X,80,2025-01-01,31,":   "0.31",
		"a,P,put,1,100,X,80,2025-01-01,,637":  "upper bound",
		"a,P,put,1,100,X,,2025-01-01,0.2,":    "no strike",
		"a,P,put,1,100,X,80,2025-01-01,#N/A,": "#N/A",
		"a,X,swap,1,,,,,,":                    "swap",
	} {
		f := newFolder(t)
		f.write("held.csv", optionColumns+"\na,C,call,1,100,X,80,2025-01-01,0.2,\n"+row+"\n")
		f.pipeline(list("sources", pricesAndFear, "{plugin: csv, with: {kind: positions, path: held.csv}}"), worstLoss)
		f.fails(2, "run p.yaml", "held.csv:3", words)
	}
}

func TestTheDemoIsRightAndHasNoWarnings(t *testing.T) {
	f := newFolder(t)
	f.copyExamples("examples")

	run := func(date string) sdk.Result {
		return decode[sdk.Result](f, 0, "run", "examples/daily.yaml", "--as-of", date, "--strict", "--no-sinks")
	}
	run("2024-01-01")

	// Worked out from the same files with NumPy and SciPy.
	const want = 972724.2299085527
	if got := run("2024-06-28").Measures[0].Total; math.Abs(got-want) > 1e-6 {
		t.Errorf("the firm needs %v, want %v", got, want)
	}
}
