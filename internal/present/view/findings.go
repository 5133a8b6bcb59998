package view

import (
	"fmt"
	"slices"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/phrase"
)

// Finding is a verdict on a measure's game or on one rule, in a sentence or two.
type Finding struct {
	Tone Tone
	Text string

	Coalition string // in full, where Text had to shorten it
	InTable   bool   // the table's last rows say as much
}

// Tone says whether a finding is welcome.
type Tone string

// The tones of a finding.
const (
	Neutral Tone = ""
	Good    Tone = "good"
	Bad     Tone = "bad"
)

// InCore answers in a word or two.
func InCore(allocation sdk.AllocationResult) string {
	switch {
	case allocation.Status != sdk.StatusOK:
		return "undefined"
	case !isChecked(allocation):
		return "not checked"
	case allocation.InCore == nil:
		return "not proved"
	case *allocation.InCore:
		return "yes"
	}
	return "no"
}

func isChecked(allocation sdk.AllocationResult) bool {
	return allocation.InCore != nil || allocation.CoreEvidence != nil
}

// isBeyondTable reports whether a rule was checked without the cost of every coalition.
func isBeyondTable(allocation sdk.AllocationResult) bool {
	return allocation.CoreEvidence != nil && allocation.CoreEvidence.Kind != sdk.ByTable
}

// findings lists what holds whatever the rule, and then what holds for each rule.
func findings(firm *node, measure sdk.MeasureResult, allocations []sdk.AllocationResult, format Format) []Finding {
	found := gameFindings(firm, measure, format)
	if measure.CoreEmpty == nil && len(allocations) > 0 && !slices.ContainsFunc(allocations, isChecked) {
		const unchecked = "Whether some set of players pays more than it would alone was not checked."
		found = append(found, Finding{Text: unchecked, InTable: true})
	}

	for _, allocation := range allocations {
		if allocation.Status != sdk.StatusOK || isChecked(allocation) {
			found = append(found, ruleFinding(firm, allocation, format))
		}
	}
	return found
}

func gameFindings(firm *node, measure sdk.MeasureResult, format Format) []Finding {
	var found []Finding
	if measure.CoreEmpty != nil && *measure.CoreEmpty && measure.LeastCoreGain != nil {
		const sentence = "The core is empty: under any rule, some coalition pays at least %s more than it would alone."
		found = append(found, Finding{Tone: Bad, Text: fmt.Sprintf(sentence, format.excess(-*measure.LeastCoreGain))})
	}

	if witness := measure.Witnesses.Subadditive; len(witness) == 2 {
		const sentence = "Not subadditive: %s and %s need more together than apart."
		one := newCoalition(firm, witness[0]).short()
		other := newCoalition(firm, witness[1]).short()
		found = append(found, Finding{Tone: Bad, Text: fmt.Sprintf(sentence, one, other)})
	}
	return found
}

// ruleFinding says whether a coalition would walk away from an allocation that is undefined or was checked.
func ruleFinding(firm *node, allocation sdk.AllocationResult, format Format) Finding {
	rule := allocation.Allocator
	switch {
	case allocation.Status != sdk.StatusOK:
		return Finding{Tone: Bad, Text: fmt.Sprintf("%s is undefined: %s.", rule, allocation.Reason)}
	case allocation.InCore == nil:
		return Finding{Text: rule + " is not proved to be in the core: " + vainSearch(allocation.CoreEvidence, format)}
	case *allocation.InCore:
		text := rule + " is in the core: no set of players pays more than it would alone."
		return Finding{Tone: Good, Text: text + proof(allocation.CoreEvidence), InTable: !isBeyondTable(allocation)}
	case allocation.Undercut == nil:
		return Finding{Tone: Bad, Text: rule + " is outside the core: its shares do not add up to the total."}
	}

	const sentence = "%s is outside the core: %s pays %s more than it would alone."
	overcharged := newCoalition(firm, allocation.Undercut.Players)
	text := fmt.Sprintf(sentence, rule, overcharged.short(), format.excess(allocation.Undercut.Amount))
	return Finding{Tone: Bad, Text: text + worseSets(allocation.CoreEvidence, format), Coalition: overcharged.full()}
}

// givenClaims is what every proof without a table rests on.
const givenClaims = "if the measure's claims hold"

// proof says why no coalition is overcharged, unless each was tried.
func proof(evidence *sdk.CoreEvidence) string {
	switch {
	case evidence == nil:
		return ""
	case evidence.Kind == sdk.ByGradient:
		return " The gradient proves it, " + givenClaims + "."
	case evidence.Kind == sdk.ByBound:
		return " Branch and bound proves it, " + givenClaims + "."
	}
	return ""
}

// vainSearch says what is known when no overcharged coalition was found, and none was ruled out.
func vainSearch(evidence *sdk.CoreEvidence, format Format) string {
	const sentence = "a search of %s found no set of players that pays more than it would alone, " +
		"but did not try them all."
	text := fmt.Sprintf(sentence, phrase.Count(int(evidence.Evaluations), "evaluation"))

	if most := evidence.MostUndercut; most != nil {
		text += fmt.Sprintf(" None is overcharged by more than %s, %s.", format.excess(*most), givenClaims)
	}
	return text
}

// worseSets says whether the overcharged coalition is known to be the worst off, unless each was tried.
func worseSets(evidence *sdk.CoreEvidence, format Format) string {
	const searched = " A search found this set; another may be overcharged more"
	switch {
	case evidence == nil:
		return ""
	case evidence.Kind == sdk.ByBound:
		return " No set is overcharged more, " + givenClaims + "."
	case evidence.Kind != sdk.BySearch:
		return ""
	case evidence.MostUndercut == nil:
		return searched + "."
	}

	most := format.excess(*evidence.MostUndercut)
	return fmt.Sprintf("%s, but none by more than %s, %s.", searched, most, givenClaims)
}
