package backtest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
	"github.com/riskpipe/riskpipe/internal/present/scorecard"
)

// bank is a firm that trades and reorganises on its 60th day. From the day shock on, all its data is different.
func bank(shock int) []string {
	trade := january(60)
	positions := fmt.Sprintf("date,player,instrument,amount @01,a,X,900 @01,b,Y,-400 @01,b,X,300 @01,c,Z,700 "+
		"%[1]s,a,X,500 %[1]s,b,Y,800 %[1]s,d,Z,-600", trade)
	if shock > 0 {
		positions += fmt.Sprintf(" %s,e,Y,1e6", january(shock))
	}
	hierarchy := fmt.Sprintf("date,node,parent @01,a,old @01,b,old @01,c, %[1]s,a, %[1]s,b,new %[1]s,d,new", trade)

	return []string{
		sources(inline("prices", randomPrices([]string{"X", "Y", "Z"}, 90, shock)),
			inline("positions", positions), inline("hierarchy", hierarchy)),
		"measures: [{plugin: var, with: {confidence: 0.8}}, {plugin: es, with: {confidence: 0.7}, " +
			"scenarios: {window: 20}}, {plugin: volatility}]",
		"allocators: [{plugin: shapley}, {plugin: aumann-shapley, measures: [es]}]",
		"scenarios: {window: 40, max_age: 100}",
	}
}

func scaledBank(shock int) []string {
	return append(bank(shock)[:3], "scenarios: {window: 40, max_age: 100, volatility_decay: 0.9}")
}

func TestLaterRowsChangeNoForecast(t *testing.T) {
	const first, shock = 45, 70

	calm := run(t, first, 90, scaledBank(0)...)
	shocked := run(t, first, 90, scaledBank(shock)...)
	for k, day := range calm.Daily {
		other := shocked.Daily[k]
		equal(t, "the forecasts are alike on "+string(day.Date),
			asJSON(day.Forecasts) == asJSON(other.Forecasts), day.Date <= january(shock))
		equal(t, "the losses are alike on "+string(day.Date), day.Loss == other.Loss, day.Date < january(shock))
	}

	before := asJSON(run(t, first, shock-1, scaledBank(0)...))
	equal(t, "a period before the shock", asJSON(run(t, first, shock-1, scaledBank(shock)...)), before)
}

// The whole result is worked out again from separate runs, with the historical VaR that the ES needs spelled out.
func TestEveryFigureFollowsFromSeparateRuns(t *testing.T) {
	keys := scaledBank(0)
	result := run(t, 45, 90, keys...)
	keys[1] = strings.Replace(keys[1], "{plugin: volatility}",
		"{id: beyond, plugin: var, with: {confidence: 0.7}, scenarios: {window: 20}}", 1)
	job := testrig.Job(t, keys...)
	job.NoSinks = true

	dates := map[string][]sdk.Date{}
	ratios := map[string]float64{}
	allocated, realised := map[string]float64{}, map[string]float64{}

	for _, day := range result.Daily {
		evening, err := testrig.Engine.Run(t.Context(), job.On(day.AsOf))
		testrig.Must(t, err)

		quantile := byNode(evening.Measures[0])
		tailMean := byNode(evening.Measures[1])
		beyond := byNode(evening.Measures[2])
		near(t, "the VaR", day.Forecasts["var"], quantile["firm"])
		near(t, "the ES", day.Forecasts["es"], tailMean["firm"])

		losses := lossesOn(t, evening, day.Date)
		for name, loss := range losses {
			if loss > quantile[name] {
				dates[name] = append(dates[name], day.Date)
			}
			if loss > beyond[name] {
				ratios[name] += loss / tailMean[name]
			}
		}

		if losses["firm"] > beyond["firm"] {
			for player, capital := range evening.Allocations[2].Capital {
				allocated[player] += capital
				realised[player] += losses[player]
			}
		}
	}

	days := map[string]int{"firm": 46, "a": 46, "b": 46, "c": 16, "d": 30, "old": 16, "new": 30}
	for name, count := range days {
		quantile, tailMean := scoreOf(result.Measures[0], name), scoreOf(result.Measures[1], name)
		equal(t, "the days of "+name, quantile.Days, count)
		equal(t, "the exceptions of "+name, asJSON(quantile.Dates), asJSON(dates[name]))
		near(t, "Z2 of "+name, *tailMean.Z2, 1-ratios[name]/(0.3*float64(count)))
	}

	euler := result.Allocations[2]
	equal(t, "the days allocated", euler.Days, result.Measures[1].Firm.Exceptions)
	for _, player := range []string{"a", "b", "c", "d"} {
		near(t, "allocated to "+player, *euler.Players[player].Allocated, allocated[player]/float64(euler.Days))
		near(t, "realised by "+player, *euler.Players[player].Realised, realised[player]/float64(euler.Days))
	}

	equal(t, "the tree", asJSON(result.Tree), `{"a":null,"b":"new","c":null,"d":"new","new":null,"old":null}`)
	equal(t, "the untested", result.Untested[0].ID, "volatility")
	equal(t, "the allocations", len(result.Allocations), 3)
}

