package explain

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/internal/testrig"
	"github.com/riskpipe/riskpipe/core/sdk"
)

var sinceEarly = Options{Since: early}

const plainHeader = "player,instrument,amount,quantity"

// checkChanges holds the changes against the definition, given the four results.
func checkChanges(t *testing.T, report *Report, oldOld, newOld, oldNew, newNew *sdk.Result) {
	t.Helper()

	check := func(what string, got Change, of func(*sdk.Result) float64) {
		t.Helper()
		if got.Positions == nil {
			t.Fatalf("the change of %s is not split: %s", what, report.Allocations[0].NoChange)
		}

		byPositions := (of(newOld) - of(oldOld) + of(newNew) - of(oldNew)) / 2
		near(t, what+" before", got.Before, of(oldOld))
		near(t, what+" after", got.After, of(newNew))
		near(t, what+" by positions", *got.Positions, byPositions)
		near(t, what+" by the market", *got.Market, of(newNew)-of(oldOld)-byPositions)
	}

	for k, measure := range report.Measures {
		check(measure.ID, *measure.Change, func(r *sdk.Result) float64 { return r.Measures[k].Total })
	}
	for k, a := range report.Allocations {
		for _, player := range slices.Concat(oldOld.Players, newNew.Players) {
			check(player, a.Change[player], func(r *sdk.Result) float64 { return r.Allocations[k].Capital[player] })
		}
		for group := range a.Groups {
			check(group, a.GroupChange[group], func(r *sdk.Result) float64 { return r.Allocations[k].Groups[group] })
		}
	}
}

func TestTheChangeIsThatOfFourRuns(t *testing.T) {
	// z leaves and v joins; x trades shares and options, and y a future.
	after := append(slices.Clone(everyType[:8]), "v,Bund,bond,-9000,,,EUR,YIELD,7,,,,,", "v,EUR,cash,,500,,EUR,,,,,,,")
	after[1] = "x,E,stock,,-15,,EUR,,,,,,,"
	after[2] = "x,B option,call,,5,10,,B,,105,2024-12-20,0.25,VOL,"
	after[6] = "y,Spread future,future,,1,100000,,SPREAD,,,,,,"
	profits := source("pnl", history(4, 0, 30, "x", "w")...)

	for name, keys := range settings {
		t.Run(name, func(t *testing.T) {
			keys = slices.Concat(keys, []string{shapley, "groups: {front: [x, y]}"})
			keys[0] = strings.Replace(keys[0], "window: 100", "window: 74", 1)
			keys[1] = strings.Replace(keys[1], "2024-02-01, to: 2024-02-20", "2024-02-20, to: 2024-03-10", 1)
			run := func(rows []string, market sdk.Date) *sdk.Result {
				return ran(t, market, append(keys, sources(positions(termsHeader, rows...), profits))...)
			}

			held := sources(datedPositions(termsHeader, everyType, after), profits)
			report := explained(t, sinceEarly, append(keys, held)...)
			checkChanges(t, report, run(everyType, early), run(after, early), run(everyType, late), run(after, late))
			mentions(t, strings.Join(report.Notes, " "), "other desks' trades", "P&L table")
		})
	}
}

func TestAnOptionThatHasExpiredIsWorthItsPayoff(t *testing.T) {
	option := func(expiry sdk.Date) []string {
		return []string{"x,A put,put,,5,10,,A,,130," + string(expiry) + ",0.9,,", "y,B,stock,1000,,,,,,,,,,"}
	}
	after := []string{"y,B,stock,1000,,,,,,,,,,"}
	run := func(rows []string, market sdk.Date) *sdk.Result {
		return ran(t, market, sources(positions(termsHeader, rows...)), window, es, shapley)
	}

	before := option("2024-04-10")
	report := explained(t, sinceEarly, sources(datedPositions(termsHeader, before, after)), window, es, shapley)

	// On its last day an option is worth its payoff in an ordinary run too.
	checkChanges(t, report, run(before, early), run(after, early), run(option(late), late), run(after, late))
}

