package config

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/riskpipe/riskpipe/internal/base/lists"
	"github.com/riskpipe/riskpipe/internal/base/redact"
)

const (
	// head is the first three lines of a pipeline, which still needs measures.
	head = "version: 1\nname: test\nsources: [{plugin: csv}]\n"
	// smallest is a whole pipeline in four lines.
	smallest = head + "measures: [{plugin: es}]\n"
)

// anyPlugin stands for the options of every step's plugin.
var anyPlugin = object("", nil, properties{
	"path":   text(""),
	"mode":   text("", "fast", "exact"),
	"alpha":  {Type: "number", Minimum: new(0.0), Maximum: new(1.0)},
	"seed":   {Type: "integer"},
	"strict": {Type: "boolean"},
	"token":  {Type: "string", WriteOnly: true},
	"pin":    {Type: "integer", WriteOnly: true},
	"ignore": list("", text(""), 1),
	"free":   {Type: "object"},
})

// resolveAll resolves a file, and each step's options and variables.
func resolveAll(file *File, bindings Bindings) (*Pipeline, error) {
	p, err := file.Resolve(bindings, &redact.Secrets{})
	if err == nil {
		err = p.CheckWarnings(func(string, string) bool { return false })
	}
	if err != nil {
		return nil, err
	}

	for _, step := range p.Steps() {
		if _, err := step.Environment(); err != nil {
			return nil, err
		}
		if err := step.ResolveOptions(anyPlugin); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func resolve(text string, bindings Bindings) (*Pipeline, error) {
	file, err := Parse("p.yaml", "", []byte(text))
	if err != nil {
		return nil, err
	}
	return resolveAll(file, bindings)
}

func TestResolveRefusesAFaultyFrame(t *testing.T) {
	for text, want := range map[string]string{
		"version: 2\nnovel: 1": `1:10: this runner reads pipeline files of version 1, not "2"`,
		"[a]":                  "1:1: the pipeline must be a mapping, not a list",
		head:                   `1:1: the pipeline lacks the key "measures" (a list)`,
		head + "measures: []":  "4:11: measures is empty; list at least 1",
		head + "measures:":     "measures has no value",

		head + "measures: [es]":                         `4:12: an entry of measures must be a mapping, not "es"`,
		head + "measures: [{plugin: es}, {plugin: es}]": `4:26: two measures are called "es"`,

		"version: 1\nname: ' '\nsources: [{plugin: a}]\nmeasures: [{plugin: b}]": "2:7: name is empty",
	} {
		_, err := resolve(text, Bindings{})
		wantRefusal(t, err, want)
	}
}

func TestResolveRefusesAFaultyKey(t *testing.T) {
	for _, c := range []struct{ line, want string }{
		{"sink: []", `5:1: unknown key "sink" in the pipeline; did you mean "sinks"?`},
		{"vars: [a]", "5:7: vars must be a mapping"},
		{"vars: {seed: 1}", `5:8: "seed" is built in`},
		{"sinks: [{plugin: a, id: x}, {plugin: b, id: x}]", `5:45: two sinks have the id "x"`},
		{"sinks: [{plugin: a, timeout: 0}]", "5:30: timeout must be a positive time"},
		{"sinks: [{plugin: a, timeout: soon}]", "5:30: timeout must be a positive time"},
		{"sinks: [{plugin: a, env: [NEVER_SET]}]", "NEVER_SET, which is not set"},
		{"allocators: [{plugin: a, measures: [es, ez]}]", `5:41: no measure has the id "ez"`},
		{"scenarios: {from: 2024-02-30}", "5:19: from must be a date"},
		{"scenarios: {to: yesterday}", "5:17: to must be a date"},
		{"scenarios: {window: 5, to: 2024-01-02}", "5:21: window and from/to"},
		{"scenarios: {from: 2024-01-03, to: 2024-01-02}", "5:19: from (2024-01-03) is after"},
		{"scenarios: {decay: 0}", "5:20: decay must be above 0"},
		{"scenarios: {decay: 1.01}", "5:20: decay must be above 0"},
		{"scenarios: {currency: E1R}", "5:23: currency must be a three-letter code"},
		{"groups: {b: [x], a: [y, x]}", `5:14: "x" is already in the group "a"`},
		{"limits: [{measure: var, max: 1}]", `5:20: no measure has the id "var"`},
		{"limits: [{measure: es, max: 1, allocator: a}]", `5:43: no allocator "a" applies`},
		{"limits: [{measure: es, max: 1, player: x}]", "5:40: a player's capital needs an allocator"},
		{"warnings: {fail: [all]}", "5:19: all stands for every code"},
		{"warnings: {fail: [x], allow: [x]}", "under both fail and allow"},
		{"warnings: {fail: [no-such]}", `5:19: no warning has the code "no-such"`},
		{"warnings: {allow: [no-such]}", `5:20: no warning has the code "no-such"`},
	} {
		_, err := resolve(smallest+c.line, Bindings{})
		wantRefusal(t, err, c.want)
	}
}

func TestResolveAccepts(t *testing.T) {
	for _, lines := range []string{
		"sinks:\ngroups:\nvars:",
		"scenarios: {from: 2024-01-02, to: 2024-01-02, decay: 1, currency: eur}",
		"allocators: [{plugin: a, measures: [es]}]\nlimits: [{measure: es, allocator: a, player: x, max: 1}]",
		"allocators: [{plugin: third-party}]\nwarnings: {fail: [its-own-code]}",
	} {
		if _, err := resolve(smallest+lines, Bindings{}); err != nil {
			t.Errorf("%s: %v", lines, err)
		}
	}
}

func TestStepsGetIDsAndTimeouts(t *testing.T) {
	const sinks = "sinks: [{plugin: csv, timeout: 1.5}, {plugin: csv, timeout: 2m}, {plugin: html, id: csv-2}]"
	p, err := resolve(smallest+sinks, Bindings{Strict: true})
	must(t, err)

	got := lists.Map(p.Sinks, func(s *Step) string { return fmt.Sprint(s, " at ", s.Place("path")) })
	want := []string{
		`sink "csv" at p.yaml:5:18`,
		`sink "csv-3" (csv) at p.yaml:5:47`,
		`sink "csv-2" (html) at p.yaml:5:75`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	timeouts := lists.Map(p.Sinks, func(s *Step) time.Duration { return s.Timeout })
	if !slices.Equal(timeouts, []time.Duration{1500 * time.Millisecond, 2 * time.Minute, 0}) {
		t.Errorf("got the timeouts %v", timeouts)
	}
	if !p.Warnings.Fail.All {
		t.Error("--strict does not stand for fail: all")
	}
}

func TestEnvironment(t *testing.T) {
	t.Setenv("TOKEN", "hunter2")
	for _, c := range []struct {
		env       string
		replaying bool
		want      []string
	}{
		{"[TOKEN, A=b=c]", false, []string{"A=b=c", "TOKEN=hunter2"}},
		{`{KEY: "${env.TOKEN}", N: 4}`, false, []string{"KEY=hunter2", "N=4"}},
		{"[NEVER_SET, TOKEN]", true, []string{"TOKEN=hunter2"}},
	} {
		bindings := Bindings{Replaying: c.replaying, Lent: map[string]string{"TOKEN": "hunter2"}}
		p, err := resolve(smallest+"sinks: [{plugin: a, env: "+c.env+"}]", bindings)
		must(t, err)

		got, err := p.Sinks[0].Environment()
		if err != nil || !slices.Equal(got, c.want) || p.secrets.Text("hunter2") != redact.Mark {
			t.Errorf("%s gives %q (%v), want %q as secrets", c.env, got, err, c.want)
		}
	}
}
