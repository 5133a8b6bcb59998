package review

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
)

// computed has a game of size 10¹², in which a tolerance for amounts would cover any return.
const computed = `{"run_id":"r1","pipeline":"p","as_of":"2024-01-02","players":["a","b"],"scenario_count":9,
	"tree":{"a":"a (group)","a (group)":null},
	"measures":[{"id":"es","plugin":"es","total":9e11,"standalone":{"a":1e12,"b":1},
		"core_empty":false,"least_core_gain":5,
		"details":{"share":0.25}}],
	"allocations":[{"measure":"es","allocator":"owen","status":"ok","capital":{"a":9e11,"b":0},
		"std_error":{"a":2,"b":2},"groups":{"g":8},"rorac":{"a":0.1,"b":null},
		"in_core":false,"undercut":{"players":["a"],"amount":7},"warnings":[]}],
	"breaches":[{"measure":"es","value":9e11,"max":1}],
	"warnings":[{"code":"thin-tail","message":"few","step":"es"}]}`

// compareWith compares with a record in which one piece of text is another.
func compareWith(t *testing.T, piece, recorded string, isSameCode bool) *Replayed {
	t.Helper()
	var now sdk.Result
	if err := json.Unmarshal([]byte(computed), &now); err != nil || !strings.Contains(computed, piece) {
		t.Fatalf("the result lacks %s (%v)", piece, err)
	}

	record := strings.Replace(computed, piece, recorded, 1)
	replayed, err := compareResults([]byte(record), &now, isSameCode)
	if err != nil {
		t.Fatal(err)
	}
	return replayed
}

func TestAReplayNamesEachDifference(t *testing.T) {
	const breaches = `"breaches":[{"measure":"es","value":9e11,"max":1}]`
	for _, c := range []struct{ piece, recorded, want string }{
		{`"total":9e11`, `"total":1`, "es, total was 1 and is now 900000000000"},
		{`"total":9e11`, `"total":1e999`, "es, total was 1e999"},
		{`"total":9e11,`, ``, "es, total was missing"},
		{`["a","b"]`, `["b"]`, `players was ["b"] and is now ["a","b"]`},
		{`"a":"a (group)"`, `"a":null`, "tree, a was missing"},
		{`"scenario_count":9`, `"scenario_count":8`, "scenario_count was 8"},
		{`"core_empty":false`, `"core_empty":true`, "es, core_empty was true and is now false"},
		{`"least_core_gain":5`, `"least_core_gain":5e6`, "es, least_core_gain was 5e6"},
		{`"status":"ok"`, `"status":"undefined"`, `es, owen, status was "undefined"`},
		{`,"b":0}`, `}`, "es, owen, capital, b was missing and is now 0"},
		{`,"b":0}`, `,"b":0,"c":0}`, "es, owen, capital, c was 0 and is now missing"},
		{`"b":2}`, `"b":2e6}`, "es, owen, std_error, b was 2e6"},
		{`{"g":8}`, `{"g":8e6}`, "es, owen, groups, g was 8e6"},
		{`{"g":8}`, `{}`, "es, owen, groups, g was missing"},
		{`{"g":8}`, `null`, "es, owen, groups was missing"},
		{`"a":0.1`, `"a":0.1000001`, "es, owen, rorac, a was 0.1000001"},
		{`"a":0.1`, `"a":null`, "es, owen, rorac, a was missing"},
		{`"b":null`, `"ghost":5`, "es, owen, rorac"},
		{`"b":null`, `"b":1e6`, "es, owen, rorac, b was 1e6"},
		{`"in_core":false`, `"in_core":true`, "es, owen, in_core was true"},
		{`"amount":7`, `"amount":7e6`, "es, owen, undercut, amount was 7e6"},
		{`"value":9e11`, `"value":2`, "breaches, es, value was 2"},
		{breaches, `"breaches":[]`, "breaches was [] and is now"},
		{breaches, `"breaches":null`, "breaches was missing"},
		{`"warnings":[]`, `"unknown":1`, "es, owen, unknown was 1 and is now missing"},
	} {
		got := compareWith(t, c.piece, c.recorded, false)
		if got.Matches || got.Identical || len(got.Differences) != 1 || !strings.HasPrefix(got.Differences[0], c.want) {
			t.Errorf("%s: got %+v, want %q", c.recorded, got, c.want)
		}
	}
}

func TestWhatAnOlderReleaseLeftOutIsNamedAndNoDifference(t *testing.T) {
	for _, c := range []struct{ piece, recorded, want string }{
		{`"in_core":false`, `"in_core":null`, "es, owen, in_core"},
		{`,"least_core_gain":5`, ``, "es, least_core_gain"},
		{`{"players":["a"],"amount":7}`, `null`, "es, owen, undercut"},
		{`{"share":0.25}`, `{}`, "es, details, share"},
	} {
		got := compareWith(t, c.piece, c.recorded, true)
		if !got.Identical || !strings.Contains(strings.Join(got.Unrecorded, "\n")+"\n", c.want+"\n") {
			t.Errorf("%s: got %+v, want %q", c.recorded, got, c.want)
		}
	}
}

func TestOnlyTheSameCodeMustChooseAlike(t *testing.T) {
	for piece, recorded := range map[string]string{
		`"players":["a"],`: `"players":["b"],`,
		`0.25`:             `0.26`,
		`"thin-tail"`:      `"other"`,
		`"warnings":[]`:    `"warnings":[{"code":"kink"}]`,
	} {
		if got := compareWith(t, piece, recorded, true); got.Matches {
			t.Errorf("%s passes from the same code", recorded)
		}
		if got := compareWith(t, piece, recorded, false); !got.Matches || len(got.Remarks) != 1 {
			t.Errorf("%s from other code gives %+v", recorded, got)
		}
	}
}

func TestRoundingGoesWithTheSizeOfTheGame(t *testing.T) {
	for _, c := range []struct {
		share              string // where 0 is computed
		matches, identical bool
	}{
		{"0", true, true},
		{"100", true, false},
		{"-1e5", false, false},
	} {
		got := compareWith(t, `"b":0}`, `"b":`+c.share+`}`, true)
		if got.Matches != c.matches || got.Identical != c.identical || got.Compared != 15 {
			t.Errorf("%v gives %+v", c.share, got)
		}
	}
}

func TestAReplayAllowsForWhatASearchMissed(t *testing.T) {
	const checked = `"in_core":false,"undercut":{"players":["a"],"amount":7}`
	const searched = `,"core_evidence":{"kind":"search","evaluations":9}`

	for recorded, matches := range map[string]bool{
		`"in_core":null,"undercut":null`:                                       true,
		`"in_core":false,"undercut":{"players":["a"],"amount":7e6}` + searched: true,
		`"in_core":true,"undercut":null` + searched:                            false,
	} {
		if got := compareWith(t, checked, recorded, false); got.Matches != matches {
			t.Errorf("%s: got %+v", recorded, got)
		}
	}
}
