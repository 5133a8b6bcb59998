package review

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/redact"
	"github.com/riskpipe/riskpipe/internal/numerics/corelp"
	"github.com/riskpipe/riskpipe/internal/present/view"
)

// alwaysRecorded are the fields that every release fills in wherever they apply, so that a record
// without one has been emptied. Any other may be newer than the record. A new field does not belong here.
var alwaysRecorded = []string{
	"run_id", "pipeline", "as_of", "currency", "players", "scenario_count", "measures", "allocations", "breaches",
	"id", "plugin", "total", "standalone",
	"measure", "allocator", "status", "capital", "std_error", "groups", "rorac",
	"player", "value", "max", "amount",
}

// chosen are the fields with more than one right value: one of several tied coalitions, a wording,
// or the way to a proof.
var chosen = []string{"details", "reason", "witnesses", "warnings", "core_evidence"}

// comparison walks two results as JSON, so that it covers a field as soon as a result has it.
type comparison struct {
	*Replayed
	names      map[string]bool    // of the players and groups
	tolerances map[string]float64 // by measure
	isSameCode bool               // the same choices are to be expected
}

// place is where in a result a value stands, and how it is judged there.
type place struct {
	words     string
	tolerance float64
	isChosen  bool
}

func (p place) within(name string) place {
	p.words = strings.TrimPrefix(p.words+", "+name, ", ")
	return p
}

// compareResults holds a result, as it was recorded, against the one just computed.
// isSameCode says that the same build computed both, and only with built-in plugins.
func compareResults(recorded json.RawMessage, now *sdk.Result, isSameCode bool) (*Replayed, error) {
	encoded, err := json.Marshal(now)
	if err != nil {
		return nil, err
	}
	is, err := decodeObject(encoded)
	if err != nil {
		return nil, err
	}
	was, err := decodeObject(recorded)
	if err != nil {
		return nil, err
	}

	c := newComparison(now, isSameCode)
	c.runWarnings(was["warnings"], now.Warnings)
	for _, field := range []string{"warnings", "schema"} {
		delete(was, field)
		delete(is, field)
	}
	c.objects(place{}, was, is)

	c.Matches = len(c.Differences) == 0
	return c.Replayed, nil
}

func decodeObject(text []byte) (object map[string]any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err = decoder.Decode(&object)
	return object, err
}

func newComparison(now *sdk.Result, isSameCode bool) *comparison {
	c := &comparison{
		Replayed:   &Replayed{RunID: now.RunID, Identical: true},
		names:      map[string]bool{},
		tolerances: map[string]float64{},
		isSameCode: isSameCode,
	}
	c.Differences = []string{}
	c.Unrecorded = []string{}
	c.Remarks = []string{}

	for _, player := range now.Players {
		c.names[player] = true
	}
	for node := range now.Tree {
		c.names[node] = true
	}
	for _, measure := range now.Measures {
		for group := range measure.GroupStandalone {
			c.names[group] = true
		}
	}
	for _, allocation := range now.Allocations {
		for group := range allocation.Groups {
			c.names[group] = true
		}
	}

	// Rounding goes with the size of the game, not with that of one small share.
	for _, measure := range now.Measures {
		c.tolerances[measure.ID] = corelp.CoreTolerance * view.Scale(measure)
	}
	return c
}

// runWarnings looks for the measures' warnings among the recorded ones, which are also about the inputs.
func (c *comparison) runWarnings(recorded any, now []sdk.Warning) {
	list, _ := recorded.([]any)
	for _, warning := range now {
		isSame := func(entry any) bool {
			fields, _ := entry.(map[string]any)
			return fields["code"] == warning.Code && fields["step"] == warning.Step
		}
		if !slices.ContainsFunc(list, isSame) {
			c.differ(place{words: warning.Step + ", warnings", isChosen: true}, nil, warning.Code)
		}
	}
}

func (c *comparison) values(at place, was, is any) {
	switch is := is.(type) {
	case map[string]any:
		if was, ok := was.(map[string]any); ok {
			c.objects(at, was, is)
			return
		}
	case []any:
		if was, ok := was.([]any); ok && len(was) == len(is) {
			c.lists(at, was, is)
			return
		}
	case json.Number:
		if was, ok := was.(json.Number); ok {
			c.numbers(at, was, is)
			return
		}
	default:
		text, _ := was.(string)
		wasBlanked := at.isChosen && strings.Contains(text, redact.Mark) // for a secret that a replay does not know
		if was == is || wasBlanked {
			return
		}
	}
	c.differ(at, was, is)
}