func TestPositionsInAFilePerDate(t *testing.T) {
	before, after := []string{"x,A,,30", "y,B,2000,"}, []string{"x,A,,50", "y,C,700,"}
	dir := t.TempDir()
	for date, rows := range map[sdk.Date][]string{early: before, late: after} {
		text := plainHeader + "\n" + strings.Join(rows, "\n") + "\n"
		testrig.Must(t, os.WriteFile(filepath.Join(dir, string(date)+".csv"), []byte(text), 0o600))
	}
	run := func(rows []string, market sdk.Date) *sdk.Result {
		return ran(t, market, sources(positions(plainHeader, rows...)), window, es, shapley)
	}

	files := fmt.Sprintf("{plugin: csv, with: {kind: positions, path: %q}}", filepath.Join(dir, "${as_of}.csv"))
	report := explained(t, sinceEarly, sources(files), window, es, shapley)
	checkChanges(t, report, run(before, early), run(after, early), run(before, late), run(after, late))
}

func TestNewPricesOnTheSameQuantitiesAreNoTrade(t *testing.T) {
	const header = "player,instrument,type,quantity,multiplier,price,underlying,strike,expiry"
	before := []string{"x,A,stock,30,,101,,,", "y,A,stock,-5,,99,,,", "y,B call,call,2,10,30,B,100,2024-09-20"}
	after := []string{"x,A,stock,30,,108,,,", "y,A,stock,-5,,107,,,", "y,B call,call,2,10,24,B,100,2024-09-20"}

	report := explained(t, sinceEarly, sources(datedPositions(header, before, after)), window, es, shapley)
	for player, change := range report.Allocations[0].Change {
		near(t, player+" by positions", *change.Positions, 0)
		if *change.Market == 0 {
			t.Errorf("the market has not moved %s", player)
		}
	}
}

func randomRows(random *rand.Rand) []string {
	var rows []string
	for _, player := range []string{"x", "y", "z", "v"}[:2+random.IntN(3)] {
		rows = append(rows,
			fmt.Sprintf("%s,%c,%d,", player, 'A'+random.IntN(3), random.IntN(9000)-3000),
			fmt.Sprintf("%s,E,,%d", player, random.IntN(90)-30))
	}
	return rows
}

func TestPropertiesOfTheChange(t *testing.T) {
	const rules = "allocators: [{plugin: shapley}, {plugin: aumann-shapley}, {plugin: nucleolus}]"
	each := func(report *Report, check func(name string, change Change)) {
		for _, a := range report.Allocations {
			for player, change := range a.Change {
				check(a.Allocator+" of "+player, change)
			}
		}
	}

	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 1))
		before, after := randomRows(random), randomRows(random)

		report := explained(t, sinceEarly, sources(datedPositions(plainHeader, before, after)), window, es, rules)
		byPositions := 0.0
		each(report, func(name string, change Change) {
			near(t, "the parts of "+name, *change.Positions+*change.Market, change.After-change.Before)
			byPositions += *change.Positions
		})
		near(t, "three times the firm's part", byPositions, 3**report.Measures[0].Change.Positions)

		for _, held := range []string{datedPositions(plainHeader, before, before), positions(plainHeader, before...)} {
			each(explained(t, sinceEarly, sources(held), window, es, rules), func(name string, change Change) {
				near(t, "without a trade, the positions' part of "+name, *change.Positions, 0)
			})
		}

		// Undated returns, on amounts, are the same market on any date.
		isQuantity := func(row string) bool { return strings.Contains(row, ",E,") }
		before = slices.DeleteFunc(before, isQuantity)
		amounts := datedPositions(plainHeader, before, slices.DeleteFunc(after, isQuantity))
		still := fmt.Sprintf("sources: [%s, %s]", amounts,
			source("returns", "A,B,C", "0.01,-0.02,0.03", "-0.03,0.01,0.01", "0.02,0.02,-0.04"))
		each(explained(t, sinceEarly, still, es, rules), func(name string, change Change) {
			near(t, "in the same market, the market's part of "+name, *change.Market, 0)
		})
	}
}

