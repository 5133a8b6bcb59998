package explain

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/book"
	"github.com/riskpipe/riskpipe/core/internal/testrig"
)

const (
	scaledWindow = "scenarios: {window: 100, currency: USD, volatility_decay: 0.9}"
	stressedSum  = `measures:
- {id: recent, plugin: es, with: {confidence: 0.9}, scenarios: {window: 30}}
- {id: stressed, plugin: es, with: {confidence: 0.8}, scenarios: {from: 2024-02-01, to: 2024-02-20}}
- {id: both, sum: {recent: 3, stressed: 2}}`
)

var settings = map[string][]string{
	"es":               {window, es},
	"weighted":         {"scenarios: {window: 60, currency: USD, decay: 0.97}", es},
	"not homogeneous":  {window, "measures: [{plugin: entropic, with: {aversion: 0.01}}]"},
	"scaled, stressed": {scaledWindow, stressedSum},
}

// asPlayers names each row's player after its holding.
func asPlayers(rows []string) []string {
	var renamed []string
	for _, row := range rows {
		cells := strings.Split(row, ",")
		cells[0] += "/" + cells[1]
		renamed = append(renamed, strings.Join(cells, ","))
	}
	return renamed
}

func TestHoldingsAreThePlayersOfAumannShapley(t *testing.T) {
	profits := func(first, second string) string { return source("pnl", history(4, 0, 30, first, second)...) }

	for name, keys := range settings {
		t.Run(name, func(t *testing.T) {
			held := sources(positions(termsHeader, everyType...), profits("x", "w"))
			report := explained(t, Options{}, append(keys, held, shapley)...)

			apart := sources(positions(termsHeader, asPlayers(everyType)...), profits("x/table", "w/table"))
			want := ran(t, late, append(keys, apart, gradient)...)

			for k, measure := range report.Measures {
				count := 0
				for player, holdings := range measure.Holdings {
					for instrument, capital := range holdings {
						name := player + "/" + strings.Replace(instrument, book.ProfitsItem, "table", 1)
						near(t, measure.ID+" of "+name, capital, want.Allocations[k].Capital[name])
						count++
					}
				}
				if count != len(want.Players) {
					t.Errorf("%s has %d holdings, want %d; %s",
						measure.ID, count, len(want.Players), measure.NoHoldings)
				}
			}
		})
	}
}

func sumOf(values map[string]float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return sum
}

func TestHoldingsAddUpAtALevel(t *testing.T) {
	report := explained(t, Options{}, sources(positions(termsHeader, everyType...)), window, es, gradient,
		"groups: {front: [x, y]}", "level: 1")

	holdings := report.Measures[0].Holdings
	for _, player := range []string{"front", "z"} {
		near(t, player, sumOf(holdings[player]), report.Allocations[0].Capital[player])
	}

	whole := explained(t, Options{}, sources(positions(termsHeader, everyType...)), window, es).Measures[0].Holdings
	near(t, "the group's A", holdings["front"]["A"], whole["x"]["A"]+whole["y"]["A"])
}

// More holdings than one book takes are found by instrument, and must still add up to each player's own share.
func TestThousandsOfHoldingsAddUp(t *testing.T) {
	var rows []string
	for k := range 5000 {
		strike := 80 + float64(k)/100
		rows = append(rows, fmt.Sprintf("p%d,option %d,call,,%d,1,,A,,%g,2024-09-20,0.3,,", k%3, k, k%7-2, strike))
	}
	rows = append(rows, "p0,B,stock,900,,,,,,,,,,", "p1,B,stock,-900,,,,,,,,,,")

	held := sources(positions(termsHeader, rows...), source("pnl", history(4, 0, 30, "p2")...))
	for _, keys := range [][]string{{window, es}, {scaledWindow, stressedSum}} {
		report := explained(t, Options{}, append(keys, held, gradient)...)
		for k, measure := range report.Measures {
			for _, player := range report.Players {
				near(t, player, sumOf(measure.Holdings[player]), report.Allocations[k].Capital[player])
			}
			if hedged := measure.Holdings["p0"]["B"]; hedged == 0 || hedged != -measure.Holdings["p1"]["B"] {
				t.Errorf("opposite holdings have %v and %v", hedged, measure.Holdings["p1"]["B"])
			}
		}
	}
}

func TestAMeasureThatCannotBeDividedSaysWhy(t *testing.T) {
	report := explained(t, Options{}, sources(positions(termsHeader, everyType...)), window, shapley, `measures:
- {id: a, plugin: headcount, with: {no_gradient: true}}
- {id: b, plugin: headcount, with: {no_unions: true}}
- {id: c, plugin: headcount}
- {id: d, plugin: transformed-norm, with: {confidence: 0.9, exponent: 2}}
- {id: e, plugin: root-mean-square}`)

	for k, reason := range []string{"no gradient", "who the players are", "with holdings as its players", "undefined"} {
		mentions(t, report.Measures[k].NoHoldings, reason)
		if report.Measures[k].Holdings != nil {
			t.Errorf("%s has holdings", report.Measures[k].ID)
		}
	}

	last := report.Measures[4]
	near(t, "the last", sumOf(last.Holdings["x"])+sumOf(last.Holdings["y"])+sumOf(last.Holdings["z"]), last.Total)
}

func TestBooksWithoutPositionsGiveTheRest(t *testing.T) {
	losses := testrig.Job(t, testrig.Source("losses", "a,b", "1,2", "5,-1"), "measures: [{plugin: max-loss}]", shapley)
	report := explainedJob(t, losses, Options{})
	mentions(t, report.Measures[0].NoHoldings, "no positions")
	if got := fmt.Sprint(report.Worst); got != "[{2 4 0.5 map[a:5 b:-1]} {1 3 0.5 map[a:1 b:2]}]" {
		t.Errorf("the worst are %s", got)
	}

	amounts := testrig.Job(t, testrig.Source("amounts", "player,amount", "a,1", "b,2"), shapley,
		"measures: [{plugin: tariff, with: {function: linear, a: 2}}]")
	report = explainedJob(t, amounts, Options{Resamples: 10})
	mentions(t, report.Allocations[0].NoInterval, "no scenarios")
	mentions(t, strings.Join(report.Notes, " "), "no scenarios")
	near(t, "b's capital", report.Allocations[0].Capital["b"], 4)
}
