package view

import (
	"slices"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

func TestFindingsOnARule(t *testing.T) {
	checked := func(inCore bool, undercut *sdk.Undercut) sdk.AllocationResult {
		return sdk.AllocationResult{Allocator: "r", Status: sdk.StatusOK, InCore: &inCore, Undercut: undercut}
	}
	overcharged := func(amount float64) sdk.AllocationResult {
		return checked(false, &sdk.Undercut{Players: []string{"a", "b"}, Amount: amount})
	}

	bad := func(text string) []Finding { return []Finding{{Tone: Bad, Text: text}} }

	const outside = "r is outside the core: "
	for _, c := range []struct {
		allocation sdk.AllocationResult
		word       string
		want       []Finding
	}{
		{allocated("r", 1, 2), "not checked", nil},
		{undefined("r"), "undefined", bad("r is undefined: no variance.")},
		{checked(true, nil), "yes", []Finding{
			{Tone: Good, Text: "r is in the core: no set of players pays more than it would alone.", InTable: true},
		}},
		{checked(false, nil), "no", bad(outside + "its shares do not add up to the total.")},
		{overcharged(1234), "no", bad(outside + "{a, b} pays 1,234 more than it would alone.")},
		// The measure's own format would write this as 0.
		{overcharged(0.0123), "no", bad(outside + "{a, b} pays 0.012 more than it would alone.")},
	} {
		measure := sdk.MeasureResult{CoreEmpty: new(false)}
		got := findings(&node{}, measure, []sdk.AllocationResult{c.allocation}, Format{Scale: 40_000})
		if !slices.Equal(got, c.want) || InCore(c.allocation) != c.word {
			t.Errorf("got %q and %v, want %q and %v", InCore(c.allocation), got, c.word, c.want)
		}
	}
}

func TestFindingsOnAGame(t *testing.T) {
	oneRule := []sdk.AllocationResult{allocated("r", 1, 2)}
	witnesses := sdk.Witnesses{Subadditive: [][]string{{"a"}, {"b", "c"}}}

	for name, c := range map[string]struct {
		measure     sdk.MeasureResult
		allocations []sdk.AllocationResult
		want        []Finding
	}{
		"no rule to check": {},
		"not checked": {allocations: oneRule, want: []Finding{
			{Text: "Whether some set of players pays more than it would alone was not checked.", InTable: true},
		}},
		"empty core": {
			measure: sdk.MeasureResult{CoreEmpty: new(true), LeastCoreGain: new(-25.0), Witnesses: witnesses},
			want: []Finding{
				{Tone: Bad, Text: "The core is empty: " +
					"under any rule, some coalition pays at least 25 more than it would alone."},
				{Tone: Bad, Text: "Not subadditive: {a} and {b, c} need more together than apart."},
			},
		},
	} {
		if got := findings(&node{}, c.measure, c.allocations, Format{Scale: 40_000}); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestEachKindOfEvidenceHasItsWords(t *testing.T) {
	const claims = "if the measure's claims hold."
	for _, c := range []struct {
		inCore       *bool
		kind         sdk.EvidenceKind
		most         *float64
		word, ending string
		tone         Tone
	}{
		{new(true), sdk.ByTable, nil, "yes", "more than it would alone.", Good},
		{new(true), sdk.ByGradient, nil, "yes", "The gradient proves it, " + claims, Good},
		{new(true), sdk.ByBound, nil, "yes", "Branch and bound proves it, " + claims, Good},
		{nil, sdk.BySearch, nil, "not proved", "but did not try them all.", Neutral},
		{nil, sdk.BySearch, new(70.0), "not proved", "None is overcharged by more than 70, " + claims, Neutral},
		{new(false), sdk.ByTable, nil, "no", "{fx} pays 50 more than it would alone.", Bad},
		{new(false), sdk.ByBound, nil, "no", "No set is overcharged more, " + claims, Bad},
		{new(false), sdk.BySearch, nil, "no", "another may be overcharged more.", Bad},
		{new(false), sdk.BySearch, new(70.0), "no", "but none by more than 70, " + claims, Bad},
	} {
		rule := allocated("r", 1, 2)
		rule.InCore = c.inCore
		rule.CoreEvidence = &sdk.CoreEvidence{Kind: c.kind, Evaluations: 900, MostUndercut: c.most}
		if c.word == "no" {
			rule.Undercut = &sdk.Undercut{Players: []string{"fx"}, Amount: 50}
		}

		got := firstMeasure(twoDesks(rule)).Findings
		if len(got) != 1 || InCore(rule) != c.word {
			t.Fatalf("%s: got %q and %v", c.kind, InCore(rule), got)
		}

		needsNoWords := c.kind == sdk.ByTable && c.tone == Good
		if got[0].Tone != c.tone || !strings.HasSuffix(got[0].Text, c.ending) || got[0].InTable != needsNoWords {
			t.Errorf("%s: got %+v, want the ending %q", c.kind, got[0], c.ending)
		}
	}
}