func TestARuleUndefinedOnAMixedBookIsReported(t *testing.T) {
	// Each date's holdings lose in its own scenario. The new ones cancel in the old, and leave nothing to go by.
	returns := source("returns", "date,A,B", string(early)+",-0.1,-0.1", string(late)+",-0.2,0")
	held := datedPositions(plainHeader, []string{"x,A,100,", "y,B,100,"}, []string{"x,A,100,", "y,B,-100,"})
	report := explained(t, sinceEarly, fmt.Sprintf("sources: [%s, %s]", returns, held), "scenarios: {window: 1}",
		"measures: [{plugin: max-loss}]", "allocators: [{plugin: proportional}, {plugin: shapley}]")

	undefined := report.Allocations[0]
	mentions(t, undefined.NoChange, "undefined for the positions of 2024-04-30 in the market of 2024-03-15")
	if got := undefined.Change["x"]; got != (Change{Before: 10, After: 20}) {
		t.Errorf("x has %+v, want its capitals and no parts", got)
	}
	near(t, "y's part under shapley", *report.Allocations[1].Change["y"].Positions, -10)
}

func TestAnInstrumentWithoutAPastLeavesTheChangeWhole(t *testing.T) {
	listed := history(5, 50, 1, "NEW")
	listed = slices.Delete(listed, 1, 91)
	held := datedPositions(plainHeader, []string{"x,A,100,"}, []string{"x,NEW,100,"})

	report := explained(t, sinceEarly, sources(held, source("prices", listed...)),
		"scenarios: {window: 20}", es, shapley)
	mentions(t, report.Allocations[0].NoChange, "the positions of 2024-04-30 in the market of 2024-03-15", "NEW")
	if change := report.Allocations[0].Change["x"]; change.Positions != nil || change.Before == 0 || change.After == 0 {
		t.Errorf("x has %+v, want its capitals and no parts", change)
	}
}

func TestAMoveInTheTreeCountsAsPositions(t *testing.T) {
	chart := func(parentOfY string) []string { return []string{"x,one", "y," + parentOfY, "z,two"} }
	moving := strings.Replace(datedPositions("node,parent", chart("one"), chart("two")), "positions", "hierarchy", 1)

	for _, sourcesWith := range []func(tree string) string{
		func(tree string) string {
			return sources(positions(plainHeader, "x,A,100,", "y,B,200,", "z,C,300,"), tree)
		},
		func(tree string) string {
			return fmt.Sprintf("sources: [%s, %s]", source("pnl", history(4, 0, 30, "x", "y", "z")...), tree)
		},
	} {
		run := func(parentOfY string, market sdk.Date) *sdk.Result {
			tree := source("hierarchy", append([]string{"node,parent"}, chart(parentOfY)...)...)
			return ran(t, market, sourcesWith(tree), window, es, shapley)
		}

		report := explained(t, sinceEarly, sourcesWith(moving), window, es, shapley)
		checkChanges(t, report, run("one", early), run("two", early), run("one", late), run("two", late))
		mentions(t, strings.Join(report.Notes, " "), "The tree has changed around y.")
	}
}

func TestAServiceIsAskedForWhatTheOtherDateHolds(t *testing.T) {
	before, after := []string{"x,A,100,", "y,BB,200,"}, []string{"x,CCC,300,", "y,BB,200,"}
	keys := func(held string) []string {
		return []string{fmt.Sprintf("sources: [{plugin: service}, %s]", held), "scenarios: {window: 20}", es, shapley}
	}
	run := func(rows []string, market sdk.Date) *sdk.Result {
		return ran(t, market, keys(positions(plainHeader, rows...))...)
	}

	report := explained(t, sinceEarly, keys(datedPositions(plainHeader, before, after))...)
	checkChanges(t, report, run(before, early), run(after, early), run(before, late), run(after, late))
}

func TestBadOptionsAreRefused(t *testing.T) {
	job := testrig.Job(t, sources(positions(plainHeader, "rates,A,1,")), window, es, shapley).On(early)
	for want, options := range map[string]Options{
		"is after the as-of date 2024-03-15":      {Since: late},
		"as of --since 2024-01-05: p.yaml":        {Since: "2024-01-05"},
		`no player or group "rate"; did you mean`: {Subject: "rate"},
		"past the limit":                          {Resamples: mostFigures},
	} {
		_, err := Run(t.Context(), testrig.Engine, job, options)
		testrig.FailsWith(t, err, want)
	}
}
