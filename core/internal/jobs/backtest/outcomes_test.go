package backtest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/internal/numerics/holdings"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

// A falls by 10% on the 4th, rises by 20% on the 5th and stands still on the 8th.
const pricesOfA = "date,A @01,100 @02,101 @03,100 @04,90 @05,108 @08,108"

func TestOutcomes(t *testing.T) {
	prices := inline("prices", pricesOfA)
	amount := inline("positions", "player,instrument,amount a,A,1000")
	withGap := inline("prices", "date,B @01,50 @02,51 @03,50 @05,40 @08,44")
	both := inline("positions", "player,instrument,amount a,A,1000 b,B,100")

	put := holdings.Option{Put: true, Spot: 100, Strike: 95, Years: 100.0 / 365, Volatility: 0.2}
	fallen := put
	fallen.Spot = 90

	for name, c := range map[string]struct {
		sources  []string
		rules    string
		from, to int
		want     string
	}{
		"an amount stays that amount": {
			[]string{prices, amount}, "", 4, 8, "03>04:100 04>05:-200 05>08:0",
		},
		"a quantity has the evening's price": {
			[]string{prices, inline("positions", "player,instrument,quantity a,A,10")}, "", 4, 5,
			"03>04:100 04>05:-180",
		},
		"a trade counts from the next day": {
			[]string{prices, inline("positions", "date,player,instrument,amount @01,a,A,1000 @04,a,A,-50")}, "", 4, 5,
			"03>04:100 04>05:10",
		},
		"the move is not scaled": {
			[]string{prices, amount}, ", volatility_decay: 0.5", 4, 5, "03>04:100 04>05:-200",
		},
		"returns": {
			[]string{inline("returns", "date,A @02,0.01 @03,-0.02 @04,-0.1 @05,0.03"), amount}, "", 4, 5,
			"03>04:100 04>05:-30",
		},
		"a dropped date makes one step of two": {
			[]string{prices, withGap, both}, "", 4, 8, "03>05:-60 05>08:-10",
		},
		"the first evening is not a dropped date": {
			[]string{prices, withGap, both}, "", 5, 5, "03>05:-60",
		},
		"a carried price stands still": {
			[]string{prices, withGap, both}, ", missing: carry", 4, 5, "03>04:100 04>05:-180",
		},
		"only what is held decides the dates": {
			[]string{prices, withGap, inline("positions", "date,player,instrument,amount @01,a,A,1000 @04,a,B,100")},
			"", 4, 8, "03>04:100 04>05:20 05>08:-10",
		},
		"a currency": {
			[]string{
				prices, inline("prices", "date,EURUSD @01,1 @02,1.1 @03,1.25 @04,1"),
				inline("positions", "player,instrument,quantity,currency,type a,A,10,EUR,stock b,EUR,80,EUR,cash"),
			}, ", currency: USD", 4, 4, fmt.Sprintf("03>04:%g", 1250-900+20.0),
		},
		"a bond and a future": {
			[]string{
				inline("levels", "date,Y,OIL @01,0.04,3 @02,0.041,1 @03,0.04,2 @04,0.042,-1"),
				inline("positions", "player,instrument,type,amount,quantity,multiplier,underlying,duration,convexity "+
					"a,Note,bond,1000000,,,Y,8,50 b,Oil,future,,2,10,OIL,,"),
			}, "", 4, 4, "03>04:15960",
		},
		"an option keeps its time to expiry": {
			[]string{prices, inline("positions", "player,instrument,type,quantity,multiplier,underlying,strike,"+
				"expiry,volatility a,P,put,1,100,A,95,2024-04-12,0.2")},
			"", 4, 4, fmt.Sprintf("03>04:%.6g", 100*(put.Value()-fallen.Value())),
		},
		"a proxy stands in until the history begins": {
			[]string{
				prices, inline("prices", "date,NEW @04,10 @05,9"),
				inline("positions", "player,instrument,amount,proxy a,NEW,1000,A"),
			}, "", 4, 5, "03>04:100 04>05:100",
		},
		"nothing but cash": {
			[]string{prices, inline("positions", "player,instrument,amount,type a,USD,1000,cash")},
			", currency: USD", 4, 5, "03>04:0 04>05:0",
		},
		"a table of profits": {
			[]string{inline("pnl", "date,a,b,Total @02,1,2,3 @03,2,2,4 @04,-5,1,-4 @08,3,4,7")}, "", 4, 8,
			"03>04:4 04>08:-7",
		},
		"a table of losses beside positions": {
			[]string{prices, amount, inline("losses", "date,a,b @02,1,2 @03,2,2 @04,5,30 @05,1,1")}, "", 4, 5,
			"03>04:135 04>05:-198",
		},
	} {
		t.Run(name, func(t *testing.T) {
			result := run(t, c.from, c.to, sources(c.sources...), "scenarios: {window: 2"+c.rules+"}", highVaR)
			equal(t, "the steps", stepsOf(result), c.want)
		})
	}
}