func byNode(m sdk.MeasureResult) map[string]float64 {
	figures := map[string]float64{"firm": m.Total}
	for _, part := range []map[string]float64{m.Standalone, m.GroupStandalone} {
		for name, figure := range part {
			figures[name] = figure
		}
	}
	return figures
}

// lossesOn values the bank of an evening by hand.
func lossesOn(t *testing.T, evening *sdk.Result, date sdk.Date) map[string]float64 {
	t.Helper()
	rows := strings.Split(strings.ReplaceAll(randomPrices([]string{"X", "Y", "Z"}, 90, 0), ",", "\t"), " ")
	at := slices.IndexFunc(rows, func(row string) bool { return strings.HasPrefix(row, string(date)) })

	var prices [2][3]float64
	for k, row := range rows[at-1 : at+1] {
		_, err := fmt.Sscan(row[len(date):], &prices[k][0], &prices[k][1], &prices[k][2])
		testrig.Must(t, err)
	}
	fall := func(k int) float64 { return 1 - prices[1][k]/prices[0][k] }

	if evening.AsOf < january(60) {
		a, b := 900*fall(0), 300*fall(0)-400*fall(1)
		return map[string]float64{"a": a, "b": b, "c": 700 * fall(2), "old": a + b, "firm": a + b + 700*fall(2)}
	}
	b, d := 800*fall(1), -600*fall(2)
	return map[string]float64{"a": 500 * fall(0), "b": b, "d": d, "new": b + d, "firm": 500*fall(0) + b + d}
}

func scoreOf(m scorecard.Measure, name string) *scorecard.Score {
	if name == "firm" {
		return m.Firm
	}
	if score := m.Groups[name]; score != nil {
		return score
	}
	return m.Players[name]
}

func TestALevelTestsItsNodesAsPlayers(t *testing.T) {
	whole := run(t, 45, 90, bank(0)...).Measures[0]
	top := run(t, 45, 90, append(bank(0), "level: 1")...).Measures[0]

	equal(t, "the firm", asJSON(top.Firm), asJSON(whole.Firm))
	equal(t, "a group", asJSON(top.Players["new"]), asJSON(whole.Groups["new"]))
	equal(t, "a player inside it is tested", top.Players["d"] != nil, false)
}

func TestAnExceptionIsStrictlyAbove(t *testing.T) {
	// Every loss of the firm is 0.3 or, on the last day, a little more. As floats, 0.1 + 0.2 is above 0.3.
	losses := inline("losses", "date,a,b @01,0.3,0 @02,0.3,0 @03,0.1,0.2 @04,0.3,0 @05,0.3,0.000001")
	firm := run(t, 3, 5, sources(losses), shortWindow, highVaR).Measures[0].Firm
	equal(t, "the exceptions", asJSON(firm.Dates), `["2024-01-05"]`)
}

func TestWhichQuantileATailMeanIsTestedWith(t *testing.T) {
	const (
		tailMean = "{plugin: es, with: {confidence: 0.9}}"
		other    = "{id: other, plugin: var, with: {confidence: 0.8}}"
		normal   = "{id: normal, plugin: var, with: {confidence: 0.9, method: normal}}"
		recent   = "{id: recent, plugin: var, with: {confidence: 0.9}, scenarios: {window: 10}}"
		theirs   = "{plugin: worst, with: {tail: quantile}}"
	)

	for want, measures := range map[string][]string{
		"null":     {tailMean, other},
		`"normal"`: {tailMean, other, recent, normal},
		`"recent"`: {tailMean, recent},
		`"worst"`:  {"{id: mean, plugin: worst, with: {tail: tail-mean}}", theirs},
	} {
		keys := bank(0)
		result := run(t, 45, 90, keys[0], keys[3], "measures: ["+strings.Join(measures, ", ")+"]")
		tested := result.Measures[0]
		equal(t, "the quantile", asJSON(tested.Quantile), want)

		last := result.Measures[len(measures)-1]
		if tested.Quantile != nil {
			equal(t, "the exceptions", asJSON(tested.Firm.Dates), asJSON(last.Firm.Dates))
		}
	}
}