func (c *comparison) objects(at place, was, is map[string]any) {
	both := maps.Clone(was)
	maps.Copy(both, is)

	isByName := c.isByName(is)
	for _, key := range sortedKeys(both) {
		inner := at.within(key)
		if !isByName {
			isUndercut := key == "players" && at.words != "" // several coalitions may be overcharged alike
			isOpen := key == "undercut" || key == "in_core" && is[key] == nil
			isLuck := isOpen && (wasSearched(was) || wasSearched(is))
			inner.isChosen = at.isChosen || isUndercut || isLuck || slices.Contains(chosen, key)
		}

		isRequired := isByName || !at.isChosen && slices.Contains(alwaysRecorded, key)
		switch {
		case was[key] == nil && is[key] != nil && !isRequired:
			c.Unrecorded = append(c.Unrecorded, inner.words)
		case key == "rorac" && is[key] != nil && !at.isChosen && !isByName:
			c.returns(inner, was[key], is[key], is["capital"])
		default:
			c.values(inner, was[key], is[key])
		}
	}
}

// wasSearched reports whether an allocation's check of the core proved nothing of the coalitions that it
// did not try, so that another release may find more, or less.
func wasSearched(allocation map[string]any) bool {
	evidence, _ := allocation["core_evidence"].(map[string]any)
	return evidence["kind"] == string(sdk.BySearch)
}

// isByName tells values by player or group, of which none may be missing, from an object's fields.
func (c *comparison) isByName(object map[string]any) bool {
	for key := range object {
		if !c.names[key] {
			return false
		}
	}
	return len(object) > 0
}

func (c *comparison) lists(at place, was, is []any) {
	for k := range is {
		c.values(c.placeOfEntry(at, k, is[k]), was[k], is[k])
	}
}

// placeOfEntry names an entry by its measure and rule, if it has them, and takes that measure's tolerance.
func (c *comparison) placeOfEntry(list place, k int, entry any) place {
	fields, _ := entry.(map[string]any)

	var names []string
	for _, key := range []string{"id", "measure", "allocator", "player"} {
		if name, ok := fields[key].(string); ok {
			names = append(names, name)
		}
	}
	if len(names) == 0 || list.isChosen {
		return list.within(fmt.Sprint("entry ", k+1))
	}

	if list.words == "measures" || list.words == "allocations" {
		list.words = ""
	}
	if tolerance, ok := c.tolerances[names[0]]; ok {
		list.tolerance = tolerance
	}
	return list.within(strings.Join(names, ", "))
}

// returns compares returns on capital. They are no amounts: the rounding of the capital, and of
// the mean profit, moves one the more, the smaller the capital is.
func (c *comparison) returns(at place, was, is, capital any) {
	before, wasObject := was.(map[string]any)
	after, isObject := is.(map[string]any)
	if !wasObject || !isObject || !slices.Equal(sortedKeys(before), sortedKeys(after)) {
		c.differ(at, was, is)
		return
	}

	shares, _ := capital.(map[string]any)
	for _, player := range sortedKeys(after) {
		share := math.Abs(floatOf(shares[player]))
		isRounding := share > 0 && share <= at.tolerance // which decides whether there is a return at all
		if isRounding && (before[player] == nil) != (after[player] == nil) {
			c.Identical = false
			continue
		}

		own := at.within(player)
		own.tolerance = at.tolerance * (1 + math.Abs(floatOf(after[player]))) / share
		c.values(own, before[player], after[player])
	}
}

func sortedKeys(object map[string]any) []string { return slices.Sorted(maps.Keys(object)) }

// floatOf returns 0 for what is no number, and an infinity for one that is too large.
func floatOf(value any) float64 {
	number, _ := value.(json.Number)
	parsed, _ := number.Float64()
	return parsed
}

func (c *comparison) numbers(at place, was, is json.Number) {
	c.Compared++

	// A plugin's details need not be amounts.
	if at.isChosen {
		at.tolerance = corelp.CoreTolerance * math.Abs(floatOf(is))
	}

	distance := math.Abs(floatOf(was) - floatOf(is))
	if distance > at.tolerance {
		c.differ(at, was, is)
	} else if distance > 0 {
		c.Identical = false
	}
}

func (c *comparison) differ(at place, was, is any) {
	line := fmt.Sprintf("%s was %s and is now %s", at.words, briefly(was), briefly(is))
	if at.isChosen && !c.isSameCode {
		c.Remarks = append(c.Remarks, line)
		return
	}

	c.Identical = false
	c.Differences = append(c.Differences, line)
}

func briefly(value any) string {
	const longest = 200 // characters
	if value == nil {
		return "missing"
	}

	encoded, _ := json.Marshal(value) // it was decoded from JSON
	if text := []rune(string(encoded)); len(text) > longest {
		return string(text[:longest]) + "…"
	}
	return string(encoded)
}