func TestMonthlyDataFindsItsFirstEvening(t *testing.T) {
	pnl := inline("pnl", "date,a 2023-10-31,1 2023-11-30,2 2023-12-29,3 @31,-4")
	equal(t, "the steps", stepsOf(run(t, 20, 31, sources(pnl), shortWindow, highVaR)), "29>31:4")
}

func TestSourcesThatAreReadDateByDate(t *testing.T) {
	dir := t.TempDir()

	// The 4th and the 10th are holidays. A splits in two on the 8th, and that day's file is adjusted for it.
	writeFile(t, dir, "prices-2024-01-03.csv", "date,A @01,100 @02,101 @03,100")
	writeFile(t, dir, "prices-2024-01-05.csv", "date,A @01,100 @02,101 @03,100 @05,90")
	writeFile(t, dir, "prices-2024-01-08.csv", "date,A @02,50.5 @03,50 @05,45 @08,36")
	writeFile(t, dir, "prices-2024-01-09.csv", "date,A @03,50 @05,45 @08,36 @09,45")
	writeFile(t, dir, "held-2024-01-03.csv", "player,instrument,quantity a,A,1")
	writeFile(t, dir, "held-2024-01-05.csv", "player,instrument,quantity a,A,10")
	writeFile(t, dir, "held-2024-01-08.csv", "player,instrument,quantity a,A,20")
	writeFile(t, dir, "held-2024-01-09.csv", "player,instrument,quantity a,A,0")

	byDate := sources(inFile("prices", dir+"/prices-${as_of}.csv"), inFile("positions", dir+"/held-${as_of}.csv"))
	for _, from := range []int{4, 5} {
		result := run(t, from, 9, byDate, shortWindow, highVaR)
		equal(t, "the steps", stepsOf(result), "03>05:10 05>08:180 08>09:-180")
	}

	_, err := try(t, testrig.Job(t, byDate, shortWindow, highVaR), 5, 10, "")
	testrig.FailsWith(t, err, "prices-2024-01-10.csv")
}

func TestWhatCannotBeTestedIsRefused(t *testing.T) {
	prices := inline("prices", pricesOfA)
	amount := inline("positions", "player,instrument,amount a,A,1000")
	held := sources(prices, amount)
	both := inline("positions", "player,instrument,amount a,A,1 a,B,1")
	long := inline("prices", randomPrices([]string{"A"}, 30, 0))

	for name, c := range map[string]struct {
		keys     []string
		from, to int
		want     []string
	}{
		"a horizon": {[]string{held, "scenarios: {horizon: 2}", highVaR}, 4, 8, []string{"p.yaml:4", "must be 1"}},
		"no tail":   {[]string{held, "measures: [{plugin: volatility}]"}, 4, 8, []string{"quantile or a tail mean"}},
		"no dates":  {[]string{sources(inline("pnl", "a,b 1,2 3,4")), highVaR}, 4, 8, []string{"no dates"}},
		"simulated returns": {
			[]string{sources(inline("returns", "A 0.01 -0.02"),
				inline("positions", "date,player,instrument,amount @03,a,A,1 @04,a,A,2")), highVaR},
			4, 8, []string{"no dates"},
		},
		"no confidence": {
			[]string{held, "measures: [{plugin: es, with: {confidence: 1e-20}}]"}, 4, 8, []string{"limit of 1e-06"},
		},
		"a weekend": {[]string{held, highVaR}, 6, 7, []string{"no scenario date from 2024-01-06"}},
		"too early": {[]string{held, shortWindow, highVaR}, 3, 8, []string{"window is 2", "--from 2024-01-04"}},
		"before the data": {
			[]string{held, shortWindow, highVaR}, 1, 8, []string{"no date before", "--from 2024-01-04"},
		},
		"a price that ends while it is held": {
			[]string{sources(long, inline("prices", "date,B @01,1 @02,2 @03,1 @04,2 @05,1"), both), highVaR},
			4, 30, []string{"all that was held", "B in", "ends on 2024-01-05"},
		},
		"a missing last price under fail": {
			[]string{
				sources(prices, inline("prices", "date,B @01,1 @02,2 @03,1 @04,2"), both),
				"scenarios: {missing: fail}", highVaR,
			}, 4, 5, []string{"no value for B on 2024-01-05"},
		},
		"a bad last price": {
			[]string{sources(inline("prices", pricesOfA+" @09,0"), amount), highVaR}, 4, 9, []string{"2024-01-09 is 0"},
		},
		"a bad last profit": {
			[]string{sources(inline("pnl", "date,a,b @02,1,1 @03,2,1 @04,1,")), highVaR}, 4, 4, []string{"text:4"},
		},
		"two rows of a date": {
			[]string{sources(inline("pnl", "date,a @02,1 @03,2 @04,1 @04,2")), highVaR}, 4, 4, []string{"one outcome"},
		},
		"a player that ends": {
			[]string{sources(inline("pnl", "date,player,pnl @02,a,1 @02,b,1 @03,a,2 @03,b,2 @04,a,1")), highVaR},
			4, 4, []string{"on 2024-01-04 for b"},
		},
		"a short table beside positions": {
			[]string{sources(prices, amount, inline("pnl", "date,b @02,1 @03,2")), shortWindow, highVaR},
			4, 4, []string{"no row for 2024-01-04"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := try(t, testrig.Job(t, c.keys...), c.from, c.to, "")
			testrig.FailsWith(t, err, c.want...)
		})
	}
}