func TestZ2NeedsAPositiveForecast(t *testing.T) {
	pnl := inline("pnl", "date,a,b @01,-9,1 @02,-8,2 @03,-18,-1")
	m := run(t, 3, 3, sources(pnl), shortWindow, "measures: [{plugin: es, with: {confidence: 0.5}}]").Measures[0]

	near(t, "Z2", *m.Players["a"].Z2, 1-18.0/9/0.5)

	b := m.Players["b"]
	if b.Z2 != nil || b.Zone != nil || !strings.Contains(asJSON(b), `"z2":null`) {
		t.Errorf("got %s", asJSON(b))
	}
}

func TestOnlyThePipelinesOwnQuantileFails(t *testing.T) {
	rising := sources(inline("losses", "date,a @01,1 @02,2 @03,3 @04,9 @05,30 @06,90 @07,400 @08,2000"))
	for plugin, fails := range map[string]bool{"var": true, "es": false} {
		result := run(t, 3, 8, rising, shortWindow, "measures: [{plugin: "+plugin+", with: {confidence: 0.9}}]")
		equal(t, plugin+" is red", result.Measures[0].Firm.Is(exceptions.Red), true)
		equal(t, plugin+" fails", result.Fails(), fails)
	}
}

func TestAnUndefinedRuleLeavesItsDaysOut(t *testing.T) {
	// On the evening of the 2nd the stand-alone costs add up to nothing.
	losses := inline("losses", "date,a,b @01,1,-1 @02,1,-1 @03,3,1 @04,6,2 @05,0,0")
	keys := []string{sources(losses), shortWindow, highVaR, "allocators: [{plugin: proportional}]"}

	a := run(t, 3, 5, keys...).Allocations[0]
	equal(t, "the days left out", asJSON(a.Undefined), `["2024-01-03"]`)
	equal(t, "a's share", asJSON(a.Players["a"]), `{"allocated":3,"realised":6}`)

	calm := run(t, 5, 5, keys...).Allocations[0]
	equal(t, "without exceptions", asJSON(calm.Players["a"]), `{"allocated":null,"realised":null}`)
}

func TestWarningsAreSummarised(t *testing.T) {
	keys := bank(0)
	keys[3] = "scenarios: {window: 40}"
	stale := slices.DeleteFunc(run(t, 45, 200, keys...).Warnings, func(w scorecard.Warning) bool {
		return w.Code != "stale-positions" && w.Code != "short-period"
	})

	equal(t, "the warnings", len(stale), 2)
	equal(t, "the evenings", fmt.Sprint(stale[0].Days, " ", stale[0].First, " ", stale[0].Last),
		"38 2024-02-13 2024-03-29")
	equal(t, "the last", stale[1].Code, "short-period")

	_, err := try(t, testrig.Job(t, append(keys, "warnings: {fail: [stale-positions]}")...), 45, 90, "")
	testrig.FailsWith(t, err, "2024-02-13", "stale-positions")
}

func TestWordingTellsCausesApartButNotDates(t *testing.T) {
	one := wordingOf("1 date dropped for want of a value of B2: 2024-01-04")
	equal(t, "more dates", wordingOf("7 dates dropped for want of a value of B2: 2024-01-04 and 6 more"), one)
	equal(t, "another name", wordingOf("1 date dropped for want of a value of B3: 2024-01-04") == one, false)
}

func TestAnInterruptionEndsIt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	quiet := testrig.Engine.Progress
	defer func() { testrig.Engine.Progress = quiet }()

	testrig.Engine.Progress = func(task string, fraction float64) {
		if task == "backtesting" && fraction > 0.3 {
			cancel()
		}
	}
	request := Request{Span: book.Span{From: january(45), To: january(90)}}
	_, err := Run(ctx, testrig.Engine, testrig.Job(t, bank(0)...), request)
	testrig.FailsWith(t, err, "canceled")
}
