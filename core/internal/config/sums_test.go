package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskpipe/riskpipe/core/sdk"
	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

// withMeasures returns a pipeline whose fourth line has the measures a and b, and whose fifth the others.
func withMeasures(others string) string {
	return head + "measures: [{id: a, plugin: es}, {id: b, plugin: es, scenarios: {window: 5}},\n" + others + "]\n"
}

func TestFaultySumsAndOwnScenariosAreRefused(t *testing.T) {
	for measures, want := range map[string]string{
		"{id: s}":                         `5:1: an entry of measures lacks the key "plugin"`,
		"{plugin: es, sum: {a: 1}}":       "sum stands in place of plugin",
		"{sum: {}}":                       "5:7: sum is empty",
		"{sum: [a, b]}":                   "sum must be a mapping, not a list",
		"{sum: {a: 1}, with: {x: 1}}":     "so with has no meaning here",
		"{sum: {a: 1}, timeout: 5}":       "so timeout has no meaning here",
		"{sum: {a: 1}}, {sum: {b: 1}}":    `two measures are called "sum"`,
		"{sum: {A: 1}}":                   `5:11: no measure has the id "A"; did you mean "a"?`,
		"{sum: {a: much}}":                "a must be a number",
		"{sum: {a: }}":                    "a has no value",
		"{sum: {a: .nan}}":                "a must be a number",
		"{sum: {a: -.inf}}":               "a must be a number",
		"{sum: {a: 1e101}}":               `the weight of "a" is past the limit`,
		"{id: s, sum: {a: 1, s: 0.5}}":    `the sum "s" contains itself (s → s)`,
		"{plugin: x, scenarios: 250}":     "scenarios must be a mapping",
		"{plugin: x, scenarios: {to: 7}}": "to must be a date",

		"{id: s, sum: {t: 1}}, {id: t, sum: {u: 1}}, {id: u, sum: {t: 1}}": "contains itself (t → u → t)",
		"{id: s, sum: {a: 1e60}}, {sum: {s: 1e60}}":                        "multiplied out, the weight",
		"{sum: {a: 1, b: 1}, scenarios: {window: 9}}":                      `its part "b" has others`,
		"{plugin: x, scenarios: {window: 0}}":                              "window must be a whole number",
		"{plugin: x, scenarios: {decay: 0.9}}":                             `unknown key "decay" in scenarios`,
		"{plugin: x, scenarios: {window: 5, to: 2024-01-02}}":              "5:33: window and from/to",
		"{plugin: x, scenarios: {from: 2024-01-03, to: 2024-01-02}}":       "from (2024-01-03) is after",
	} {
		_, err := resolve(withMeasures(measures), Bindings{})
		wantRefusal(t, err, want)
	}

	for line, want := range map[string]string{
		"scenarios: {window: 4}":                         "its window of 5 is longer than their 4",
		"scenarios: {volatility_decay: 0}":               "volatility_decay must be above 0",
		"scenarios: {volatility_decay: 94}":              "such as 0.94, not 94",
		"scenarios: {volatility_decay: 0.9, horizon: 2}": "needs a horizon of 1, not 2",
		"allocators: [{sum: {a: 1}}]":                    `unknown key "sum"`,
		"warnings: {fail: [thin-tails]}":                 `no warning has the code "thin-tails"`,
	} {
		_, err := resolve(withMeasures("{sum: {a: 1}}")+line, Bindings{})
		wantRefusal(t, err, want)
	}
}

func lastOf(t *testing.T, file *File) (*Pipeline, *Step) {
	t.Helper()

	p, err := file.Resolve(Bindings{}, &redact.Secrets{})
	must(t, err)
	return p, p.Measures[len(p.Measures)-1]
}

func describeTerms(sum *Step) string {
	return strings.Join(lists.Map(sum.Terms(), func(term Term) string {
		return fmt.Sprintf("%g %s[%d]", term.Weight, term.Measure.ID, term.Scenarios.Window)
	}), ", ")
}

func TestSumsAreMultipliedOutAndSurviveTheirDefinition(t *testing.T) {
	for _, c := range []struct {
		measures, terms string
		window          int
	}{
		{"{sum: {b: -1, a: 3}}", "3 a[0], -1 b[5]", 0},
		{"{sum: {b: 0}}", "0 b[5]", 5},
		{"{sum: {a: 2, b: 1}, scenarios: {window: 5}}", "2 a[5], 1 b[5]", 5},
		{"{id: s, sum: {a: 2, b: 3}}, {sum: {s: 10, a: 1}}", "21 a[0], 30 b[5]", 0},
		{"{id: s, sum: {a: 2}, scenarios: {window: 7}}, {sum: {s: 1, a: 1}}", "1 a[0], 2 a[7]", 0},
		{"{id: '$${x}', plugin: es}, {sum: {'${x}': '${seed}'}}", "0 ${x}[0]", 0},
	} {
		file, err := Parse("p.yaml", "", []byte(withMeasures(c.measures)))
		must(t, err)
		p, written := lastOf(t, file)

		definition, err := p.Definition()
		must(t, err)
		file, err = ParseDefinition("recorded", "", definition)
		must(t, err)
		_, recorded := lastOf(t, file)

		for _, sum := range []*Step{written, recorded} {
			if got := describeTerms(sum); got != c.terms || sum.Sees() != (sdk.ScenarioChoice{Window: c.window}) {
				t.Errorf("%s has the terms %s and sees %+v, want %s", c.measures, got, sum.Sees(), c.terms)
			}
		}
	}
}

func TestSumsThatDoubleAtEachLevelStaySmall(t *testing.T) {
	measures := "{id: s0, sum: {a: 1}}, {id: s1, sum: {a: 1}}"
	for k := 2; k < 60; k++ {
		measures += fmt.Sprintf(", {id: s%d, sum: {s%d: 1, s%d: 1}}", k, k-1, k-2)
	}

	file, err := Parse("p.yaml", "", []byte(withMeasures(measures)))
	must(t, err)

	const fibonacci = "1.54800875592e+12 a[0]"
	if _, sum := lastOf(t, file); describeTerms(sum) != fibonacci {
		t.Errorf("got %s, want %s", describeTerms(sum), fibonacci)
	}
}