// No evening's run has the last day's move, nor that of a holding which is sold on the day.
func TestAnOutcomeGetsTheChecksOfAScenario(t *testing.T) {
	const (
		calm   = "date,A @01,100 @02,101 @03,100 @04,99 @05,100 @08,101"
		yields = "date,Y @01,0.04 @02,0.041 @03,0.04 @04,0.039 @05,0.04 @08,0.041"
	)
	stock := inline("positions", "player,instrument,amount a,A,1000")
	bond := inline("positions", "player,instrument,type,amount,underlying,duration a,Note,bond,1000,Y,8")

	for name, c := range map[string]struct{ history, held, rules, warns, fails string }{
		"nothing unusual":     {history: inline("prices", calm+" @09,97"), held: stock},
		"a split":             {history: inline("prices", calm+" @09,50"), held: stock, warns: "at a split"},
		"a hole":              {history: inline("prices", calm+" @31,97"), held: stock, warns: "history-gap"},
		"a yield's leap":      {history: inline("levels", yields+" @09,0.4"), held: bond, warns: "basis points"},
		"a yield in per cent": {history: inline("levels", yields+" @09,4.1"), held: bond, fails: "scale"},
		"a hole under fail": {
			history: inline("prices", calm+" @31,97"), held: stock, rules: ", missing: fail", fails: "jumps from",
		},
		"a hole before the window": {
			history: inline("prices", calm+" 2023-11-01,100 @09,97"), held: stock, rules: ", missing: fail",
		},
	} {
		t.Run(name, func(t *testing.T) {
			job := testrig.Job(t, sources(c.history, c.held), "scenarios: {window: 2"+c.rules+"}", highVaR)
			result, err := try(t, job, 9, 31, "")
			if c.fails != "" {
				testrig.FailsWith(t, err, c.fails)
				return
			}
			testrig.Must(t, err)

			noticed := slices.DeleteFunc(result.Warnings, func(warning scorecard.Warning) bool {
				return warning.Code == "thin-tail" || warning.Code == "short-period"
			})
			if (len(noticed) > 0) != (c.warns != "") || !strings.Contains(asJSON(noticed), c.warns) {
				t.Errorf("got the warnings %s, want %q", asJSON(noticed), c.warns)
			}
		})
	}
}

func TestAHoleInATableOfProfitsIsToldOf(t *testing.T) {
	const daily = "date,a @01,1 @02,2 @03,1 @04,2 @05,1 @08,2 @09,1 @10,2 @11,1 @12,2 @15,1 @31,2"
	const monthly = "date,a 2023-08-31,1 2023-09-29,1 2023-10-31,1 2023-11-30,2 2023-12-29,3 @31,-4"

	for rows, want := range map[string]bool{daily: true, monthly: false} {
		warnings := asJSON(run(t, 12, 31, sources(inline("pnl", rows)), shortWindow, highVaR).Warnings)
		equal(t, warnings, strings.Contains(warnings, "history-gap"), want)
	}
}

