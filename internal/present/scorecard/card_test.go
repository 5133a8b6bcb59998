package scorecard

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/numerics/exceptions"
)

// year returns the score of a 99% quantile over 250 days.
func year(count int, zone exceptions.Zone) *Score {
	coverage := &Coverage{KupiecP: 0.5, IndependenceP: 0.5}
	return &Score{Days: 250, Exceptions: count, Expected: 2.5, Zone: &zone, Coverage: coverage}
}

// firmOf has the players p0, p1 and so on.
func firmOf(firm *Score, players ...*Score) *Backtest {
	m := Measure{ID: "var", Tail: sdk.Quantile, Confidence: 0.99, Firm: firm, ByNode: NewByNode[*Score]()}
	b := &Backtest{Measures: []Measure{m}}
	for i, score := range players {
		name := fmt.Sprint("p", i)
		m.Players[name] = score
		b.Top = append(b.Top, &Node{Name: name, Label: name})
	}
	return b
}

func says(t *testing.T, texts []string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(texts, "\n"), phrase) {
			t.Errorf("%q is missing from %q", phrase, texts)
		}
	}
}

func TestVerdicts(t *testing.T) {
	cautious := year(0, exceptions.Green)
	cautious.KupiecP = 0.025
	clustered := year(6, exceptions.Amber)
	clustered.IndependenceP = 0.0001
	short := year(0, exceptions.Green)
	short.Expected = 0.03

	for want, score := range map[string]*Score{
		"It understates the risk: 12 exceptions in 250 days": year(12, exceptions.Red),
		"(amber from 5, red from 10)":                        year(2, exceptions.Green),
		"overstates the risk (Kupiec's p is 0.025)":          cautious,
		"not independent from one day to the next":           clustered,
		"test a longer period":                               short,
	} {
		section := Of(firmOf(score, score)).Sections[0]
		says(t, append(section.Findings, section.Verdict), want)
	}
}

func TestATailMeanWithoutZ2HasNoZone(t *testing.T) {
	score := &Score{Days: 250, Expected: 6.25, Shortfall: &Shortfall{}}
	b := firmOf(score, score)
	b.Measures[0].Tail = sdk.TailMean

	section := Of(b).Sections[0]
	says(t, []string{section.Verdict, section.Light}, "Z2 is undefined", "no zone")
	says(t, []string{fmt.Sprint(section.Scores.Firm.Texts())}, "[Firm - 0 -]")
}

func TestTheWorstPlayersAreNamedAndKept(t *testing.T) {
	players := make([]*Score, 100)
	for i := range players {
		players[i] = year(2, exceptions.Green)
	}
	players[7] = year(5, exceptions.Amber)
	players[40] = year(11, exceptions.Red)
	players[90] = year(8, exceptions.Amber)

	section := Of(firmOf(year(2, exceptions.Green), players...)).Sections[0]
	says(t, section.Findings, "1 red and 2 amber. Worst first: p40, p90, p7.", "would flag about 11")

	kept, others := section.Scores.Weightiest(2)
	says(t, []string{fmt.Sprint(kept.Tree[0].Label, " ", kept.Tree[1].Label, " ", others)}, "p40 p90 98")
}

func TestARuleThatCountsOtherDaysHasItsOwnLosses(t *testing.T) {
	share := func(allocated, realised float64) Share { return Share{&allocated, &realised} }
	rule := func(name string, undefined ...sdk.Date) Allocation {
		players := map[string]Share{"p0": share(80, 50), "p1": share(20, 150)}
		return Allocation{
			Measure: "var", Allocator: name, Days: 2, Undefined: undefined,
			Firm: share(100, 200), ByNode: ByNode[Share]{Players: players},
		}
	}

	score := year(2, exceptions.Green)
	b := firmOf(score, score, score)
	b.Allocations = []Allocation{rule("x"), rule("y"), rule("z", "2024-01-05")}

	shares := Of(b).Sections[0].Shares
	says(t, []string{fmt.Sprint(shares.Table.Columns)}, "[lost x y lost z]")
	says(t, shares.Findings, "z is undefined on 1", "p1 was charged least for what it lost: 20% of the capital, 75%")
}