func TestActualOutcomes(t *testing.T) {
	positions := inline("positions", "player,instrument,amount a,A,1000 b,A,10 c,A,1")
	keys := []string{sources(inline("prices", pricesOfA), positions), shortWindow, highVaR, "groups: {ab: [a, b]}"}

	for name, c := range map[string]struct {
		level              int
		actual             string
		steps, warns, fail string
	}{
		"wide":    {actual: "date,c,b,a @04,-1,-2,-4 @05,1,0,0", steps: "03>04:7 04>05:-1"},
		"a total": {actual: "date,a,b,c,Total @04,-1,-2,-4,-7 @05,1,0,0,1", steps: "03>04:7 04>05:-1"},
		"long": {
			actual: "date,player,pnl @04,a,-1 @04,b,-2 @04,c,-4 @05,a,1 @05,b,0 @05,c,0", steps: "03>04:7 04>05:-1",
		},
		"players at a level": {level: 1, actual: "date,a,b,c @04,-1,-2,-4 @05,1,0,0", steps: "03>04:7 04>05:-1"},
		"a group at a level": {level: 1, actual: "date,ab,c @04,-3,-4 @05,1,0", steps: "03>04:7 04>05:-1"},
		"a group and its players": {
			level: 1, actual: "date,a,b,ab,c @04,-1,-2,-3,-4 @05,1,0,1,0", steps: "03>04:7 04>05:-1",
		},
		"a stranger": {
			actual: "date,a,b,c,d @04,-1,-2,-4,0 @05,1,0,0,9", steps: "03>04:7 04>05:-1", warns: "2024-01-05 for d",
		},
		"a missing player": {actual: "date,a,c @04,1,1 @05,1,1", fail: "on 2024-01-04 for b"},
		"the firm alone":   {actual: "date,Bank @04,1 @05,1", fail: "for a, b, c, and its players are Bank"},
		"a missing date":   {actual: "date,a,b,c @04,1,1,1", fail: "no row for 2024-01-05"},
		"a missing cell":   {actual: "date,player,pnl @04,a,1 @04,b,1 @04,c,1 @05,a,1", fail: "05 for b, c"},
		"a blank":          {actual: "date,a,b,c @04,1,1,1 @05,1,,1", fail: "text:3"},
		"no dates":         {actual: "a,b,c 1,1,1 2,2,2", fail: "no dates"},
	} {
		t.Run(name, func(t *testing.T) {
			job := testrig.Job(t, keys...)
			job.Level = c.level
			result, err := try(t, job, 4, 5, c.actual)
			if c.fail != "" {
				testrig.FailsWith(t, err, c.fail)
				return
			}

			testrig.Must(t, err)
			equal(t, "the steps", stepsOf(result), c.steps)
			equal(t, "the outcomes", result.Outcomes, "actual")

			warnings := asJSON(result.Warnings)
			if strings.Contains(warnings, "untested-pnl") != (c.warns != "") || !strings.Contains(warnings, c.warns) {
				t.Errorf("got the warnings %s, want %q", warnings, c.warns)
			}
		})
	}
}

func TestAnActualRowWithoutAForecastIsToldOf(t *testing.T) {
	job := testrig.Job(t, sources(inline("pnl", "date,a @02,1 @03,2 @05,1")), shortWindow, highVaR)
	const actual = "date,a @04,-50 @05,-3"

	result, err := try(t, job, 4, 5, actual)
	testrig.Must(t, err)
	equal(t, "the steps", stepsOf(result), "03>05:3")
	equal(t, "it is warned of", strings.Contains(asJSON(result.Warnings), "2024-01-04 is no scenario date"), true)

	job.Strict = true
	_, err = try(t, job, 4, 5, actual)
	testrig.FailsWith(t, err, "untested-pnl")
}

// A day's outcome is the newest scenario of the next run, as long as amounts stay the same and nothing is scaled.
func TestAnOutcomeIsTheNextRunsLastScenario(t *testing.T) {
	job := testrig.Job(t, bank(0)...)
	result, err := try(t, job, 45, 58, "")
	testrig.Must(t, err)

	for _, day := range result.Daily {
		_, next, err := testrig.Engine.Assemble(t.Context(), job.On(day.Date), nil)
		testrig.Must(t, err)

		loss := 0.0
		for _, losses := range next.Book.Losses {
			loss += losses[len(losses)-1]
		}
		near(t, string(day.Date), day.Loss, loss)
		equal(t, "it moved", math.Abs(loss) > 0, true)
	}
}
